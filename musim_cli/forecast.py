"""`musim forecast`: the coming months of every series in some files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from musim import SettingError
from musim_cli.common import console
from musim_cli.common.file_options import Inputs, reads_files

if TYPE_CHECKING:
    import pandas as pd

INCOMPLETE = 3  # The exit status when guidance was refused or a model has a defect, and there are results all the same.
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
    guidance: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FILE", help="Someone else's forecasts, past ones too. Repeatable.")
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
    from musim.forecasting.arguments import given_guidance
    from musim.forecasting.views import check_view
    from musim.splitting import split_series
    from musim_cli.common.output import check_out, emit

    check_out(out)
    check_view(show)
    named = _by_name(guidance or [])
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
    others, refused = given_guidance(named, loaded.stations, every)
    for error in refused:
        console.fault(error)
    views = forecast_tables(every, horizon, model, show, index, loaded.stations, others)
    table = views.table(show)
    emit(table if out or show == "fits" else _for_screen(table), out)
    if plot:
        save_plot(loaded.table, views.table("forecasts"), plot, loaded.variables, language)
    if refused or views.result.failed:
        raise typer.Exit(INCOMPLETE)


def _by_name(texts: list[str]) -> dict[str, list[Path]]:
    """The files of each NAME=FILE. A name may come more than once."""
    files: dict[str, list[Path]] = {}
    for text in texts:
        name, _, file = (part.strip() for part in text.partition("="))
        if not name or not file:
            raise SettingError.of("--guidance", "guidance.not_a_pair", text=text)
        files.setdefault(name, []).append(Path(file).expanduser())
    return files


def _for_screen(table: "pd.DataFrame") -> "pd.DataFrame":
    """The main columns, if they hold something."""
    shown = table[[name for name in ON_SCREEN.split() if name in table]]
    return shown.loc[:, (shown.notna() & (shown != "")).any()]
