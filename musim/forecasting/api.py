"""`musim.forecast`: a user's table in, a table of forecasts out."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from musim.columns.observations import INDICES
from musim.errors import InputError, MusimWarning, SettingError
from musim.forecasting.batch import ALWAYS_FITTED, tabulate
from musim.forecasting.fitting import SeriesFits, fit_with_fallback
from musim.forecasting.outlooks import OUTLOOK_MONTHS
from musim.forecasting.views import Views, check_view
from musim.models.auto.indices import INDEX_NAMES, Indices
from musim.models.spec import parse_model, spec_text
from musim.periods import Frequency
from musim.readers.indices import read_index
from musim.series import Series
from musim.splitting import Season, split_series
from musim.variables import Variables

IndexSource = pd.DataFrame | str | PathLike[str]
LONGEST_HORIZON = {"year": 120, "month": 120, "day": 366}
NAMED_SERIES = 3


def forecast(
    table: pd.DataFrame,
    horizon: int = 12,
    origin: str | None = None,
    model: str = "auto",
    indices: IndexSource | Sequence[IndexSource] | None = None,
    *,
    frequency: Frequency | None = None,
    season: Season | None = None,
    variables: Variables | None = None,
    show: str = "forecasts",
) -> pd.DataFrame:
    """Forecast every series in a table, with limits and probabilities.

    A series that cannot be forecast is left out with a `MusimWarning`, and a model that cannot be fitted gives way to
    a fallback under that fallback's name.

    Args:
        table: Observations, with the columns station, variable, period and value, as `musim.read` gives them.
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
    return forecast_tables(table, horizon, origin, model, indices, frequency, season, variables, show).table(show)


def forecast_tables(
    table: pd.DataFrame,
    horizon: int,
    origin: str | None,
    model: str,
    indices: IndexSource | Sequence[IndexSource] | None,
    frequency: Frequency | None,
    season: Season | None,
    variables: Variables | None,
    show: str,
) -> Views:
    """Fit what the table named by `show` needs. The published forecasts are always among it."""
    check_view(show)
    wanted, known = spec_text(parse_model(model)), Indices.of(_read_indices(indices))
    every = split_series(table, variables=variables, origin=origin, frequency=frequency, season=season)
    _check_request(every, horizon, show)
    if known.records and wanted != "auto":
        warnings.warn(f"Only auto uses the climate indices; {wanted} does not.", MusimWarning, stacklevel=3)
    also = ALWAYS_FITTED if show in ("members", "fits") else ()
    result = tabulate(_reported(fit_with_fallback(series, wanted, horizon, known, also) for series in every))
    return Views(result, every)


def _read_indices(sources: IndexSource | Sequence[IndexSource] | None) -> pd.DataFrame | None:
    listed = [sources] if isinstance(sources, pd.DataFrame | str | PathLike) else sources or []
    return pd.concat([_index_table(source) for source in listed]) if listed else None


def _index_table(source: IndexSource) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        if not set(INDICES.names) <= set(source.columns):
            raise InputError("indices", "a column is missing", f"Give the columns {', '.join(INDICES.names)}")
        rows = INDICES.conform(source)
        months = rows["period"].str.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])")
        if len(wrong := rows[~rows["index"].isin(INDEX_NAMES) | ~months]):
            cause = f"the row '{wrong['index'].iloc[0]}, {wrong['period'].iloc[0]}' is not a known index and a month"
            raise InputError("indices", cause, f"Name the index {' or '.join(INDEX_NAMES)}, and a month like 2024-03")
        return rows
    path = Path(source)
    try:
        return read_index(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(str(path), f"it cannot be opened ({error.strerror})", "Check the index file's path") from error


def _check_request(every: Sequence[Series], horizon: int, show: str) -> None:
    if not every:
        raise InputError("The table", "it holds no value up to the origin", "Give observations, or a later origin")
    longest = LONGEST_HORIZON[every[0].frequency]
    if not isinstance(horizon, int | np.integer) or not 1 <= horizon <= longest:
        raise SettingError("--horizon", f"{horizon} is out of range", f"Give a whole number from 1 to {longest}")
    if show == "outlooks" and (horizon < OUTLOOK_MONTHS or every[0].frequency != "month"):
        raise SettingError("--show", "an outlook covers three months", "Use monthly values and a horizon of 3 or more")


def _reported(all_fits: Iterable[SeriesFits]) -> Iterator[SeriesFits]:
    """Pass the fits on, then warn once of each thing assumed or left out, or raise if nothing is of use."""
    places: dict[str, list[str]] = defaultdict(list)
    count = published = 0
    for fitted in all_fits:
        count, published = count + 1, published + bool(fitted.published)
        refusal = [f"Not forecast: {fitted.refusal.cause}"] if fitted.refusal else []
        for note in refusal or fitted.notes(fitted.published):
            places[note].append(fitted.series.place)
        yield fitted
    fault = fitted.refusal or (fitted.failures.get(fitted.wanted) if fitted.wanted != "auto" else None)
    if count == 1 and fault:
        raise fault
    for note, named in places.items():
        everywhere = len(named) == count > NAMED_SERIES
        warnings.warn(f"{'Every series' if everywhere else ', '.join(named)}: {note}.", MusimWarning, stacklevel=4)
    if not published and fault:
        raise fault
