"""Judging a file as a whole: values that are each believable, but together can only be in another unit."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.quality.norms import Norm
from musim.quality.outliers import FAR
from musim.quality.region import MANY_STATIONS
from musim.quality.series_arrays import TIME_SPAN, number_runs
from musim.quality.unit_slips import (
    TENFOLD,
    Conversion,
    better_fit,
    conversions,
    has_storms,
    telltale_digits,
    worst_drought,
)

# These were chosen on BMKG's and the Citarum's gauges, so that their droughts and La Niñas pass (see docs/quality.md).
TELLING = 1.5  # Spreads by which a slip must move a usual value for that reading to have a vote. Dry months have none.
BEYOND_A_WET_MONTH = 1.5  # Times the station's upper quartile that a value must pass to look too large.
AGREEING = 0.8  # The share of the votes that must be for the slip.
EVIDENCE_EACH = 2.5  # The least evidence for each vote.
# And the least in all. A drought can mimic a slip at one station for months, but rarely at many without a zero.
EVIDENCE_OF_MANY, EVIDENCE_OF_FEW = 12.0, 36.0
_WHOLE = TIME_SPAN - 1  # In place of a period, in the number of the part that is a whole file.


class Files:
    """Finds the parts of files that one conversion makes ordinary. Every batch is added before anything is asked.

    A part is all that the file says of this variable, or one period of it, or one station's year. So a new month
    is still seen in a workbook that also holds the right history. `shared` says which files have several stations.
    """

    def __init__(self, shared: Mask) -> None:
        self._shared = shared
        self._parts: list[Integers] = []
        self._sums: list[Floats] = []
        self._suspect_years: list[Mask] = []

    def add(self, norm: Norm, file: Integers) -> int:
        """Take in a batch of stations, and return its number."""
        readings = norm.readings
        if has_storms(norm) or not len(file):
            self._suspect_years.append(np.zeros(len(file), dtype=bool))
            return len(self._suspect_years) - 1
        terms = [term for convert in conversions(readings.variable) for term in _terms(norm, convert)]
        own_file = pd.factorize(file * (readings.station.max() + 1) + readings.station)[0]
        is_first = np.diff(np.maximum.accumulate(own_file), prepend=-1) > 0
        self._tally(file * TIME_SPAN + _WHOLE, [is_first, *terms])
        # A period of a file with one station is one reading, which says nothing.
        periods = np.where(self._shared[file], file * TIME_SPAN + readings.time, -1)
        self._tally(periods, [np.ones(len(file)), *terms])
        years = pd.factorize(number_runs(readings.station, readings.month // 12) * len(self._shared) + file)[0]
        self._suspect_years.append(_are_suspect(_sums(years, [np.zeros(len(file)), *terms]))[years])
        return len(self._suspect_years) - 1

    def in_another_unit(self, batch: int, norm: Norm, file: Integers) -> Mask:
        """Which readings of that batch are in such a part."""
        found = self._suspect_years[batch].copy()
        for time in (_WHOLE, norm.readings.time) if len(self._suspect) else ():
            found |= np.isin(file * TIME_SPAN + time, self._suspect)
        return found & ~norm.readings.is_nil

    def _tally(self, part: Integers, terms: list[Floats | Mask]) -> None:
        groups, parts = pd.factorize(part)
        self._parts.append(parts)
        self._sums.append(_sums(groups, terms))

    @cached_property
    def _suspect(self) -> Integers:
        if not self._parts:
            return np.empty(0, np.int64)
        groups, parts = pd.factorize(np.concatenate(self._parts))
        return np.asarray(parts[_are_suspect(_sums(groups, np.hstack(self._sums))) & (parts >= 0)])


def _sums(groups: Integers, terms: Iterable[Floats | Mask]) -> Floats:
    """A row for each term, with its sum over each group."""
    return np.array([np.bincount(groups, term) for term in terms])


def _terms(norm: Norm, convert: Conversion) -> list[Floats | Mask]:
    """What each reading adds to its part's sums for one conversion.

    Those are its two `_votes`, its evidence, whether its decimals tell, and how far it lies under the worst drought.
    """
    (counts, slipped), digits = _votes(norm, convert), telltale_digits(norm.readings, convert)
    may_be_drought = norm.readings.variable.name == "rainfall" and convert.factor > 1
    shortfall = counts * (worst_drought(norm) - norm.readings.value) if may_be_drought else counts
    return [counts, slipped, better_fit(norm, convert, slice(None)) + digits, counts & (digits > 0), shortfall]


def _are_suspect(sums: Floats) -> Mask:
    """Judge parts by their sums: the number of stations, and then the `_terms` of each conversion.

    Stations share their droughts, so any number of dry ones is no proof. Their decimals must tell too, or together
    they must have less rain than a drought leaves.
    """
    stations, terms = sums[0], sums[1:].reshape(-1, 5, sums.shape[1])
    votes, for_slip, evidence, telltale, shortfall = terms.swapaxes(0, 1)
    enough = np.maximum(np.where(stations >= MANY_STATIONS, EVIDENCE_OF_MANY, EVIDENCE_OF_FEW), EVIDENCE_EACH * votes)
    agree = (for_slip > 1) & (for_slip >= AGREEING * votes)  # One reading alone says nothing of its file.
    return np.asarray((agree & (evidence >= enough) & ((shortfall > 0) | (2 * telltale > votes))).any(axis=0))


def _votes(norm: Norm, convert: Conversion) -> tuple[Mask, Mask]:
    """The readings in which this slip would show, and those of them that look slipped.

    A zero where much is usual counts against a slip: it is what a true drought brings.
    """
    readings, usual, everywhere = norm.readings, norm.usual, slice(None)
    counts = norm.distance_of(usual / convert.factor + convert.zero, everywhere) > TELLING
    looks_slipped = norm.distance_of(convert(readings.value), everywhere) < np.minimum(FAR, norm.distance + 1)
    looks_slipped &= norm.distance > TELLING / 2
    if readings.variable.is_amount:
        # A catch can truly grow twentyfold, so a slip of a thousand must explain over half of the ratio's logarithm.
        times = max(TENFOLD, max(convert.factor, 1 / convert.factor) ** 0.5)
        looks_slipped &= np.maximum(readings.value, usual) > times * np.minimum(readings.value, usual)
        if convert.factor < 1:  # La Niña can bring a dry month ten times its usual rain, but no more than a wet one's.
            wet = readings.quantile(0.75)
            counts &= usual / convert.factor > 2 * BEYOND_A_WET_MONTH * wet
            looks_slipped &= readings.value > BEYOND_A_WET_MONTH * wet
    return counts, counts & looks_slipped & ~readings.is_nil
