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
from musim.forecasting.fitting import Contest, hold_contest
from musim.forecasting.outlooks import OUTLOOK_MONTHS
from musim.forecasting.views import Views, check_view
from musim.models.auto import INDEX_NAMES, Drivers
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
    """Forecast every series in a table with the columns station, variable, period and value.

    `indices` are NOAA's index files, or tables with the columns index, period and value. `show` picks the result:
    `forecasts` (one row per series and lead), `members` (the same for every model), `outlooks` or `fits`.

    A series that cannot be forecast is left out with a `MusimWarning`, and a model that cannot be fitted gives way to
    a fallback under that fallback's name. A `ModelError` is raised if no series is left, or if the model that was
    asked for by name does not fit the only series.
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
    wanted, drivers = spec_text(parse_model(model)), Drivers.of(_read_indices(indices))
    every = split_series(table, variables=variables, origin=origin, frequency=frequency, season=season)
    _check_request(every, horizon, show)
    if drivers.records and wanted != "auto":
        warnings.warn(f"Only auto uses the climate indices; {wanted} does not.", MusimWarning, stacklevel=3)
    also = ALWAYS_FITTED if show in ("members", "fits") else ()
    result = tabulate(_reported(hold_contest(series, wanted, horizon, drivers, also) for series in every))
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


def _reported(contests: Iterable[Contest]) -> Iterator[Contest]:
    """Pass the contests on, then warn once of each thing assumed or left out, or raise if nothing is of use."""
    places: dict[str, list[str]] = defaultdict(list)
    count = published = 0
    for contest in contests:
        count, published = count + 1, published + bool(contest.published)
        refusal = [f"Not forecast: {contest.refusal.cause}"] if contest.refusal else []
        for note in refusal or contest.notes(contest.published):
            places[note].append(contest.series.place)
        yield contest
    fault = contest.refusal or (contest.failures.get(contest.wanted) if contest.wanted != "auto" else None)
    if count == 1 and fault:
        raise fault
    for note, named in places.items():
        everywhere = len(named) == count > NAMED_SERIES
        warnings.warn(f"{'Every series' if everywhere else ', '.join(named)}: {note}.", MusimWarning, stacklevel=4)
    if not published and fault:
        raise fault
