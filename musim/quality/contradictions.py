"""Temperatures of one station and period that cannot all be true."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from musim.arrays import Integers, Mask
from musim.quality.norms import Norm

_PAIRS = (
    ("temp_min", "temp_max", "min_above_max"),
    ("temp_min", "temp_mean", "inconsistent"),
    ("temp_mean", "temp_max", "inconsistent"),
)
CLEARLY_FURTHER = 2.0  # Times as far from its median as the other, from which one value takes the blame; a judgement.


class Contradiction(NamedTuple):
    """One side of the pairs that are out of order. The other side is `blamed` too unless this one is `alone`."""

    variable: str
    flag: str
    rows: Integers
    blamed: Mask
    alone: Mask


def contradictions(norms: Mapping[str, Norm]) -> Iterator[Contradiction]:
    """Both sides of each pair of variables. The one clearly further from its median is blamed, or else both."""
    for lower, upper, flag in _PAIRS:
        if lower not in norms or upper not in norms:
            continue
        low, high = norms[lower], norms[upper]
        partner = high.readings.find(low.readings.key)
        rows = np.flatnonzero(low.readings.value > np.append(high.readings.value, np.inf)[partner])
        too_warm = low.readings.value[rows] - low.centre[rows]
        too_cold = high.centre[partner[rows]] - high.readings.value[partner[rows]]
        # Medians that are out of order themselves, as those of a single month are, point at neither.
        telling = low.centre[rows] < high.centre[partner[rows]]
        only_low = telling & (too_warm > CLEARLY_FURTHER * np.abs(too_cold))
        only_high = telling & (too_cold > CLEARLY_FURTHER * np.abs(too_warm))
        yield Contradiction(lower, flag, rows, ~only_high, only_low)
        yield Contradiction(upper, flag, partner[rows], ~only_low, only_high)
