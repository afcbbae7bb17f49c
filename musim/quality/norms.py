"""What each reading's season usually brings, in terms that a few wrong values cannot move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musim.arrays import Floats, Integers
from musim.quality.series_arrays import Readings, group_quantile

# The first four are judgements.
FEWEST_VALUES = 12  # Without these a series has no spread.
FEWEST_YEARS = 4  # Values without which a calendar month has no median of its own.
LONGEST_DISTANCE = 5.0  # The most that a distance counts in a spread, in upper quartiles, so that a slip hides none.
SPARE_VALUES = 6  # Added to the count in the spread's floor, so that one slip in a flat series still stands out.
NORMAL_75 = 1.1503  # Three quarters of a normal distribution lie within this many standard deviations.


@dataclass(frozen=True, eq=False)
class Norm:
    """Each reading's centre and spread, on the scale of `Readings.even`. A series that is too short has no spread."""

    readings: Readings
    centre: Floats
    spread: Floats

    @cached_property
    def usual(self) -> Floats:
        """The centre in the variable's own unit."""
        return self.centre**3 if self.readings.variable.is_amount else self.centre

    @cached_property
    def distance(self) -> Floats:
        """How many spreads each reading is from its centre; NaN where there is no spread."""
        return np.abs(self.anomaly)

    @cached_property
    def anomaly(self) -> Floats:
        """The `distance`, negative for readings under their centre."""
        return (self.readings.level - self.centre) / self.spread

    def distance_of(self, values: Floats, rows: Integers | slice) -> Floats:
        """The distance that those readings would have with other values."""
        return np.abs(self.readings.even(values) - self.centre[rows]) / self.spread[rows]


def seasonal_norm(readings: Readings) -> Norm:
    """The calendar month's median, and the spread about it.

    The spread is the upper quartile of the distances from that centre, scaled to a normal standard deviation: the
    series' own, or that of the month and its two neighbours if larger, since a monsoon's onset varies more than its
    height. Its floor is about the mean of the distances that are not zero, for series that mostly repeat one value.
    """
    station, stations = readings.station, int(readings.station.max(initial=0)) + 1
    season = station * 12 + readings.month % 12
    centre, behind = _centre(readings, season, stations)
    distance = np.abs(readings.level - centre)
    overall = group_quantile(distance, station, 0.75, stations)[station]
    capped = np.minimum(distance, np.where(overall > 0, LONGEST_DISTANCE * overall, np.inf))
    floor = readings.station_sum(capped) / (readings.station_sum(distance > 0) + SPARE_VALUES)
    known = capped * (behind < readings.count)
    monthly = np.nan_to_num(group_quantile(known, season, 0.75, 12 * stations)).reshape(-1, 12)
    around = (np.roll(monthly, 1, axis=1) + 2 * monthly + np.roll(monthly, -1, axis=1)).ravel() / 4
    # A median of few values is itself uncertain, and lies closer to them than to the next.
    spread = np.maximum(np.maximum(overall, around[season]) / NORMAL_75 * (1 + 2 / behind), floor)
    variable = readings.variable
    spread = np.maximum(spread, 1e-9 * centre if variable.is_amount else 10.0 ** (1 - variable.decimals))
    return Norm(readings, centre, np.where((readings.count >= FEWEST_VALUES) & (spread > 0), spread, np.nan))


def _centre(readings: Readings, season: Integers, stations: int) -> tuple[Floats, Integers]:
    """Each reading's median, and how many values it rests on.

    It is that of the calendar month, or else of the three months around it, or else of the whole series: the first
    that has enough values.
    """
    level, size = readings.level, 12 * stations
    centre, behind = group_quantile(level, season, 0.5, size)[season], np.bincount(season)[season]
    thin = behind < FEWEST_YEARS
    young = (readings.station_sum(thin) > 0) | (readings.count < FEWEST_VALUES)
    station, month = readings.station[young], readings.month[young]
    wider = np.concatenate([station * 12 + (month + shift) % 12 for shift in (-1, 0, 1)])
    centre[thin] = group_quantile(np.tile(level[young], 3), wider, 0.5, size)[season[thin]]
    behind[thin] = np.bincount(wider, minlength=size)[season[thin]]
    thin = (behind < FEWEST_YEARS) | (readings.count < FEWEST_VALUES)
    centre[thin] = group_quantile(level[young], station, 0.5, stations)[readings.station[thin]]
    return centre, np.where(thin, readings.count, behind)
