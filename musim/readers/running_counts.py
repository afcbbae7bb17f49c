"""A logger's rain: an amount per interval, or a running count that resets once a day, and glitches and restarts."""

from typing import Literal

import numpy as np

from musim.arrays import Floats, Integers, Mask
from musim.subdaily import DAY_SECONDS

# All judgements. Of the readings that follow a wet one, amounts fall in a third or more, at any hour. A count falls
# only at its reset, but for a few glitches, and stands for hours.
_MOST_STRAY_IN_A_COUNT, _FEWEST_STRAY_IN_AMOUNTS = 0.1, 0.2
_FEWEST_HOURS_STANDING, _FEWEST_READINGS = 3, 6
_LONGEST_GLITCH = 3  # readings
_MOST_SHOWERS = 200  # enough to tell what the readings are
_RESET_SLACK = 3600  # seconds by which a reset may be seen late


def kind_of(time: Integers, value: Floats, minutes: float) -> Literal["interval", "running"] | None:
    """Which of the two one station's readings are; None if they do not show it, and it matters."""
    wet = value[:-1] > 0
    falls, count = wet & (value[1:] < value[:-1]), int(wet.sum())
    stray = int((falls & ~_at_reset(time, falls)[1:]).sum())
    changes = bool((value[1:] != value[:-1]).any())
    stands = count >= _FEWEST_READINGS and count * minutes / 60 >= _FEWEST_HOURS_STANDING * max(falls.sum(), 1)
    if changes and stands and stray <= _MOST_STRAY_IN_A_COUNT * count:
        return "running"
    is_moot = not (wet & (value[1:] > 0)).any()  # showers of one reading each add up to the same either way
    never_resets = not changes and time[-1] - time[0] > DAY_SECONDS
    return "interval" if is_moot or never_resets or stray >= max(2, _FEWEST_STRAY_IN_AMOUNTS * count) else None


def likelier_kind(value: Floats) -> Literal["interval", "running"]:
    """The guess for readings that do not show their kind: a count rises far more often than it falls."""
    changes = np.diff(value)[value[:-1] > 0]
    return "running" if (changes > 0).sum() > 2 * (changes < 0).sum() else "interval"


def is_last_hours_rain(value: Floats, minutes: float) -> bool:
    """Whether each reading is the rain of the whole hour before it, so that their sum counts it many times over.

    Then a shower's readings add up to the same from whichever minute of the hour they are taken.
    """
    per_hour = round(60 / minutes)
    edges = np.flatnonzero(np.diff(value > 0, prepend=False, append=False))
    showers = [value[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)][:_MOST_SHOWERS]
    if per_hour < 2 or len(showers) < 3 or not any(np.ptp(shower) for shower in showers):
        return False
    sums = np.array([np.bincount(np.arange(len(shower)) % per_hour, shower, per_hour) for shower in showers])
    return bool(np.mean(np.ptp(sums, axis=1) <= 0.02 * sums.max(axis=1)) > 0.8)


def _at_reset(time: Integers, falls: Mask) -> Mask:
    """Which readings are the first after the time of day at which the values fall most often, or soon after it."""
    if not falls.any():
        return np.zeros(len(time), dtype=bool)
    since = (time - _reset_time(time, falls)) % DAY_SECONDS
    return np.asarray((since < _RESET_SLACK) | (since < np.diff(time, prepend=time[0])))


def _reset_time(time: Integers, falls: Mask) -> int:
    """The second of the day at which the values fall most often."""
    return int(np.bincount(time[1:][falls] % DAY_SECONDS // 60).argmax()) * 60


def rises(time: Integers, count: Floats, minutes: float) -> Floats:
    """The rain that a running count shows since each reading before. The first is NaN, unless a reset precedes it."""
    count = _without_glitches(time, count)
    before = np.append(np.nan, count[:-1])
    falls = count < before
    at_reset = _at_reset(time, falls[1:])
    # A count that sinks a little, or that falls on at the next reading, has not begun again.
    is_restart = falls & (at_reset | (count < before / 2)) & ~np.append(falls[1:], False)
    is_restart |= _punctual_resets(time, count, falls, minutes)
    return np.where(is_restart, count, np.maximum(count - before, 0)).round(9)


def _punctual_resets(time: Integers, count: Floats, falls: Mask, minutes: float) -> Mask:
    """The first reading of each count, if the logger always resets on time. Heavy rain can hide the fall itself."""
    if falls.sum() < 2:
        return np.zeros(len(time), dtype=bool)
    since = (time - _reset_time(time, falls[1:])) % DAY_SECONDS
    is_first = since < np.diff(time, prepend=time[0] - 60 * minutes)
    survives = is_first[1:] & (count[1:] == count[:-1]) & (count[1:] > 0)
    is_punctual = falls[is_first].sum() >= 0.8 * falls.sum() and survives.sum() <= 0.05 * falls.sum()
    is_days_total = is_first[1:][count[1:] != count[:-1]].all()  # repeated on each of the day's rows
    return np.asarray(is_first & (is_punctual or is_days_total))


def _without_glitches(time: Integers, count: Floats) -> Floats:
    """The count with short dips and single spikes, after which it carries on where it was, made level."""
    count = count.copy()
    falls = np.diff(count) < 0
    at_reset = _at_reset(time, falls)
    for fall in np.flatnonzero(falls) + 1:
        before, after = count[fall - 1], count[fall + 1 : fall + 1 + _LONGEST_GLITCH]
        # At the reset, only a single zero between equal counts is a glitch.
        back = np.flatnonzero((after[:1] == before) & (count[fall] == 0) if at_reset[fall] else after >= before)
        if count[fall] < before and len(back):
            count[fall : fall + 1 + back[0]] = before
        elif fall > 1 and not at_reset[fall] and count[fall - 2] <= count[fall] < before:
            count[fall - 1] = count[fall - 2]
    return count
