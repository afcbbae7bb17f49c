"""Judging a file as a whole: values that are each believable, but together can only be in another unit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from musim.arrays import Integers, Mask
from musim.quality.norms import Norm
from musim.quality.series_arrays import TIME_SPAN, group_sum
from musim.quality.unit_slips import NEAR, TENFOLD, Conversion, conversions, has_storms

# These were chosen on BMKG's network, so that the droughts of 2015 and 2019 pass (see docs/quality.md).
TELLING = 2.5  # Spreads by which a slip must move a usual value for that reading to count. Dry months do not.
AGREEING = 0.8  # The share of the readings that count which must look slipped.
LEAST_EVIDENCE = 36.0  # The least fall in their summed squared distances: four readings from 3 spreads to none.


def in_another_unit(norm: Norm, file: Integers) -> Mask:
    """Flag the parts of a file that one conversion makes ordinary.

    A part is all that the file says of this variable, or one period of it, or one station's year. So a new month
    is still seen in a workbook that also holds the right history.
    """
    readings = norm.readings
    found = np.zeros(len(file), dtype=bool)
    if has_storms(norm):
        return found
    for convert in conversions(readings.variable):
        counts, slipped = _votes(norm, convert)
        rows = np.flatnonzero(slipped)
        gain = np.zeros(len(file))
        gain[rows] = norm.distance[rows] ** 2 - norm.distance_of(convert(readings.value[rows]), rows) ** 2
        for part in _parts(norm, file) if len(rows) > 1 else ():
            own = np.flatnonzero(np.isin(part, _shared(part[rows])))
            groups = pd.factorize(part[own])[0].astype(np.int64)
            agreeing = group_sum(slipped[own], groups) >= AGREEING * group_sum(counts[own], groups)
            found[own] |= agreeing & (group_sum(gain[own], groups) >= LEAST_EVIDENCE)
    return found & ~readings.is_nil


def _votes(norm: Norm, convert: Conversion) -> tuple[Mask, Mask]:
    """The readings in which this slip would show, and those of them that look slipped.

    A zero where much is usual counts against a slip: it is what a true drought brings.
    """
    readings, usual, everywhere = norm.readings, norm.usual, slice(None)
    counts = norm.distance_of(usual / convert.factor + convert.zero, everywhere) > TELLING
    rows = np.flatnonzero(counts & (norm.distance > TELLING / 2) & ~readings.is_nil)
    value, slipped = readings.value[rows], np.zeros(len(counts), dtype=bool)
    slipped[rows] = norm.distance_of(convert(value), rows) < np.minimum(NEAR, norm.distance[rows])
    if readings.variable.is_amount:
        slipped[rows] &= np.maximum(value, usual[rows]) > TENFOLD * np.minimum(value, usual[rows])
    return counts, slipped


def _parts(norm: Norm, file: Integers) -> Iterator[Integers]:
    """Each way of parting the files, as a number for every reading's part."""
    readings = norm.readings
    yield file
    yield file * TIME_SPAN + readings.time
    yield (file * (readings.station.max() + 1) + readings.station) * TIME_SPAN + readings.month // 12


def _shared(parts: Integers) -> Integers:
    """The numbers that occur more than once: one reading alone says nothing of its file."""
    distinct, counts = np.unique(parts, return_counts=True)
    return distinct[counts > 1]
