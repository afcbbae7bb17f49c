"""Every series of a table as flat arrays, so that each check is a few whole-array operations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.periods import Frequency
from musim.variables import Variable

TIME_SPAN = 1 << 22  # More than any period's number, so that one integer can hold a station and a period.
LONGEST_LAG = 60  # The most periods that `earlier` can look back.


@dataclass(frozen=True, eq=False)
class Readings:
    """One variable's readings, sorted by station and then by time. All are finite; a gap has no entry.

    `time` counts periods, and `month` counts months from a January. A year's month is its January.
    """

    variable: Variable
    frequency: Frequency
    station: Integers
    time: Integers
    month: Integers
    value: Floats

    @cached_property
    def key(self) -> Integers:
        """One number for each station and period."""
        return self.station * TIME_SPAN + self.time

    @cached_property
    def level(self) -> Floats:
        """The values on the scale of `even`."""
        return self.even(self.value)

    @cached_property
    def is_nil(self) -> Mask:
        """Where an amount is zero: no rain, no flow or no catch, which recurs for good reasons."""
        return np.asarray((self.value == 0) & self.variable.is_amount)

    @cached_property
    def count(self) -> Integers:
        """For each reading, how many its station has."""
        return np.bincount(self.station)[self.station]

    @cached_property
    def first(self) -> Integers:
        """For each reading, the position of its station's first."""
        counts = np.bincount(self.station)
        return (np.cumsum(counts) - counts)[self.station]

    @cached_property
    def extra_decimals(self) -> Floats:
        """How many more decimals each value has than is usual at its station. Among whole numbers, 2210 has -1."""
        written = sum(np.abs(each - np.rint(each)) > 1e-6 for each in (self.value / 10, self.value, self.value * 10))
        usual = self.station_sum(np.asarray(written)) / np.maximum(self.station_sum(self.value != 0), 1)
        return np.asarray(written - np.rint(usual))

    def ranked(self, rank: Integers) -> Floats:
        """For each reading, its station's value of that rank, where the lowest has rank 0."""
        return self._ascending[self.first + np.clip(rank, 0, self.count - 1)]

    def quantile(self, share: float) -> Floats:
        """For each reading, the value of its station that is nearest to that quantile."""
        return self.ranked(np.rint(share * (self.count - 1)).astype(np.int64))

    def even(self, value: Floats) -> Floats:
        """Values on a scale where the spread hardly grows with the size: the cube root, for amounts."""
        return np.cbrt(value) if self.variable.is_amount else value

    def find(self, keys: Integers) -> Integers:
        """The positions of those keys; -1 where there is none."""
        if not len(self.key):
            return np.full(len(keys), -1)
        place = np.minimum(np.searchsorted(self.key, keys), len(self.key) - 1)
        return np.where(self.key[place] == keys, place, -1)

    def earlier(self, periods: int) -> Floats:
        """The value that many periods before each; NaN where there is none."""
        if periods > LONGEST_LAG:
            raise ValueError(f"cannot look back {periods} periods")
        slot, timeline = self._timeline
        return timeline[slot - periods]

    def station_sum(self, terms: Floats | Mask) -> Floats:
        """For each reading, the sum of `terms` over its station."""
        return group_sum(terms, self.station)

    @cached_property
    def _timeline(self) -> tuple[Integers, Floats]:
        """Each reading's slot, and the values by slot. A gap has a NaN for each period, as far as any lag reaches."""
        slot = np.cumsum(np.minimum(np.diff(self.key, prepend=-TIME_SPAN), LONGEST_LAG + 1))
        timeline = np.full(slot.max(initial=0) + 1, np.nan)
        timeline[slot] = self.value
        return slot, timeline

    @cached_property
    def _ascending(self) -> Floats:
        values, ends = self.value.copy(), np.cumsum(np.bincount(self.station)).tolist()
        for start, end in pairwise([0, *ends]):
            values[start:end].sort()
        return values


def group_sum(terms: Floats | Mask, groups: Integers) -> Floats:
    """For each entry, the sum over its group. Groups are numbered from 0."""
    return np.bincount(groups, weights=terms).astype(np.float64)[groups]


def group_quantile(values: Floats, groups: Integers, share: float, size: int) -> Floats:
    """The quantile of each of `size` groups, by group number; NaN for a group with no values."""
    order = np.argsort(values)
    # Sorting one integer that holds both the group and the rank is much faster than sorting by two keys.
    ascending = values[order[np.sort(groups[order] << 32 | np.arange(len(order))) & 0xFFFFFFFF]]
    counts, table = np.bincount(groups, minlength=size), np.full(size, np.nan)
    first, place = (np.cumsum(counts) - counts)[counts > 0], share * (counts[counts > 0] - 1)
    below, above = (ascending[first + rounded(place).astype(np.int64)] for rounded in (np.floor, np.ceil))
    table[counts > 0] = below + (above - below) * (place % 1)
    return table


def number_runs(*labels: Integers | Mask) -> Integers:
    """Number the stretches over which none of the labels changes."""
    changes = np.zeros(len(labels[0]), dtype=bool)
    for label in labels:
        changes[1:] |= label[1:] != label[:-1]
    return np.cumsum(changes)


def period_numbers(periods: "pd.Series[str]") -> tuple[Integers, Integers]:
    """The `time` and the `month` of periods that are all years, all months or all days."""
    codes, distinct = pd.factorize(periods)
    dates = np.array(list(distinct), dtype="datetime64")
    time, month = (each - np.datetime64("0000").astype(each.dtype) for each in (dates, dates.astype("datetime64[M]")))
    return time.astype(np.int64)[codes], month.astype(np.int64)[codes]
