"""`musim.forecast`: a user's table in, a table of forecasts out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from musim.columns.forecasts import OUTLOOK_MONTHS
from musim.errors import InputError, SettingError
from musim.forecasting.arguments import Source, Sources, given_guidance, given_indices, given_stations, with_ids
from musim.forecasting.batch import ALWAYS_FITTED, Job, tabulate
from musim.forecasting.remarks import reported, warn, warn_of_idle_guidance
from musim.forecasting.views import Views, check_view
from musim.guidance import guidance_by_series
from musim.models.auto.neighbours import positions_of
from musim.models.auto.pooling import with_neighbours
from musim.models.spec import parse_model, spec_text
from musim.periods import Frequency
from musim.reading import Frame
from musim.series import Series
from musim.splitting import Season, split_series
from musim.translations.text import Text
from musim.variables import Variables

LONGEST_HORIZON = {"year": 120, "month": 120, "day": 366}  # A judgement: studies go ten years ahead.


def forecast(
    table: Frame,
    horizon: int = 12,
    origin: str | None = None,
    model: str = "auto",
    indices: Sources | None = None,
    *,
    frequency: Frequency | None = None,
    season: Season | None = None,
    variables: Variables | None = None,
    show: str = "forecasts",
    stations: Source | None = None,
    guidance: Mapping[str, Sources] | None = None,
    keep_suspect: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Forecast every series in a table, with limits and probabilities.

    A series that cannot be forecast is left out with a `MusimWarning`, and a model that cannot be fitted gives way to
    a fallback under that fallback's name.

    Args:
        table: Observations, with the columns station, variable, period and value, as `musim.read` gives them.
            Any other DataFrame, or a Series by date, is read as a file would be.
        horizon: How many periods to forecast: up to 120 months or years, or 366 days.
        origin: The last period that may be used, such as `2024-03`. By default, each series' last.
        model: `auto`, or a model's text, such as `hw-add` or `arima(1,0,0)(0,1,1)`.
        indices: NOAA's files of Niño 3.4 and the Dipole Mode Index, or tables with the columns index, period and
            value. Only `auto` uses them.
        frequency: `month`, `year` or `day`. By default it is told from the periods.
        season: The periods in a cycle, 1 for none, or `acf` to find it in the values. By default, a year.
        variables: The built-in variables together with any of your own.
        show: Which table to return: `forecasts` (a row per series and lead), `members` (the same for every model),
            `outlooks` (three months at a time) or `fits` (parameters, and why a model failed).
        stations: A `stations.csv`, or a table like it. Rain stations learn from their neighbours, which are found by
            latitude and longitude where those are given and otherwise by correlation. A `closed` one is not forecast.
        guidance: Other people's forecasts by name, past ones too, such as `{"ecmwf": ["past.nc", "latest.nc"]}`: files,
            folders or tables. They join `auto` as far as they have earned it. Grids need `stations`.
        keep_suspect: Use the values that would be held as very probably wrong.
        **options: How to read the table, as for `musim.read`: `variable`, `unit`, `columns` and so on.

    Returns:
        The table that `show` names. docs/columns.md describes its columns.

    Raises:
        InputError: The table or an index cannot be read.
        SettingError: An argument is wrong.
        ModelError: No series is left, or the model that was asked for by name does not fit the only series.

    >>> import musim
    >>> rain = [310, 280, 240, 170, 110, 70, 50, 40, 60, 130, 210, 290]
    >>> table = pd.DataFrame({"period": pd.period_range("2020-01", "2023-12", freq="M").astype(str)})
    >>> table = table.assign(station="A", variable="rainfall", value=np.outer([0.9, 1.1, 1.2, 0.8], rain).ravel())
    >>> musim.forecast(table, horizon=2, model="climatology")[["period", "lead", "mean", "unit"]].round()
        period  lead   mean unit
    0  2024-01     1  310.0   mm
    1  2024-02     2  280.0   mm
    """
    register = given_stations(stations)
    options |= {"variables": variables, "origin": origin, "frequency": frequency, "season": season}
    every = split_series(with_ids(table, register), keep_suspect=keep_suspect, **options)
    others, refused = given_guidance(guidance, register, every)
    for error in refused:
        warn(error.text)
    return forecast_tables(every, horizon, model, show, indices, register, others).table(show)


def forecast_tables(
    every: Sequence[Series],
    horizon: int,
    model: str,
    show: str,
    indices: Sources | None,
    stations: pd.DataFrame,
    guidance: pd.DataFrame,
) -> Views:
    """Fit what the table named by `show` needs. The published forecasts are always among it."""
    _check_request(every, horizon, show)
    wanted, known, positions = spec_text(parse_model(model)), given_indices(indices), positions_of(stations)
    if known.records and wanted != "auto":
        warn(Text("refit.indices_unused", model=wanted))
    if len(guidance) and wanted != "auto":
        warn(Text("guidance.only_auto", model=wanted))
    warn_of_idle_guidance(every, guidance)
    every = with_neighbours(every, known, positions)
    guided = guidance_by_series(every, guidance, known, positions)
    jobs = [Job(series, wanted, guided.get(series.key)) for series in _still_open(every, stations)]
    also = ALWAYS_FITTED if show in ("members", "fits") else ()
    return Views(tabulate(jobs, reported(job.fit(known, horizon, also) for job in jobs)), every)


def _check_request(every: Sequence[Series], horizon: int, show: str) -> None:
    check_view(show)
    if not every:
        raise InputError.of(Text("refit.the_table"), "refit.nothing_to_origin")
    longest = LONGEST_HORIZON[every[0].frequency]
    if not isinstance(horizon, int | np.integer) or not 1 <= horizon <= longest:
        raise SettingError.of("--horizon", "refit.horizon", horizon=str(horizon), longest=longest)
    if show == "outlooks" and (horizon < OUTLOOK_MONTHS or every[0].frequency != "month"):
        raise SettingError.of("--show", "refit.no_outlook")


def _still_open(every: Sequence[Series], stations: pd.DataFrame) -> list[Series]:
    """The series whose station had not closed by the latest origin."""
    latest = str(max(series.origin for series in every).asfreq("M"))
    closed = set(stations.loc[stations["closed"].between("0", latest), "station"]) & {each.station for each in every}
    kept = [series for series in every if series.station not in closed]
    if not kept:
        raise InputError.of("stations.csv", "refit.all_closed")
    if closed:
        warn(Text("refit.closed", stations=", ".join(sorted(closed))))
    return kept
