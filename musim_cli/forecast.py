"""`musim forecast`: the coming months of every series in some files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from musim_cli.common.file_options import Inputs, reads_files

if TYPE_CHECKING:
    import pandas as pd

ON_SCREEN = (
    "station variable period first_period last_period model weight mean lo80 hi80 lo95 hi95 unit "
    "normal normal_period weights"
)


@reads_files
def command(
    inputs: Inputs,
    horizon: Annotated[int, typer.Option(metavar="N", help="How many periods to forecast.")] = 12,
    origin: Annotated[str | None, typer.Option(metavar="PERIOD", help="Use nothing after this period.")] = None,
    model: Annotated[str, typer.Option(metavar="TEXT", help="Such as hw-add, or arima(1,0,0)(0,1,1).")] = "auto",
    index: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="NOAA's Niño 3.4 or Dipole Mode Index. Repeatable.")
    ] = None,
    season: Annotated[
        str | None, typer.Option(metavar="N|acf", help="Periods in a cycle; 1 for none. Default: a year.")
    ] = None,
    show: Annotated[
        str, typer.Option(metavar="TABLE", help="forecasts, outlooks (three months), members (every model) or fits.")
    ] = "forecasts",
    out: Annotated[Path | None, typer.Option(help="Write every column as CSV, xlsx, JSON or Parquet.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Also draw the forecasts, as PNG, SVG or PDF.")] = None,
    language: Annotated[Literal["en", "id"], typer.Option(help="The language of the plot.")] = "en",
) -> None:
    """Forecast each series in the files, with 80% and 95% limits."""
    from musim.forecasting.api import forecast_tables
    from musim.forecasting.views import check_view
    from musim.splitting import split_series
    from musim_cli.common.output import check_out, emit

    check_out(out)
    check_view(show)
    if plot:
        from musim.reports.fan import check_plot, save_plot

        check_plot(plot)
    loaded = inputs.load()
    every = split_series(
        loaded.table,
        variables=loaded.variables,
        origin=origin,
        frequency=loaded.frequency,
        season=int(season) if season and season.isdecimal() else season,  # type: ignore[arg-type]
        keep_suspect=inputs.keep_suspect,
    )
    views = forecast_tables(every, horizon, model, show, index, loaded.stations)
    table = views.table(show)
    emit(table if out or show == "fits" else _for_screen(table), out)
    if plot:
        save_plot(loaded.table, views.table("forecasts"), plot, loaded.variables, language)


def _for_screen(table: "pd.DataFrame") -> "pd.DataFrame":
    """The main columns, if they hold something."""
    shown = table[[name for name in ON_SCREEN.split() if name in table]]
    return shown.loc[:, (shown.notna() & (shown != "")).any()]
