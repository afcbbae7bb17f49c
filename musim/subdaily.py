"""A logger's readings to days. The reader does this for whole days, and `to_monthly` for those that files share."""

from typing import NamedTuple

import numpy as np

from musim.arrays import Floats, Integers, Mask
from musim.variables import Variable

DAY_SECONDS, DAY_MINUTES = 86_400, 1440
FEWEST_HOURS = 18  # of 24, for a day's mean: the usual three quarters
# The share of a day's intervals that a total needs: a judgement, near the 28 of 30 days that a month's total needs.
FEWEST_INTERVALS = 0.9
# Flags of readings. RUNNING: the rise of a running count since the reading before, which a gap does not lose.
# COUNT: the count itself, at either end of a file, so that the rise between two files can be found.
RUNNING, COUNT, MISSING_HOURS = "running", "count", "missing_hours"


class Readings(NamedTuple):
    """One variable's readings, sorted by station and time, each once and none missing.

    `time` is in seconds since 1970, and `minutes` is the logger's interval.
    """

    station: Integers
    time: Integers
    value: Floats
    minutes: Integers
    is_running: Mask
    is_count: Mask


class Days(NamedTuple):
    """Each day's first reading, its value (NaN with too few readings), and whether it lacks none."""

    heads: Integers
    value: Floats
    is_whole: Mask


def adds_up(variable: Variable) -> bool:
    """Whether a day's value is the sum of its readings."""
    return variable.aggregation == "sum" or variable.name == "sunshine"


def to_days(readings: Readings, variable: Variable) -> Days:
    """The days of some readings: a total, a temperature's extreme, or else the mean of the hourly means."""
    station, time, value, minutes, is_running, is_count = readings
    heads, hours = _heads(station, time // DAY_SECONDS), _heads(station, time // 3600)
    first_hours = np.searchsorted(hours, heads)
    hours_seen = np.diff(first_hours, append=len(hours))
    covered = np.add.reduceat(np.maximum(minutes[hours], 60), first_hours) / DAY_MINUTES
    is_enough = covered >= FEWEST_HOURS / 24
    if adds_up(variable):
        result = np.add.reduceat(np.where(is_count, _rises_between_files(readings), value), heads)
        is_new = np.zeros(len(time), dtype=bool)
        is_new[_heads(station, time // 60)] = True
        by_interval = ~np.logical_or.reduceat(is_running | is_count, heads)
        covered = np.where(by_interval, np.add.reduceat(minutes * is_new, heads) / DAY_MINUTES, covered)
        is_enough = np.where(by_interval, covered >= FEWEST_INTERVALS, is_enough)
    elif variable.name in ("temp_max", "temp_min"):
        result = (np.maximum if variable.name == "temp_max" else np.minimum).reduceat(value, heads)
    else:
        hourly = np.add.reduceat(value, hours) / np.diff(hours, append=len(value))
        result = np.add.reduceat(hourly, first_hours) / hours_seen
    return Days(heads, np.where(is_enough, np.round(result, 9), np.nan), covered >= 1)


def _heads(station: Integers, period: Integers) -> Integers:
    """The first row of each station and period."""
    return np.flatnonzero(np.append(True, (np.diff(station) != 0) | (np.diff(period) != 0)))


def _rises_between_files(readings: Readings) -> Floats:
    """For a count that follows another within a month, how far it rose; after a reset, the count itself."""
    month = readings.time.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    follows = np.append(False, readings.is_count[:-1] & (np.diff(readings.station) == 0) & (np.diff(month) == 0))
    rise = np.diff(readings.value, prepend=0)
    return np.where(follows, np.where(rise < 0, readings.value, rise), 0)
