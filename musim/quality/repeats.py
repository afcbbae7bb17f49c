"""Values that recur too exactly: a stuck instrument, a report sent twice, a year pasted over another.

Equal values are common in rounded data, above all in tropical temperatures, which hardly change. So each
check asks how likely its ties are by chance in that series, and not merely how many there are.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from musim.arrays import Floats, Mask
from musim.quality.series_arrays import Readings, group_sum, number_runs

# These are judgements, set while looking at BMKG's records (see docs/quality.md).
ALWAYS_FLAT = 12  # Equal readings on end that are a flat line in any series.
SHORTEST_FLAT = 3  # And the fewest that can be one.
FLAT_CHANCE = 1e-5  # The chance under which a run of one value is flagged.
MONTH_CHANCE = 3e-4  # The same for a repeated month,
YEAR_CHANCE = 1e-7  # and for a repeated year, which has more ways to arise by chance.
SHORTEST_COPY = 3  # The fewest months of a repeated year.
YEARS_BACK = 5  # How far back its original is sought.


def repeats(variables: Mapping[str, Readings]) -> Iterator[tuple[str, str, Mask]]:
    """Each check of monthly values, as the variable, the flag, and the readings that earn it."""
    chances = [tie_chance(readings) for readings in variables.values()]
    resent = repeated_months(list(variables.values()), chances)
    for (name, readings), chance, repeated in zip(variables.items(), chances, resent, strict=True):
        flat = flat_lines(readings)
        copied = repeated_years(readings, chance) & ~flat
        yield name, "flat_line", flat
        yield name, "repeated_year", copied
        yield name, "repeated_month", repeated & ~flat & ~copied


def flat_lines(readings: Readings) -> Mask:
    """Runs of one value: 12 readings always, and fewer if p^(length - 1) is under FLAT_CHANCE.

    p is how often the rest of the series repeats its last value, starting from 1 in 10. A run continues over gaps.
    Zeros of an amount count only when they fill 12 months on end, which no dry or closed season does.
    """
    ties = np.zeros(len(readings.value), dtype=bool)
    after_gap = np.diff(readings.month) > 1
    ties[1:] = (np.diff(readings.value) == 0) & (np.diff(readings.station) == 0) & ~(readings.is_nil[1:] & after_gap)
    run = np.cumsum(~ties)
    length = np.bincount(run)[run]
    ordinary = (length < ALWAYS_FLAT) & ~readings.is_nil
    other_ties = np.maximum(readings.station_sum(ties & ordinary) - (length - 1), 0)
    others = np.maximum(readings.station_sum(ordinary) - length, 0)
    unlikely = (length - 1) * np.log((other_ties + 1) / (others + 10)) < np.log(FLAT_CHANCE)
    return np.asarray((length >= ALWAYS_FLAT) | (ordinary & unlikely & (length >= SHORTEST_FLAT)))


def tie_chance(readings: Readings) -> Floats:
    """The logarithm of the chance that another month has exactly this value.

    With normal changes of mean size d, a value rounded to a step s recurs with chance s / (πd). d is the lesser of the
    month-to-month and the year-to-year change, so that neither persistence nor seasonality makes a tie look rare.
    """
    change = np.fmin(_mean_change(readings, 1), _mean_change(readings, 12))
    step = readings.even(readings.value + _rounding_step(readings)) - readings.level
    chance = step / (np.pi * change)
    # Where changes are a step or so, the formula fails and a tie says nothing.
    return np.log(np.where((chance > 0) & (chance < 0.25) & ~readings.is_nil, chance, 1.0))


def _mean_change(readings: Readings, months: int) -> Floats:
    change = np.nan_to_num(np.abs(readings.level - readings.even(readings.earlier(months))))
    changes = readings.station_sum(change > 0)
    return readings.station_sum(change) / np.where(changes >= 6, changes, np.nan)


def _rounding_step(readings: Readings) -> Floats:
    """The place of each value's last digit, no finer than the variable is measured: 0.1 for 27.3, 100 for 1200."""
    step = np.full(len(readings.value), 10.0**-readings.variable.decimals)
    rounder = np.arange(len(step))
    for power in range(1 - readings.variable.decimals, 7):
        multiples = readings.value[rounder] / 10.0**power
        rounder = rounder[np.abs(multiples - np.round(multiples)) < 1e-6]
        step[rounder] = 10.0**power
    return step


def repeated_years(readings: Readings, chance: Floats) -> Mask:
    """Runs of months that equal the same months of one of the last five years. The later copy is flagged."""
    found = np.zeros(len(readings.value), dtype=bool)
    for years in range(1, YEARS_BACK + 1):
        earlier = readings.earlier(12 * years)
        paired = np.flatnonzero(~np.isnan(earlier))
        same = readings.value[paired] == earlier[paired]
        run = number_runs(readings.station[paired], same)[same]
        tied = paired[same]
        long_enough = np.bincount(run)[run] >= SHORTEST_COPY
        found[tied[long_enough & (group_sum(chance[tied], run) < np.log(YEAR_CHANCE))]] = True
    return found


def repeated_months(variables: Sequence[Readings], chances: Sequence[Floats]) -> list[Mask]:
    """Months in which all that a station reports equals the month before, or the same month a year before."""
    report = pd.factorize(np.concatenate([readings.key for readings in variables]))[0].astype(np.int64)
    value = np.concatenate([readings.value for readings in variables])
    chance = np.concatenate(chances)
    found = np.zeros(len(value), dtype=bool)
    for months in (1, 12):
        earlier = np.concatenate([readings.earlier(months) for readings in variables])
        same = value == earlier
        differences = group_sum(~same & ~np.isnan(earlier), report)
        found |= same & (differences == 0) & (group_sum(chance * same, report) < np.log(MONTH_CHANCE))
    return np.split(found, np.cumsum([len(readings.value) for readings in variables])[:-1])
