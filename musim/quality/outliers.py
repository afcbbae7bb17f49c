"""Values far from what their season brings, and values that a change of unit would explain."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.quality.series_arrays import Readings, group_sum, number_runs
from musim.variables import Range, Variable

FAR = 4.5  # Spreads from which a value is an outlier. The wet dry seasons of La Niña reach 4 in BMKG's records.
NEAR = 2.5  # Spreads within which a converted value is ordinary; a judgement.
FEWEST_MONTHS = 12  # Values without which a series has no spread; a judgement.
FEWEST_YEARS = 4  # Values without which a calendar month has no median of its own; a judgement.
NORMAL_75 = 1.1503  # Three quarters of a normal distribution lie within this many standard deviations.
SLIPPED_YEAR = 5.0  # Times its median from which a wet month looks tenfold: half of ten.
DELUGE = 1500.0  # mm in a month. An Indonesian gauge does not see four such months in a year.
# Where a converted value must land to explain an impossible one; a judgement for the tropics.
EVERYDAY: dict[str, Range] = {"°C": (10, 40), "%": (10, 100)}

Conversion = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Norm:
    """What each reading's season brings, on the scale of `Readings.even`. NaN where the series is too short to say."""

    centre: Floats
    spread: Floats

    def distance(self, level: Floats) -> Floats:
        """How many spreads each level is from its centre."""
        return np.abs(level - self.centre) / self.spread


def seasonal_norm(readings: Readings) -> Norm:
    """The calendar month's median, or the whole series' until that month has been seen four times.

    The spread is the upper quartile of the distances from that centre, scaled to a normal standard deviation: the
    series' own, or that of the month and its two neighbours if larger, since a monsoon's onset varies more than its
    height. Its floor is about the mean of the distances that are not zero, for series that mostly repeat one value.
    """
    season = readings.station * 12 + readings.month % 12
    seen = np.bincount(season)[season]
    months = np.bincount(readings.station)[readings.station]
    by_season, overall = _quantile(readings.level, season, 0.5), _quantile(readings.level, readings.station, 0.5)
    centre = np.where(seen >= FEWEST_YEARS, by_season[season], overall[readings.station])
    distance = np.abs(readings.level - centre)
    known = np.where(seen >= FEWEST_YEARS, distance, 0)
    monthly = np.nan_to_num(_quantile(known, season, 0.75, multiple=12)).reshape(-1, 12)
    around = (np.roll(monthly, 1, axis=1) + 2 * monthly + np.roll(monthly, -1, axis=1)).ravel() / 4
    quartile = np.maximum(_quantile(distance, readings.station, 0.75)[readings.station], around[season])
    # A median of few values is itself uncertain, and lies closer to them than to the next.
    spread = quartile / NORMAL_75 * (1 + 2 / np.where(seen >= FEWEST_YEARS, seen, months))
    spread = np.maximum(spread, readings.station_sum(distance) / (readings.station_sum(distance > 0) + 6))
    finest = 1e-9 * centre if readings.variable.is_amount else 10.0 ** (1 - readings.variable.decimals)
    spread = np.maximum(spread, finest)
    return Norm(centre, np.where((months >= FEWEST_MONTHS) & (spread > 0), spread, np.nan))


def _quantile(values: Floats, groups: Integers, share: float, multiple: int = 1) -> Floats:
    """By group number; NaN for a group with no values. The length is a multiple of `multiple`."""
    found = pd.Series(values).groupby(groups).quantile(share)
    table = np.full((groups.max(initial=0) // multiple + 1) * multiple, np.nan)
    table[found.index.to_numpy(np.int64)] = found.to_numpy()
    return table


def outliers(readings: Readings, norm: Norm) -> Mask:
    """Flag values more than 4.5 spreads from their calendar month's median."""
    return norm.distance(readings.level) > FAR


def unit_slips(readings: Readings, norm: Norm) -> Mask:
    """Outliers that another unit makes ordinary, and that lie clear of the series' whole range, as no storm does."""
    low, high = (_quantile(readings.value, readings.station, share)[readings.station] for share in (0.1, 0.9))
    reach = 2 * (high - low)
    stray = outliers(readings, norm) & ((readings.value > high + reach) | (readings.value < low - reach))
    found = np.zeros(len(stray), dtype=bool)
    for convert in _conversions(readings.variable) if stray.any() else ():
        converted = convert(readings.value)
        vanishes = (converted < low) & readings.variable.is_amount
        found |= stray & ~vanishes & (norm.distance(readings.even(converted)) < NEAR)
    return found | _years_in_tenths(readings, norm) if readings.variable.name == "rainfall" else found


def _years_in_tenths(readings: Readings, norm: Norm) -> Mask:
    """Flag the years of rain that are tenfold.

    Files come by the year, and a dry month times ten looks like a wet one: only the whole year shows the slip.
    """
    year = number_runs(readings.station, readings.month // 12)
    usual = norm.centre**3
    wet = usual >= 50
    tenfold = group_sum(wet & (readings.value > SLIPPED_YEAR * usual), year)
    against_its_past = (tenfold >= 4) & (tenfold >= 0.6 * group_sum(wet, year))
    against_any_climate = group_sum(readings.value > DELUGE, year) >= 4  # For a record that is in tenths throughout.
    return np.asarray((against_its_past | against_any_climate) & ~readings.is_nil)


def impossible_slips(values: Floats, variable: Variable) -> Mask:
    """Which impossible values another unit would explain. They need no history: 82 °C is 27.8 °C written in °F."""
    low, high = EVERYDAY.get(variable.unit, (0, variable.possible[1] / 4))
    found = np.zeros(len(values), dtype=bool)
    for convert in _conversions(variable):
        found |= (convert(values) > low) & (convert(values) < high)
    return found & ~np.isin(values, (999, 999.9, 8888, 9999))  # Those are codes for a missing value.


def _conversions(variable: Variable) -> list[Conversion]:
    """The conversions from the units that a value may have been written in."""
    decimal_point: list[Conversion] = [lambda tenths: tenths / 10, lambda tens: tens * 10]
    by_unit: dict[str, list[Conversion]] = {
        "°C": [*decimal_point, lambda fahrenheit: (fahrenheit - 32) / 1.8, lambda kelvin: kelvin - 273.15],
        "%": [*decimal_point, lambda fraction: fraction * 100],
        "m": [*decimal_point, lambda centimetres: centimetres / 100],
        # A flood or a catch can truly be ten times the usual.
        "m³/s": [lambda litres: litres / 1000],
        "kg": [lambda grams: grams / 1000],
    }
    return by_unit.get(variable.unit, decimal_point)
