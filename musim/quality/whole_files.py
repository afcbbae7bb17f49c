"""Judging a file as a whole: values that are each believable, but together can only be in another unit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.quality.norms import Norm
from musim.quality.outliers import FAR
from musim.quality.series_arrays import TIME_SPAN, group_sum
from musim.quality.unit_slips import MANY_STATIONS, TENFOLD, Conversion, conversions, evidence, has_storms

# These were chosen on BMKG's and the Citarum's gauges, so that their droughts and La Niñas pass (see docs/quality.md).
TELLING = 1.5  # Spreads by which a slip must move a usual value for that reading to have a vote. Dry months have none.
BEYOND_A_WET_MONTH = 1.5  # Times the station's upper quartile that a value must pass to look too large.
AGREEING = 0.8  # The share of the votes that must be for the slip.
EVIDENCE_EACH = 2.5  # The least `evidence` for each vote.
# And the least in all. A drought can mimic a slip at one station for months, but rarely at many without a zero.
EVIDENCE_OF_MANY, EVIDENCE_OF_FEW = 12.0, 36.0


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
            groups = pd.factorize(part)[0].astype(np.int64)
            votes, for_slip = np.bincount(groups, counts), np.bincount(groups, slipped)
            # One reading alone says nothing of its file.
            rows = np.flatnonzero(((for_slip > 1) & (for_slip >= AGREEING * votes))[groups])
            many = _stations(readings.station[rows], groups[rows]) >= MANY_STATIONS
            enough = np.maximum(np.where(many, EVIDENCE_OF_MANY, EVIDENCE_OF_FEW), EVIDENCE_EACH * votes[groups[rows]])
            found[rows] |= group_sum(evidence(norm, convert, rows), groups[rows]) >= enough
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
