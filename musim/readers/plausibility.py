"""A net under all layouts: numbers that stand where observations should, but cannot be or hardly are.

Every limit here is a judgement, set wide of any Indonesian station's record.
"""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.readers.calendar import Days
from musim.readers.context import Context, quoted, some
from musim.translations.text import Text
from musim.variables import BUILT_IN, Variable

_NEVER_NEAR_ZERO = ("°C", "%")
_FEWEST = 5  # values from which a column can be judged


def typed_zeros(written: Floats, stations: Integers, variable: Variable) -> Mask:
    """The zeros that stand for a missing temperature, humidity or level: those far below all else at their station."""
    zero, is_level = written == 0, variable.name == "water_level"
    if not (is_level or variable.unit in _NEVER_NEAR_ZERO) or not zero.any():
        return np.zeros(len(written), dtype=bool)
    others = pd.Series(np.where(zero, np.nan, written)).groupby(stations)
    if is_level:  # a gauge can truly stand at 0, but then the water has passed the levels on the way
        is_far = others.transform("min") > others.transform("median").abs() / 2
        return np.asarray(zero & is_far & (others.transform("count") >= _FEWEST))
    low, middle = (others.transform("quantile", share).to_numpy() for share in (0.05, 0.5))
    is_all_zero = np.isnan(low) & (pd.Series(zero).groupby(stations).transform("sum") >= _FEWEST)
    return np.asarray(zero & ((low >= 12) | (low > np.maximum(3 * (middle - low), 3)) | is_all_zero))


def rescaled(frames: list[pd.DataFrame], context: Context) -> list[bool]:
    """Which of a table's columns were scaled to lie between 0 and 1, or to a mean of 0 and a spread of 1.

    Rain or wind can truly stay under 1, so there the ends of the scale must show, or a neighbour be scaled too.
    """
    certain, possible = [], []
    for frame in frames:
        values = frame["value"].dropna().to_numpy()
        variable = context.variables[frame["variable"].iloc[0] if len(values) else ""]
        is_judged = len(values) >= _FEWEST and variable in BUILT_IN
        is_within = is_judged and 0 <= values.min() < values.max() <= 1
        is_computed = (
            is_judged and abs(values.mean()) < 1 and (np.abs(values * 100 - np.round(values * 100)) > 1e-6).any()
        )
        has_ends = is_within and round(values.min() + values.max(), 6) == 1 and round(values.min(), 6) in (0, 0.1, 0.2)
        is_standard = is_computed and abs(values.mean()) < 0.01 and abs(values.std() - 1) < 1 / len(values) + 0.01
        certain.append(is_standard or (has_ends and is_computed) or (is_within and variable.unit in _NEVER_NEAR_ZERO))
        possible.append(is_within and (is_computed or has_ends))
    return [one or (other and any(certain)) for one, other in zip(certain, possible, strict=True)]


class _Summary(NamedTuple):
    """For each station, of its values of one variable. `negative` and `rising` are shares of them."""

    station: Integers
    size: Integers
    months: Integers
    is_quarterly: Mask
    least: Floats
    median: Floats
    mean: Floats
    most: Floats
    negative: Floats
    rising: Floats


def warn_of_implausible_series(frame: pd.DataFrame, place: str, context: Context) -> None:
    """Warn of the series in one variable's frame that as a whole do not suit it, with the likely cause."""
    variable = context.variables[frame["variable"].iloc[0] if len(frame) else ""]
    stations, resolutions = (cast(pd.Categorical, frame[name].array) for name in ("station", "resolution"))
    value, start = frame["value"].to_numpy(), frame["start"].to_numpy()
    for resolution in ("day", "dasarian", "month", "year") if variable in BUILT_IN else ():
        if not (own := (resolutions == resolution) & ~np.isnan(value)).any():
            continue
        series = _summary(stations.codes[own].astype(np.int64), start[own], value[own])
        is_named = np.zeros(len(series.station), dtype=bool)
        for doubted, cause in _doubts(series, variable, resolution):
            if (new := doubted & ~is_named).any():
                names = some([quoted(name) for name in stations.categories[series.station[new]]])
                said = {"variable": variable.name, "stations": names, "unit": variable.unit, "cause": cause}
                low, high = series.least[new].min(), series.most[new].max()
                context.warn(place, Text("readers.implausible", low=low, high=high, **said))
                is_named |= new


def _summary(station: Integers, start: Days, value: Floats) -> _Summary:
    """The summary of values that are sorted by station and time."""
    is_head = np.append(True, np.diff(station) != 0)
    heads, ordered = np.flatnonzero(is_head), value[np.lexsort((value, station))]
    size = np.diff(heads, append=len(value))
    steps = np.diff(start.astype("datetime64[M]").astype(np.int64), prepend=0)
    is_new_month, is_quarterly = is_head | (steps != 0), np.logical_and.reduceat(is_head | (steps == 3), heads)
    rises = np.diff(value, prepend=0) > 0
    mean, negative, rising = (np.add.reduceat(each * 1.0, heads) / size for each in (value, value < 0, rises))
    months = np.add.reduceat(is_new_month.astype(np.int64), heads)
    least, median, most = ordered[heads], ordered[heads + size // 2], ordered[heads + size - 1]
    return _Summary(station[heads], size, months, is_quarterly, least, median, mean, most, negative, rising)


def _doubts(series: _Summary, variable: Variable, resolution: str) -> Iterator[tuple[Mask, Text]]:
    """Each doubt, the likeliest first: the stations that raise it, and its cause."""
    size, median, most = series.size, series.median, series.most
    if variable.is_amount:
        yield (size >= _FEWEST) & (series.negative > 0.25), Text("readers.are_anomalies")
    if variable.unit == "°C":
        yield median > 130, Text("readers.are_tenths_or_kelvin")
        yield median > 45, Text("readers.are_fahrenheit")
        yield (size >= 12) & (most < 5) & (series.least > -5), Text("readers.are_anomalies")
    match variable.name:
        case "rainfall":
            yield from _doubts_of_rain(series, resolution)
        case "humidity":
            yield (median > 100) | (most <= 1), Text("readers.are_not_percent")
        case "sunshine":
            yield median > 14, Text("readers.are_percent_or_totals")
        case "wind_speed":
            yield median > 15, Text("readers.are_knots_or_degrees")
    if resolution == "month":
        yield (size >= _FEWEST) & series.is_quarterly, Text("readers.are_quarters")
    if resolution == "day":
        yield (series.months >= 4) & (size < 8 * series.months), Text("readers.are_few_days")


def _doubts_of_rain(series: _Summary, resolution: str) -> Iterator[tuple[Mask, Text]]:
    size, most = series.size, series.most
    if resolution == "day":
        yield (size >= 20) & (series.mean > 60), Text("readers.are_tenths_or_totals")
        yield (size >= 300) & (most > 0) & (most < 8), Text("readers.are_inches")
    elif resolution == "month":
        yield (size >= 12) & (most > 0) & (most < 35), Text("readers.are_inches_or_rates")
        yield (size >= _FEWEST) & (series.median > 1200), Text("readers.are_tenths_or_totals")
    elif resolution == "year":
        yield (size >= _FEWEST) & (series.median < 250), Text("readers.are_maxima")
    yield (size >= 24) & (series.rising > 0.85), Text("readers.are_tenths_or_totals")
