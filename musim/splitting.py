"""From a user's table to calendar-aligned series."""

import warnings
from dataclasses import replace
from typing import Literal, cast

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.errors import InputError, MusimWarning, SettingError
from musim.periods import EXAMPLES, PANDAS_CODES, Frequency, frequency_of, parse_period
from musim.quality.checks import usable_values
from musim.seasons import season_from_acf, usual_season
from musim.series import Series
from musim.variables import Variable, Variables

Season = int | Literal["acf"]
_TABLE = "The table"
_PERIOD_COLUMNS = ("period", "month", "date", "year")
_NOT_OBSERVED = r"(?:^|;)\s*(?:filled|rejected)\s*(?:;|$)"
_NUMPY_UNITS: dict[Frequency, str] = {"year": "datetime64[Y]", "month": "datetime64[M]", "day": "datetime64[D]"}


def split_series(
    table: pd.DataFrame,
    *,
    variables: Variables | None = None,
    origin: str | None = None,
    frequency: Frequency | None = None,
    season: Season | None = None,
) -> list[Series]:
    """One series per station and variable, from its first usable value to the origin (by default, its last).

    The table has the columns station, variable, period (or month, date or year) and value, and may have name, unit
    and flag. Values that are impossible or contradict each other become gaps, with a warning; filled ones are gaps too.
    """
    _check_arguments(frequency, season)
    rows, frequency = _tidy(table, frequency)
    last = None if origin is None else parse_period(str(origin), frequency, "--origin").ordinal
    ordinals, values = rows["ordinal"].to_numpy(), rows["value"].to_numpy()
    names, units = rows["name"].to_numpy(), rows["unit"].to_numpy()
    variables = variables or Variables()
    found = []
    positions = cast("dict[tuple[str, str], Integers]", rows.groupby(["station", "variable"]).indices)
    for (station, name), own in sorted(positions.items()):
        variable, place = variables[name], f"{station} {name}"
        kept = own if last is None else own[ordinals[own] <= last]
        usable = _usable(place, ordinals[kept], values[kept], variable, frequency)
        if not usable.any():
            _warn(f"{place}: left out, as it has no usable value" + (f" up to {origin}" if origin else ""))
            continue
        first, aligned = _aligned(ordinals[kept][usable], values[kept][usable], last)
        unit, title = _unit(place, units[kept], variable), next(filter(None, names[kept][::-1]), "")
        length = _season(aligned, frequency, season)
        found.append(Series(station, replace(variable, unit=unit), _period(first, frequency), aligned, length, title))
    return found


def _check_arguments(frequency: object, season: object) -> None:
    if frequency is not None and frequency not in PANDAS_CODES:
        raise SettingError("--frequency", f"'{frequency}' is not a frequency", "Use month, year or day")
    if season not in (None, "acf") and not (isinstance(season, int | np.integer) and 1 <= season <= 1000):
        remedy = "Give a whole number of periods from 1 (no season) to 1000, or acf"
        raise SettingError("--season", f"'{season}' is not a season length", remedy)


def _season(values: Floats, frequency: Frequency, wanted: Season | None) -> int:
    if wanted == "acf":
        return season_from_acf(values, frequency)
    return int(wanted or usual_season(len(values), frequency))


def _tidy(table: pd.DataFrame, frequency: Frequency | None) -> tuple[pd.DataFrame, Frequency]:
    remedy = "Give a DataFrame with the columns station, variable, period and value, as musim.read returns it"
    if not isinstance(table, pd.DataFrame):
        raise InputError(_TABLE, f"it is a {type(table).__name__}, not a table", remedy)
    column = next((name for name in _PERIOD_COLUMNS if name in table), "period")
    if lacking := [name for name in ("station", "variable", column, "value") if name not in table]:
        raise InputError(_TABLE, f"it has no column '{lacking[0]}'", remedy)
    if table.empty:
        raise InputError(_TABLE, "it has no rows", remedy)
    for name in ("station", "variable", column):
        if table[name].isna().any():
            raise InputError(
                _TABLE, f"row {table[name].isna().argmax() + 1} has no {name}", "Fill it in or drop the row"
            )
    texts = table.reindex(columns=["station", "variable", "name", "unit", "flag"]).astype("str").fillna("")
    ordinals, frequency = _ordinals(table[column], frequency)
    values = np.where(texts["flag"].str.contains(_NOT_OBSERVED), np.nan, _numbers(table["value"]))
    return texts.assign(ordinal=ordinals, value=values), frequency


def _numbers(column: "pd.Series[float]") -> Floats:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    unread = column[np.isnan(numbers)].dropna().astype("str").str.strip()
    if len(wrong := unread[unread != ""]):
        raise InputError(_TABLE, f"the value '{wrong.iloc[0]}' is not a number", "Read the file with musim.read")
    return numbers


def _ordinals(column: "pd.Series[str]", wanted: Frequency | None) -> tuple[Integers, Frequency]:
    """Periods counted from 1970, as pandas and numpy both count them."""
    codes, distinct = pd.factorize(column)
    texts = [str(period)[:10] if isinstance(period, pd.Timestamp) else str(period).strip() for period in distinct]
    spelt = frequency_of(texts[0])
    odd = next((text for text in texts if not frequency_of(text) or frequency_of(text) != spelt), None)
    remedy = f"Write every period like {' or every one like '.join(EXAMPLES.values())}"
    if spelt is None or odd is not None:
        raise InputError(_TABLE, f"the period '{odd}' is not written like the others, or not in a known way", remedy)
    try:
        days = np.array(texts, dtype="datetime64[D]")
    except ValueError as error:
        raise InputError(_TABLE, f"a period does not exist ({error})", remedy) from error
    frequency = _dated_frequency(days, wanted) if spelt == "day" else spelt
    if wanted not in (None, frequency):
        remedy = f"Leave the frequency out, or read the files with frequency='{wanted}'"
        raise InputError(_TABLE, f"it holds a value per {frequency}, not per {wanted}", remedy)
    return days.astype(_NUMPY_UNITS[frequency]).astype(np.int64)[codes], frequency


def _dated_frequency(days: npt.NDArray[np.datetime64], wanted: Frequency | None) -> Frequency:
    """What full dates stand for: months if no month has two of them, and years if no year has."""
    for frequency in ("year", "month") if wanted is None else (wanted,):
        if len(np.unique(days.astype(_NUMPY_UNITS[frequency]))) == len(np.unique(days)):
            return frequency
    return "day"


def _usable(place: str, ordinals: Integers, values: Floats, variable: Variable, frequency: Frequency) -> Mask:
    usable = usable_values(values, variable, frequency)
    if (impossible := ~usable & ~np.isnan(values)).any():
        first = int(np.argmax(impossible))
        example = f"{values[first]:g} in {_period(ordinals[first], frequency)}"
        _warn(f"{place}: {impossible.sum()} impossible value(s) left out, the first being {example}")
    order = np.flatnonzero(usable)[np.argsort(ordinals[usable], kind="stable")]
    disputed = np.unique(ordinals[order][1:][(np.diff(ordinals[order]) == 0) & (np.diff(values[order]) != 0)])
    if len(disputed):
        first_period = _period(disputed[0], frequency)
        _warn(f"{place}: {len(disputed)} period(s) with two different values left out, the first being {first_period}")
        return usable & ~np.isin(ordinals, disputed)
    return usable


def _aligned(ordinals: Integers, values: Floats, last: int | None) -> tuple[int, Floats]:
    first = int(ordinals.min())
    aligned = np.full((int(ordinals.max()) if last is None else last) - first + 1, np.nan)
    aligned[ordinals - first] = values
    return first, aligned


def _unit(place: str, units: npt.NDArray[np.object_], variable: Variable) -> str:
    named = sorted(set(units) - {""})
    if len(named) > 1:
        raise InputError(place, f"its values are in {' and '.join(named)}", "Convert them to one unit")
    return str(named[0]) if named else variable.unit


def _period(ordinal: int, frequency: Frequency) -> pd.Period:
    return pd.Period(ordinal=int(ordinal), freq=PANDAS_CODES[frequency])


def _warn(message: str) -> None:
    warnings.warn(message, MusimWarning, stacklevel=3)
