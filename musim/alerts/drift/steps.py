"""The likeliest step in each row of departures, and whether it has ended.

A step's score is the weighted mean after it less that before it, in standard errors. Taking the best start makes it
the generalised likelihood ratio, a CUSUM that need not be told the step's size. It is written here because the
change-point libraries take neither gaps nor weights, and work on one series at a time.
"""

import numpy as np

from musim.alerts.drift.panel import blocks, divide
from musim.alerts.drift.sums import Sums
from musim.arrays import Floats, Integers

# The constants below are judgements, checked for false alerts by benchmarks/drift.py.
# A step older than this is the baseline, and raises nothing.
RECENT_MONTHS = 30
# The fewest observed months before a step and after it.
MIN_BEFORE, MIN_AFTER = 8, 3
# The score at which an old step starts a new baseline, and how many such steps are looked for.
OLD_STEP_SCORE, OLD_STEPS = 3.0, 3
# How many months later than first thought a step may turn out to have begun.
REFINED_MONTHS = 8
# The log likelihood ratio at which a fault has ended: odds of 55 to 1.
RECOVERY_EVIDENCE = 4.0


def recent_steps(sums: Sums, first: Integers, min_size: Floats) -> tuple[Integers, Integers]:
    """For each row: the column where its baseline begins, and the likeliest start of a step in recent months.

    The baseline begins at `first`, or after the last old step. A shift that settled years ago is thus the baseline.
    """
    end, recent = np.full(len(first), sums.width), sums.width - RECENT_MONTHS
    for _ in range(OLD_STEPS):
        start = _best_start(sums, first, end, int(first.min()), 1)
        stop = np.where(start < recent, end, start)  # an old step may hide behind a recent one
        old = _best_start(sums, first, stop, int(first.min()), 1)
        step = sums.contrast(np.arange(len(first)), first, old, stop)
        settled = (old < recent) & (np.abs(step.score) >= OLD_STEP_SCORE) & (np.abs(step.size) >= 0.7 * min_size)
        if not settled.any():
            break
        first = np.where(settled, old, first)
    return first, _best_start(sums, first, end, max(recent, 0), MIN_BEFORE)


def refined_start(sums: Sums, row: int, first: int, start: int, direction: int) -> int:
    """The likeliest start of a row's step in that direction, near the `start` at which it was first found.

    A step is often found along with a few months of weather before it, which understate its size.
    """
    stop = min(start + 2 * REFINED_MONTHS, sums.width)
    starts = np.arange(min(start + REFINED_MONTHS, stop - 1), max(start - REFINED_MONTHS // 2, first) - 1, -1)
    _, weight_before, total_before = sums.totals(row, first, starts)
    months, weight_after, total_after = sums.totals(row, starts, stop)
    size = direction * (divide(total_after, weight_after) - divide(total_before, weight_before))
    fit = np.nan_to_num(size * np.sqrt(divide(weight_before * weight_after, weight_before + weight_after)))
    fit[months < MIN_AFTER] = 0
    return int(starts[fit.argmax()]) if fit.max(initial=0) > 0 else start


def further_step(sums: Sums, row: int, start: int, direction: int, threshold: float, min_size: float) -> int | None:
    """The column from which a row that stepped at `start` has clearly gone further the same way, if it has."""
    starts = np.arange(sums.width - 1, start, -1)
    contrast = sums.contrast(row, start, starts, sums.width)
    score = np.nan_to_num(direction * contrast.score)
    clear = (score >= threshold * caution(contrast.months_after)) & (direction * contrast.size >= min_size)
    clear &= np.minimum(contrast.months_before, contrast.months_after) >= MIN_AFTER
    best = int(score.argmax()) if len(starts) else None
    return int(starts[best]) if best is not None and clear[best] else None


def caution(months: Floats) -> Floats:
    """What multiplies the threshold: 1.8 for three months, falling to 1 for ten. Most short runs are weather."""
    return np.interp(months, (MIN_AFTER, 10), (1.8, 1))


def recovery(sums: Sums, row: int, first: int, start: int, min_size: float) -> int | None:
    """The column from which a row is back at its baseline, if its months since then show that beyond doubt.

    The evidence is the log likelihood ratio of "at the baseline" to "still shifted".
    """
    ends = np.arange(start + 1, sums.width)
    _, baseline, _ = sums.span(row, first, start)
    lasted, shifted, _ = sums.span(row, start, ends)
    months, after, variance = sums.span(row, ends, sums.width)
    evidence = np.nan_to_num(((after - shifted) ** 2 - (after - baseline) ** 2) / (2 * variance))
    left = np.sign(shifted - baseline) * (after - baseline)
    back = left < np.minimum(np.abs(shifted - baseline) / 3, min_size)
    evidence[(np.minimum(lasted, months) < MIN_AFTER) | ~back] = 0
    return int(ends[evidence.argmax()]) if evidence.max(initial=0) >= RECOVERY_EVIDENCE else None


def _best_start(sums: Sums, first: Integers, stop: Integers, earliest: int, min_before: int) -> Integers:
    """The least-squares start. Of equal ones, which a gap gives, the last is taken: it is an observed month.

    A step that is a month too young to report may win, or else its start would be put a month early.
    """
    rows, starts = np.arange(len(first))[:, None], np.arange(sums.width - 1, earliest - 1, -1)
    best = np.empty(len(first), np.int64)
    for part in blocks(len(first)):
        months_before, weight_before, total_before = sums.totals(rows[part], first[part, None], starts)
        months_after, weight_after, total_after = sums.totals(rows[part], starts, stop[part, None])
        explained = divide(total_before**2, weight_before) + divide(total_after**2, weight_after)
        enough = (months_before >= min_before) & (months_after >= MIN_AFTER - 1) & np.isfinite(explained)
        best[part] = starts[np.where(enough, explained, -1).argmax(axis=1)]
    return best
