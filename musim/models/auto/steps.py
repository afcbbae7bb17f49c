"""Quick moves to a level that the record has never held, such as a moved gauge or a collapsed fishery."""

from dataclasses import dataclass, replace

import numpy as np

from musim.arrays import Floats
from musim.distribution import Distribution, correlation_of
from musim.models.auto.departures import LEVEL_REACH, Departures, robust_spread, running_median
from musim.models.auto.smoothed_climatology import Cycle
from musim.models.base import Prediction
from musim.seasons import dry_shares, means_by_season
from musim.series import Series
from musim.variables import Variable

# The values that must follow a step before the old level is given up: a year of months, which no season can explain.
LASTING_VALUES = 12
FEWEST_BEFORE = 12  # Values that show the old level.
# A step's least size, in standard deviations of the record's own wandering. Chosen on the records in docs/forecast.md.
# Less will do once it has lasted, and less again across a gap of `LONG_GAP` periods, in which anything may change.
LEAST_SIZE, LEAST_LASTING_SIZE, LEAST_SIZE_OVER_GAP, LONG_GAP = 5.0, 3.5, 2.5, 24
# An amount's fall may take this many values, if it is of the larger size and has lasted since. A judgement. Other
# gradual moves are left to the members: only after such a fall do the old level's errors swamp the new level.
TRANSITIONS = (4, 12)
# After a long gap a move of the larger size is probably much older than its values, so these are enough. A judgement.
LASTING_OVER_GAP = 6
REFERENCE_YEARS = 3  # How much of the record on each side of a step measures it. A judgement.
# The chance that a recent step still holds is kept in this range, so that the 80% limits hold both levels.
LEAST_CHANCE, GREATEST_CHANCE = 0.2, 0.8
NEW_LEVEL_DOUBT = 0.05  # How far a recent level may yet settle: a share of the offset, or of an amount. A judgement.


@dataclass(frozen=True)
class Step:
    """From position `at` on, values are `factor` times what they were, plus `offset`. `since` values show it.

    The periods from `left` to `at` belong to neither level: they are a gap, or the move itself. Once it
    `has_lasted`, the old level is given up.
    """

    at: int
    since: int
    factor: float
    offset: float
    left: int
    has_lasted: bool

    def moved(self, values: Floats) -> Floats:
        """What values at the old level would be at the new one."""
        return self.factor * values + self.offset

    def at_new_level(self, series: Series) -> Series:
        """The series as if it had always been at the new level."""
        earlier = np.clip(self.moved(series.values[: self.left]), *series.variable.bounds)
        between = np.full(self.at - self.left, np.nan)
        return replace(series, values=np.concatenate([earlier, between, series.values[self.at :]]))

    def at_old_level(self, series: Series) -> Series:
        """The series without the values since the step."""
        return replace(series, values=np.where(np.arange(len(series.values)) < self.at, series.values, np.nan))

    def either_level(self, old: Prediction, variable: Variable) -> Prediction:
        """A mixture of the forecast at the old level and the same at the new one.

        With nothing else known, a change that has lasted k periods is the less likely to last h more the larger h is
        beside k. The chance is taken as √(k / (k + h)).
        """
        leads = np.arange(1, len(old.mean) + 1)
        chance = np.clip(np.sqrt(self.since / (self.since + leads)), LEAST_CHANCE, GREATEST_CHANCE)
        mean = np.clip(self.moved(old.mean), *variable.bounds)
        gap, old_sd = mean - old.mean, old.distribution.sd
        new_sd = np.hypot(self.factor * old_sd, NEW_LEVEL_DOUBT * (mean if self.factor != 1 else gap))
        sd = np.sqrt((1 - chance) * old_sd**2 + chance * new_sd**2)
        between = (np.minimum.outer(chance, chance) - np.outer(chance, chance)) * np.outer(gap, gap)
        correlation = correlation_of(between + old.correlations * np.outer(sd, sd))
        mixture = old.distribution.mixed(Distribution.of(mean, new_sd, variable), chance)
        return Prediction(old.mean + chance * gap, mixture.quantiles, correlation)


def measured(series: Series, at: int, transition: int = 0) -> Step | None:
    """The step at a given position: a factor for an amount, else an offset. None if either side has no value.

    The `transition` periods before it are not counted.
    """
    reach = REFERENCE_YEARS * max(series.season, LASTING_VALUES // REFERENCE_YEARS)
    seen, cycle = np.flatnonzero(np.isfinite(series.values)), Cycle.of(series)
    before, after = seen[seen < at - transition][-reach:], seen[seen >= at]
    if not (len(before) and len(after)):
        return None
    since, after, left = len(after), after[:reach], int(before[-1]) + 1
    usual = means_by_season(series.values[before], cycle.slot(before), cycle.slots)[cycle.slot(after)]
    if series.variable.is_amount and usual.sum() > 0:
        return Step(at, since, float(series.values[after].sum() / usual.sum()), 0.0, left, since >= LASTING_VALUES)
    return Step(at, since, 1.0, float(np.mean(series.values[after] - usual)), left, since >= LASTING_VALUES)


def found(series: Series) -> Step | None:
    """The record's plainest step, if it is large, quick, to a new level, and still holds at the end."""
    departures = Departures.of(_open_seasons(series))
    values, time, level = departures.values, departures.time, running_median(departures.values)
    for transition in (0, *TRANSITIONS) if series.variable.is_amount else (0,):
        split = _plainest(values, level, transition)
        if split is None:
            return None
        least = LEAST_LASTING_SIZE if len(values) - split >= LASTING_VALUES else LEAST_SIZE
        if over_gap := time[split] - time[split - 1] > LONG_GAP:
            least = LEAST_SIZE_OVER_GAP
        before, after = values[: split - transition], values[split:]
        if transition and _median(after) > _median(before[-FEWEST_BEFORE:]):
            continue
        if _is_step(before, after, LEAST_SIZE if transition else least):
            step = measured(series, int(time[split]), int(time[split] - time[split - transition]))
            is_old = over_gap and len(after) >= LASTING_OVER_GAP and _is_step(before, after, LEAST_SIZE)
            return replace(step, has_lasted=True) if step and is_old else step
    return None


def _open_seasons(series: Series) -> Series:
    """The series without the times of year that are always dry or closed, which cannot show a level."""
    cycle = Cycle.of(series)
    slot = cycle.slot(np.arange(len(series.values)))
    closed = dry_shares(series.values, slot, cycle.slots) == 1
    if not series.variable.is_amount or not closed.any() or not (series.values > 0).any():
        return series
    return replace(series, values=np.where(closed[slot], np.nan, series.values))


def _plainest(values: Floats, level: Floats, transition: int) -> int | None:
    """The first value after the largest move that takes so many values and has not been undone. None if too short."""
    splits = np.arange(FEWEST_BEFORE + transition, len(values) - (LASTING_VALUES - 1 if transition else 1))
    if not len(splits):
        return None
    sums, ends = np.append(0.0, np.cumsum(values)), np.minimum(splits + LASTING_VALUES, len(values))
    counts, lefts = ends - splits, splits - transition
    jumps = (sums[ends] - sums[splits]) / counts - (sums[lefts] - sums[lefts - FEWEST_BEFORE]) / FEWEST_BEFORE
    latest = np.where(counts < LASTING_VALUES, values[-1], level[-1])
    lasting = (latest - level[lefts - LEVEL_REACH]) * jumps > jumps**2 / 2
    return int(splits[np.argmax(lasting * jumps**2 * counts / (counts + FEWEST_BEFORE))])


def _is_step(before: Floats, after: Floats, least: float) -> bool:
    old = _median(before[-FEWEST_BEFORE:])
    before, after = before - old, after - old
    jump, lag = _median(after[:LASTING_VALUES]), min(LASTING_VALUES, len(before) // 3)
    wandering = robust_spread((before[lag:] - before[:-lag])[None, :])[0] / np.sqrt(2)
    if abs(jump) <= least * wandering + 1e-6 * abs(old):
        return False
    sudden = (after[:2].mean() - before[-2:].mean()) / jump > 0.6
    latest = after[-1] if len(after) < LASTING_VALUES else _median(after[-LEVEL_REACH:])
    holds = latest / jump > 0.5 and np.mean(after / jump > 0.5) >= 0.75
    return bool(sudden and holds and (running_median(before) / jump).max() < 0.6)


def _median(values: Floats) -> float:
    ordered = np.sort(values)  # Five times as quick as np.median on so few.
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
