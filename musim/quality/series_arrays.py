"""Every series of a table as flat arrays, so that each check is a few whole-array operations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musim.arrays import Floats, Integers, Mask
from musim.variables import Variable

MONTH_SPAN = 1 << 20  # More than any month number, so that one integer can hold a series and a month.


@dataclass(frozen=True, eq=False)
class Readings:
    """One variable's readings, sorted by station and then by month. All are finite; a gap has no entry."""

    variable: Variable
    station: Integers
    month: Integers
    value: Floats

    @cached_property
    def key(self) -> Integers:
        """One number for each station and month."""
        return self.station * MONTH_SPAN + self.month

    @cached_property
    def level(self) -> Floats:
        """The values on the scale of `even`."""
        return self.even(self.value)

    @cached_property
    def is_nil(self) -> Mask:
        """Where an amount is zero: no rain, no flow or no catch, which recurs for good reasons."""
        return np.asarray((self.value == 0) & self.variable.is_amount)

    def even(self, value: Floats) -> Floats:
        """Values on a scale where the spread hardly grows with the size: the cube root, for amounts."""
        return np.cbrt(value) if self.variable.is_amount else value

    def at(self, keys: Integers) -> Floats:
        """The values under those keys; NaN where there is none."""
        if not len(self.key):
            return np.full(len(keys), np.nan)
        place = np.minimum(np.searchsorted(self.key, keys), len(self.key) - 1)
        return np.where(self.key[place] == keys, self.value[place], np.nan)

    def earlier(self, months: int) -> Floats:
        """The value that many months before each; NaN where there is none."""
        return self.at(self.key - months)

    def station_sum(self, terms: Floats | Mask) -> Floats:
        """For each reading, the sum of `terms` over its station."""
        return group_sum(terms, self.station)


def group_sum(terms: Floats | Mask, groups: Integers) -> Floats:
    """For each entry, the sum over its group. Groups are numbered from 0."""
    return np.bincount(groups, weights=terms).astype(np.float64)[groups]


def number_runs(*labels: Integers | Mask) -> Integers:
    """Number the stretches over which none of the labels changes."""
    changes = np.zeros(len(labels[0]), dtype=bool)
    for label in labels:
        changes[1:] |= label[1:] != label[:-1]
    return np.cumsum(changes)
