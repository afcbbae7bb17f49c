"""Values that another unit, or a moved decimal point, would explain."""

from typing import NamedTuple

import numpy as np

from musim.arrays import Floats, Integers, Mask
from musim.quality.norms import Norm
from musim.quality.outliers import FAR, HEAVY_RAIN, NEAR
from musim.quality.series_arrays import Readings, group_sum, number_runs
from musim.variables import Range, Variable

TENFOLD = 5.0  # Times its median from which an amount looks ten times too large: half of ten.
WET_MONTH = 50.0  # mm. Ten times a drier month's median is still an ordinary month's rain.
DRY_MONTH = 100.0  # mm, as in Oldeman's climate classes. El Niño can leave such a month with no rain at all.
DROUGHT_LEAVES = 0.2  # The share of the usual rain above that which a drought leaves a region; a judgement.
DELUGE = 1500.0  # mm in a month. An Indonesian gauge does not see four such months in a year.
# The evidence from which a record rain is taken for ten times the truth. Chosen on BMKG's network, where all but a
# few true records stay under it (see docs/quality.md).
BETTER_AS_A_TENTH = 5.0
BETTER_WITHOUT_A_ZERO = 8.0  # The same for a value with all its usual digits, which such a slip seldom has.
# What it counts for, on the same scale, that a value has one decimal too few or too many. One true value in ten ends in
# a zero, and 2·ln(10) is 4.6.
TELLTALE_DIGIT = 4.0
# Where a converted value must land to explain an impossible one; a judgement for the tropics.
EVERYDAY: dict[str, Range] = {"°C": (10, 40), "%": (10, 100)}


class Conversion(NamedTuple):
    """From a unit that a value may have been written in, to the variable's own."""

    factor: float
    zero: float = 0.0

    def __call__(self, values: Floats) -> Floats:
        return (values - self.zero) * self.factor


_A_TENTH = Conversion(0.1)
_DECIMAL_POINT = (_A_TENTH, Conversion(10))
_THOUSANDS = (Conversion(0.001), Conversion(1000))
_BY_UNIT = {
    "°C": (*_DECIMAL_POINT, Conversion(1 / 1.8, 32), Conversion(1, 273.15)),
    "%": (*_DECIMAL_POINT, Conversion(100)),
    "m": (*_DECIMAL_POINT, Conversion(0.01)),
    "mm": (*_DECIMAL_POINT, Conversion(25.4)),
    # A flood or a catch can truly be ten times the usual.
    "m³/s": _THOUSANDS,
    "kg": _THOUSANDS,
}


def conversions(variable: Variable) -> tuple[Conversion, ...]:
    """The conversions that would undo the usual slips in this variable."""
    return _BY_UNIT.get(variable.unit, _DECIMAL_POINT)


def better_fit(norm: Norm, convert: Conversion, rows: Integers | slice) -> Floats:
    """How much better those readings fit their season when converted: the fall in their squared distances.

    That is twice the log of a likelihood ratio. With `telltale_digits` it is the evidence for a slip.
    """
    fall = norm.distance[rows] ** 2 - norm.distance_of(convert(norm.readings.value[rows]), rows) ** 2
    return np.where(np.isnan(fall), 0.0, fall)


def telltale_digits(readings: Readings, convert: Conversion) -> Floats:
    """The evidence in each reading's decimals. Only rain's count: another unit changes how many it has."""
    if readings.variable.name != "rainfall":
        return np.zeros(len(readings.value))
    return np.asarray(TELLTALE_DIGIT * ((readings.extra_decimals * (convert.factor - 1) > 0) & ~readings.is_nil))


def worst_drought(norm: Norm) -> Floats:
    """The least rain that a regional drought leaves. At an arid station a month is dry under half of its wettest."""
    station = norm.readings.station
    wettest = np.zeros(station.max(initial=0) + 1)
    np.maximum.at(wettest, station, norm.usual)
    return np.asarray(DROUGHT_LEAVES * np.maximum(norm.usual - np.minimum(DRY_MONTH, wettest[station] / 2), 0))


def has_storms(norm: Norm) -> bool:
    """Whether these are days of a variable whose days are often ten times the usual, so that no slip shows."""
    return norm.readings.frequency == "day" and norm.readings.variable.unit not in EVERYDAY


def unit_slips(norm: Norm) -> Mask:
    """Flag outliers that another unit makes ordinary, and that lie clear of the series' range, as no storm does."""
    readings, variable = norm.readings, norm.readings.variable
    found = np.zeros(len(readings.value), dtype=bool)
    if has_storms(norm):
        return found
    value, low, high = readings.value, readings.quantile(0.1), readings.quantile(0.9)
    if variable.is_amount:
        stray = (value > np.maximum(high + 2 * (high - low), TENFOLD * norm.usual)) | (value < low / (2 * TENFOLD))
    else:
        stray = np.maximum(value - high, low - value) > 2 * (high - low)
    if is_monthly_rain(norm):
        stray &= (value > norm.usual) | (value < worst_drought(norm))
    rows = np.flatnonzero(stray & (norm.distance > FAR) & ~readings.is_nil)
    for convert in conversions(variable):
        converted = convert(value[rows])
        vanishes = (converted < low[rows] / 2) & variable.is_amount
        found[rows] |= ~vanishes & (norm.distance_of(converted, rows) < NEAR)
    return found | _years_in_tenths(norm) if is_monthly_rain(norm) else found


def tenfold_records(norm: Norm, local: Norm) -> Mask:
    """Flag rain above the station's record of which a tenth would fit its season much better.

    A true record falls in the wet season, where a tenth of it would be a drought. Or it comes in a month that was
    wet everywhere, so the tenth must also fit better by the `local` norm, which allows for that.
    """
    readings, value = norm.readings, norm.readings.value
    found = np.zeros(len(value), dtype=bool)
    if not is_monthly_rain(norm):
        return found
    rows = np.flatnonzero((value >= HEAVY_RAIN) & (value > norm.usual))
    needed = np.where(readings.extra_decimals[rows] < 0, BETTER_AS_A_TENTH, BETTER_WITHOUT_A_ZERO)
    better = np.minimum(better_fit(norm, _A_TENTH, rows), better_fit(local, _A_TENTH, rows))
    found[rows] = better + telltale_digits(readings, _A_TENTH)[rows] > needed
    record = np.zeros(readings.station.max(initial=0) + 1)
    np.maximum.at(record, readings.station, np.where(found, 0, value))
    return found & (value > record[readings.station])


def impossible_slips(values: Floats, variable: Variable) -> Mask:
    """Which impossible values another unit would explain. They need no history: 82 °C is 27.8 °C written in °F."""
    low, high = EVERYDAY.get(variable.unit, (0, variable.possible[1] / 4))
    found = np.zeros(len(values), dtype=bool)
    for convert in conversions(variable):
        found |= (convert(values) > low) & (convert(values) < high)
    return found & ~np.isin(values, (999, 999.9, 8888, 9999))  # Those are codes for a missing value.


def is_monthly_rain(norm: Norm) -> bool:
    return norm.readings.variable.name == "rainfall" and norm.readings.frequency == "month"


def _years_in_tenths(norm: Norm) -> Mask:
    """Flag the years of rain in which at least four, and 60%, of the wet months are tenfold.

    Files come by the year, and a dry month times ten looks like a wet one: only the whole year shows the slip.
    """
    readings, usual = norm.readings, norm.usual
    year = number_runs(readings.station, readings.month // 12)
    wet = usual >= WET_MONTH
    tenfold = group_sum(wet & (readings.value > TENFOLD * usual), year)
    against_its_past = (tenfold >= 4) & (tenfold >= 0.6 * group_sum(wet, year))
    against_any_climate = group_sum(readings.value > DELUGE, year) >= 4  # For a record that is in tenths throughout.
    return np.asarray((against_its_past | against_any_climate) & ~readings.is_nil)
