"""Each series' latest value, and how long a silence is unusual for it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from musim.arrays import Integers
from musim.periods import month_numbers

# How far back a series' usual gaps are looked for, and the silence that is unusual for any series. Judgements.
HABIT_MONTHS, LONGEST_USUAL_GAP = 60, 12


class TimeOrder(NamedTuple):
    """The positions of a table's rows that have a value, series by series and month by month.

    `month` is each one's number, and `last` is where among them each series ends.
    """

    rows: Integers
    month: Integers
    last: Integers


def latest_values(observations: pd.DataFrame, order: TimeOrder) -> pd.DataFrame:
    """Each series' last row with a value, with its `month` and `unusual_gap`.

    `unusual_gap` is the length of silence that is unusual for the series: longer than its second longest gap in
    the five years before. A station that often pauses is not reported each time that it does.
    """
    rows, month, last = order
    if not len(rows):
        return observations.iloc[:0].assign(month=0, unusual_gap=0)
    return observations.iloc[rows[last]].assign(month=month[last], unusual_gap=_unusual_gap(month, last))


def in_time_order(observations: pd.DataFrame, until: int) -> TimeOrder:
    """The order of the rows that have a value up to month number `until`."""
    month = month_numbers(observations["period"]).astype(np.int32)
    rows = np.flatnonzero(observations["value"].notna().to_numpy() & (month <= until))
    # Series and month as one number, built in place, because the record may have millions of rows.
    key = pd.factorize(observations["station"])[0][rows].astype(np.int64, copy=False)
    key *= observations["variable"].nunique()
    key += pd.factorize(observations["variable"])[0][rows]
    key *= until + 1
    key += month[rows]
    if (key[1:] < key[:-1]).any():
        rows = rows[np.argsort(key, kind="stable")]
        key.sort()
    key //= until + 1
    return TimeOrder(rows, month[rows].astype(np.int64), np.flatnonzero(np.diff(key, append=-1)))


def _unusual_gap(month: Integers, last: Integers) -> Integers:
    """Each series' unusual gap. `month` runs series by series, and `last` is where each series ends."""
    gap = np.diff(month) - 1
    gap[last[:-1]] = 0
    before = np.flatnonzero(gap > 0)
    series = np.searchsorted(last, before)
    age = month[last][series] - month[before + 1]
    gaps, recent = np.zeros((len(last), HABIT_MONTHS), dtype=np.int64), age < HABIT_MONTHS
    gaps[series[recent], age[recent]] = gap[before[recent]]
    unusual_gap: Integers = np.minimum(np.sort(gaps, axis=1)[:, -2] + 1, LONGEST_USUAL_GAP)
    return unusual_gap
