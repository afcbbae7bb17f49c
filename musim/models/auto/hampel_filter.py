"""A Hampel filter, for lone values so far from the rest that `auto` must not build on them, even if they are true."""

from dataclasses import replace

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.departures import (
    Departures,
    by_slot,
    robust_spread,
    running_median,
    windows,
    with_neighbours,
)
from musim.series import Series

# How far outside its neighbours a value may lie, in standard deviations of the change from one value to the next.
# Up to the first it counts in full, and from the second not at all. Chosen on the records in docs/forecast.md.
TRUSTED, REJECTED = 2.75, 4.0
LARGEST_RECORD = 2.0  # An amount counts for at most this many times the next highest in its record. A judgement.
LOCAL_REACH = 12  # Changes on each side that show whether the record was unusually lively at that time.
# With so many values, a time of year with this many times the usual spread is judged by its own. A judgement.
FEWEST_OWN_VALUES, LIVELY_SEASON = 10, 2.0
LEAST_SPREAD = 1e-6  # As a share of the values' size. Less than this is rounding.


def without_outliers(series: Series) -> tuple[Series, Integers]:
    """The series with each outlier drawn in to what its neighbours suggest, and those values' positions.

    A value is judged against the one before it, the one after it and the level around it, without the seasons, and is
    one only if it is far outside all three. So two far values in a row vouch for each other, and a lasting change is
    left for `steps`. A value at either end is judged against the two beside it.
    """
    departures = Departures.of(series)
    values = departures.values
    around = windows(values, 1)
    around[:, 1], around[0, 0], around[-1, 2] = running_median(values), values[2], values[-3]
    low, expected, high = np.sort(around, axis=1).T
    # A logarithm makes a tenfold value look mild, though it is ten times as heavy in a mean. A cube root does not.
    above = values - high if departures.power else 3 * np.expm1((values - high) / 3)
    excess = np.maximum(above, low - values) / _spread_of_changes(departures, around[:, 1])
    kept = np.clip((REJECTED - excess) / (REJECTED - TRUSTED), 0.0, 1.0)
    drawn_in = np.clip(departures.restored(expected + kept * (values - expected)), *series.variable.bounds)
    observed = series.values[departures.time]
    drawn_in = np.where(kept < 1, drawn_in, observed)
    if departures.power < 1 and (second := np.sort(drawn_in)[-2]) > 0:
        drawn_in = np.minimum(drawn_in, LARGEST_RECORD * second)
    outliers = drawn_in != observed
    if not outliers.any():
        return series, departures.time[outliers]
    result = series.values.copy()
    result[departures.time[outliers]] = drawn_in[outliers]
    return replace(series, values=result), departures.time[outliers]


def _spread_of_changes(departures: Departures, level: Floats) -> Floats:
    """For each value, the greatest of three: the spread in the whole record, in its season, and in the years around."""
    values, slot = departures.values, departures.slot
    changes = np.diff(values, prepend=values[1])
    moving = changes[changes != 0]  # In a dry season nothing changes, which says nothing of the months with rain.
    whole = robust_spread(moving[None, :])[0] if len(moving) >= LOCAL_REACH else 0.0
    seasonal = robust_spread(with_neighbours(by_slot(changes, slot, departures.cycle.slots)))[slot]
    if len(values) >= FEWEST_OWN_VALUES * departures.cycle.slots:  # A change holds the spread of two values.
        own = np.sqrt(2) * robust_spread(by_slot(values - level, slot, departures.cycle.slots))[slot]
        seasonal = np.where(own > LIVELY_SEASON * np.median(own), np.maximum(own, seasonal), seasonal)
    width = min(2 * LOCAL_REACH + 1, len(changes))
    first = np.clip(np.arange(len(changes)) - LOCAL_REACH, 0, len(changes) - width)
    local = robust_spread(changes[first[:, None] + np.arange(width)])
    least = LEAST_SPREAD * (float(np.abs(values).max()) or 1.0) if departures.power else LEAST_SPREAD
    return np.maximum(np.maximum(seasonal, local), max(whole, least))
