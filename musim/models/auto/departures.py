"""A record without its seasons, found by medians so that neither an outlier nor a step distorts it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from musim.arrays import Floats, Integers
from musim.models.auto.smoothed_climatology import Cycle
from musim.series import Series

LEVEL_REACH = 6  # Values on each side of one that give its level: a year of months in all.
FEWEST_FOR_MEDIAN = 4  # A time of year with fewer values shares its neighbours'. One outlier in three is too many.
MANY_ZEROS = 0.03  # The share of zeros from which an amount is taken to run dry by nature. A judgement.
SPREAD_LEVEL = 0.8  # The quantile that measures a spread. The median is zero for rounded values and for dry months.


@dataclass(frozen=True, eq=False)
class Departures:
    """The observed values, at `time`, as departures from their time of year, on a scale that evens out their spread.

    `power` is that scale: 1 for the values themselves, 0.5 for an amount that can run dry, 0 (a logarithm) for another.
    """

    cycle: Cycle
    time: Integers
    slot: Integers
    power: float
    seasonal: Floats
    values: Floats

    @classmethod
    def of(cls, series: Series) -> "Departures":
        """Take the level and the seasons out in turn, twice."""
        cycle, time = Cycle.of(series), np.flatnonzero(np.isfinite(series.values))
        slot, observed = cycle.slot(time), series.values[time]
        power = _power(series, observed)
        scaled = observed**power if power else np.log(np.maximum(observed, 1e-6 * np.median(observed)))
        seasonal = np.zeros(len(time))
        for _ in range(2 if cycle.slots > 1 else 0):
            rest = by_slot(scaled - running_median(scaled - seasonal), slot, cycle.slots)
            if np.bincount(slot)[slot].min() < FEWEST_FOR_MEDIAN:
                rest = with_neighbours(rest)
            seasonal = quantile_of_rows(rest, 0.5)[slot]
        return cls(cycle, time, slot, power, seasonal, scaled - seasonal)

    def restored(self, departures: Floats) -> Floats:
        """The values, in the series' own unit, that would have these departures."""
        scaled = departures + self.seasonal
        return scaled if self.power == 1 else np.maximum(scaled, 0.0) ** 2 if self.power else np.exp(scaled)


def running_median(values: Floats) -> Floats:
    """The median of each value and its `LEVEL_REACH` neighbours on either side. It follows a step without blurring."""
    return np.sort(windows(values, LEVEL_REACH), axis=1)[:, LEVEL_REACH]


def windows(values: Floats, reach: int) -> Floats:
    """A row for each value, with `reach` values on each side of it, mirrored at the ends."""
    last = max(len(values) - 1, 1)
    positions = np.abs(np.arange(-reach, len(values) + reach)) % (2 * last)
    padded = values.take(np.minimum(positions, 2 * last - positions), mode="clip")
    return np.asarray(padded[np.arange(len(values))[:, None] + np.arange(2 * reach + 1)])


def by_slot(values: Floats, slot: Integers, slots: int) -> Floats:
    """A row for each time of year, holding its values and then NaN."""
    order, counts = np.argsort(slot, kind="stable"), np.bincount(slot, minlength=slots)
    rows = np.full((slots, counts.max()), np.nan)
    rows[np.arange(counts.max()) < counts[:, None]] = values[order]
    return rows


def with_neighbours(rows: Floats) -> Floats:
    """Rows of `by_slot`, each lengthened by the one before it and the one after it."""
    slots = np.arange(len(rows))
    return np.hstack([rows, rows[slots - 1], rows[(slots + 1) % len(rows)]])


def quantile_of_rows(rows: Floats, level: float) -> Floats:
    """Each row's quantile, NaN aside. NumPy's `nanquantile` gives the same, in a hundred times as long."""
    ordered, index = np.sort(rows, axis=1), np.arange(len(rows))
    position = level * np.maximum(np.isfinite(rows).sum(axis=1) - 1, 0)
    low, high = ordered[index, position.astype(np.int64)], ordered[index, np.ceil(position).astype(np.int64)]
    return np.asarray(low + position % 1 * (high - low))


def robust_spread(rows: Floats) -> Floats:
    """Each row's standard deviation around zero, which a fifth of its values cannot move however far out they are."""
    return quantile_of_rows(np.abs(rows), SPREAD_LEVEL) / float(ndtri((1 + SPREAD_LEVEL) / 2))


def _power(series: Series, observed: Floats) -> float:
    if not series.variable.is_amount or observed.min() < 0:
        return 1.0
    zeros = np.count_nonzero(observed == 0)
    return 0.5 if series.variable.name == "rainfall" or zeros > max(1, MANY_ZEROS * len(observed)) else 0.0
