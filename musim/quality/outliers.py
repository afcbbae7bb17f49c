"""Values far from what their season brings, and those among them that are too far to believe."""

from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Mask
from musim.periods import Frequency
from musim.quality.norms import Norm
from musim.quality.series_arrays import Readings

FAR = 4.5  # Spreads from which a value is an outlier. The wet dry seasons of La Niña reach 4 in BMKG's records.
NEAR = 2.5  # Spreads within which a value is ordinary; a judgement.
RECORD_SKIPS = 120  # The record passes over one more extreme for each this many values, as that may be a slip too.
FEWEST_FOR_A_RECORD, FEWEST_FOR_A_RANGE = 4, 8  # Values; judgements.
HEAVY_RAIN = 200.0  # mm in a month. A dry season can bring less, however rare that is; a judgement.


@dataclass(frozen=True)
class Reach:
    """How far a true value can go. Each kind of variable has its own measure."""

    degrees: float  # A temperature, from its median, or beyond the record if there is no spread.
    times: float  # An amount, as a multiple of the record high or a fraction of the record low.
    ranges: float  # Anything else, beyond the record, in widths of the record's range.
    rain: float  # The mm that rain must pass, as well as twice its record.


# Judgements, checked on the records of docs/quality.md. A series of under a year may not have met its seasons yet.
REACH: dict[Frequency, Reach] = {
    "year": Reach(degrees=2.5, times=4, ranges=4, rain=2000),
    "month": Reach(degrees=2.5, times=3, ranges=1, rain=1000),
    "day": Reach(degrees=10, times=8, ranges=3, rain=500),
}
FIRST_YEAR_REACH: dict[Frequency, Reach] = {
    "month": Reach(degrees=6, times=30, ranges=8, rain=1000),
    "day": Reach(degrees=12, times=50, ranges=10, rain=500),
}
_YEAR = {"month": 12, "day": 365}


def outliers(norm: Norm) -> Mask:
    """Flag values more than 4.5 spreads from their calendar month's median.

    Days get no such flag, because every storm would earn it.
    """
    return (norm.distance > FAR) & (norm.readings.frequency != "day")


def beyond_belief(norm: Norm, local: Norm) -> Mask:
    """The values that lie so far from the series' others that they are very probably wrong.

    A zero never is: a port may close and a river may run dry. A series too short for a spread is judged by its
    record alone. `local` is the norm that allows for how wet the month was at the other stations.
    """
    readings, frequency = norm.readings, norm.readings.frequency
    found = _out_of_reach(norm, REACH[frequency])
    if (first_year := readings.count < _YEAR.get(frequency, 0)).any():
        found = np.where(first_year, _out_of_reach(norm, FIRST_YEAR_REACH[frequency]), found)
    near = norm.distance <= (NEAR if readings.variable.name == "rainfall" else FAR)
    found &= ~near & (readings.count >= FEWEST_FOR_A_RECORD)
    if readings.variable.name == "rainfall":  # Its record says little: one season's is another's everyday.
        found |= outliers(norm) & outliers(local) & (np.maximum(readings.value, norm.usual) >= HEAVY_RAIN)
    return np.asarray(found & ~readings.is_nil)


def _out_of_reach(norm: Norm, reach: Reach) -> Mask:
    readings, value, variable = norm.readings, norm.readings.value, norm.readings.variable
    low, high = _record(readings)
    beyond = np.maximum(value - high, low - value)
    if variable.unit == "°C":
        # Two slips can move a month's median, which must not put its true values in doubt.
        off = np.minimum(np.abs(value - norm.centre), 2 * np.abs(value - readings.quantile(0.5)))
        return np.asarray(np.where(np.isnan(norm.spread), beyond, off) >= reach.degrees)
    if variable.name == "rainfall":
        return np.asarray((value > np.maximum(2 * high, reach.rain)) | _a_year_too_dry(readings, low, reach))
    if variable.is_amount:
        # Amounts truly collapse more often than they soar. A record of zeros says nothing of what a catch can be.
        return np.asarray(((value > reach.times * high) & (high > 0)) | (value < low / (2 * reach.times)))
    return np.asarray((beyond > reach.ranges * (high - low)) & (readings.count >= FEWEST_FOR_A_RANGE))


def _a_year_too_dry(readings: Readings, low: Floats, reach: Reach) -> Mask:
    return (readings.value < low / reach.times) & (readings.frequency == "year")


def _record(readings: Readings) -> tuple[Floats, Floats]:
    """The lowest and the highest value of each reading's series, apart from the most extreme few."""
    skipped = 1 + readings.count // RECORD_SKIPS
    return readings.ranked(skipped), readings.ranked(readings.count - 1 - skipped)
