"""Judging a file as a whole: values that are each believable, but together can only be in another unit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.quality.norms import Norm
from musim.quality.outliers import FAR
from musim.quality.series_arrays import TIME_SPAN, group_sum
from musim.quality.unit_slips import TENFOLD, Conversion, conversions, evidence, has_storms

# These were chosen on BMKG's and the Citarum's gauges, so that their droughts and La Niñas pass (see docs/quality.md).
TELLING = 1.5  # Spreads by which a slip must move a usual value for that reading to have a vote. Dry months have none.
BEYOND_A_WET_MONTH = 1.5  # Times the station's upper quartile that a value must pass to look too large.
AGREEING = 0.8  # The share of the votes that must be for the slip.
EVIDENCE_EACH = 2.5  # The least `evidence` for each vote, and in all:
EVIDENCE_OF_MANY, EVIDENCE_OF_FEW = 12.0, 36.0  # a drought can mimic a slip at one station for months, but rarely at
MANY_STATIONS = 4  # this many at once without a zero.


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
        for part in _parts(norm, file) if slipped.sum() > 1 else ():
            rows = np.flatnonzero(np.isin(part, _shared(part[slipped])))
            groups = pd.factorize(part[rows])[0].astype(np.int64)
            votes, total = group_sum(counts[rows], groups), group_sum(evidence(norm, convert, rows), groups)
            enough = np.where(
                _stations(readings.station[rows], groups) >= MANY_STATIONS, EVIDENCE_OF_MANY, EVIDENCE_OF_FEW
            )
            agreeing = group_sum(slipped[rows], groups) >= AGREEING * votes
            found[rows] |= agreeing & (total >= np.maximum(enough, EVIDENCE_EACH * votes))
    return found & ~readings.is_nil


def _votes(norm: Norm, convert: Conversion) -> tuple[Mask, Mask]:
    """The readings in which this slip would show, and those of them that look slipped.

    A zero where much is usual counts against a slip: it is what a true drought brings.
    """
    readings, usual, everywhere = norm.readings, norm.usual, slice(None)
    counts = norm.distance_of(usual / convert.factor + convert.zero, everywhere) > TELLING
    looks_slipped = norm.distance_of(convert(readings.value), everywhere) < np.minimum(FAR, norm.distance + 1)
    looks_slipped &= norm.distance > TELLING / 2
    if readings.variable.is_amount:
        looks_slipped &= np.maximum(readings.value, usual) > TENFOLD * np.minimum(readings.value, usual)
        if convert.factor < 1:  # La Niña can bring a dry month ten times its usual rain, but no more than a wet one's.
            wet = readings.quantile(0.75)
            counts &= usual / convert.factor > 2 * BEYOND_A_WET_MONTH * wet
            looks_slipped &= readings.value > BEYOND_A_WET_MONTH * wet
    return counts, counts & looks_slipped & ~readings.is_nil


def _parts(norm: Norm, file: Integers) -> Iterator[Integers]:
    """Each way of parting the files, as a number for every reading's part."""
    readings = norm.readings
    yield file
    yield file * TIME_SPAN + readings.time
    yield (file * (readings.station.max() + 1) + readings.station) * TIME_SPAN + readings.month // 12


def _stations(station: Integers, groups: Integers) -> Floats:
    """For each reading, how many stations its group has."""
    return group_sum(~pd.DataFrame({"station": station, "group": groups}).duplicated().to_numpy(), groups)


def _shared(parts: Integers) -> Integers:
    """The numbers that occur more than once: one reading alone says nothing of its file."""
    distinct, counts = np.unique(parts, return_counts=True)
    return distinct[counts > 1]
