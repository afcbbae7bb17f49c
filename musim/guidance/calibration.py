"""How far guidance should move Musim's own forecast, judged on years that the calibration has not seen.

In anomalies, the blend is own + slope × (guidance - echo × own). `echo` is the regression of the guidance on Musim's
own forecast, so the bracket holds only what is new, and `slope` is the regression of Musim's errors on that. They are
written here, and not left to a library, because they work on sums, which can be pooled over neighbours and years.
"""

from typing import NamedTuple

import numpy as np

from musim.arrays import Floats
from musim.guidance.pairs import Pairs

# The constants here are judgements, checked with benchmarks/guidance.py.
FOLDS = 10  # Years are left out in this many groups; whole years, because neighbours share their weather.
OUT_OF_SEASON = 0.25  # The weight of a pair from the opposite time of year, where one from the same month has 1.
SEASON_WIDTH = 2.0  # In months: the standard deviation of the bell between the two.
LEAST_OWN_VARIANCE = 0.01  # Added to that of Musim's own anomalies, so that `echo` stays small where they are.
STATIONS_DIFFER = 0.25  # How far a station's slope may be expected to lie from its region's, as a share of it.
MOST_GAIN = 0.9  # Guidance that seems to leave less than a tenth of the variance has probably seen the answers.


class Calibration(NamedTuple):
    """For each lead: `slope` and `echo`, the share of the errors' variance that goes, and the guidance's weight.

    The weight is the guidance's part in how far the blend usually departs from the normal.
    """

    slope: Floats
    echo: Floats
    gain: Floats
    weight: Floats


def product_sums(pairs: Pairs, origin: int) -> Floats:
    """By fold and lead: the pairs' number, and the products of guidance (g), own forecast (o) and its error (e).

    Along the first axis they are n, gg, go, oo, ge, oe and ee. Pairs from the season of `origin` weigh most.
    """
    apart = np.abs((pairs.origins - origin + 6) % 12 - 6)
    weights = OUT_OF_SEASON + (1 - OUT_OF_SEASON) * np.exp(-0.5 * (apart / SEASON_WIDTH) ** 2)
    folds = (pairs.origins // 12 % FOLDS == np.arange(FOLDS)[:, None]) * weights
    g, o, e = (np.where(pairs.paired, part, 0.0) for part in (pairs.guidance, pairs.own, pairs.actual - pairs.own))
    return np.asarray(folds @ np.array([1.0 * pairs.paired, g * g, g * o, o * o, g * e, o * e, e * e]))


def calibrate(own: Floats, neighbours: Floats | float) -> Calibration:
    """The calibration from a station's `product_sums` and the weighted total of its neighbours'.

    The slope is cut back to the part of it that held in the years left out, first for the region and then, as far as
    its own pairs can tell, for the station. Guidance that did no good there gets none.
    """
    pooled = own + neighbours
    total = pooled.sum(axis=1, keepdims=True)
    unseen_slope, unseen_echo = _regression(total - pooled)
    hit, size = _moves(pooled, unseen_slope, unseen_echo)
    earned = np.clip(_ratio(hit, size), 0.0, 1.0)
    own_hit, own_size = _moves(own, unseen_slope, unseen_echo)
    doubt = _ratio(own[-1].sum(axis=0), own[0].sum(axis=0)) / STATIONS_DIFFER**2
    earned = np.clip(_ratio(own_hit + doubt * earned, own_size + doubt), 0.0, 1.0) * (earned > 0)
    slope, echo = (part[0] for part in _regression(total))
    _, gg, _, oo, _, _, ee = total[:, 0]
    slope = earned * slope
    echo = np.minimum(echo, _ratio(np.ones(len(slope)), slope))
    theirs, ours = slope * np.sqrt(gg), (1 - slope * echo) * np.sqrt(oo)
    gain = np.minimum(_ratio(earned * np.minimum(earned * size, hit), ee), MOST_GAIN) * (slope > 0)
    return Calibration(slope, echo, np.maximum(gain, 0.0), _ratio(theirs, theirs + ours))


def _regression(sums: Floats) -> tuple[Floats, Floats]:
    """The slope and the echo, neither below zero: guidance is never read upside down."""
    n, _, go, oo, *_ = sums
    echo = np.maximum(_ratio(go, oo + LEAST_OWN_VARIANCE * n), 0.0)
    return np.maximum(_ratio(*_news(sums, echo)), 0.0), echo


def _news(sums: Floats, echo: Floats) -> tuple[Floats, Floats]:
    """The sums of what is new in the guidance, times Musim's error and times itself."""
    _, gg, go, oo, ge, oe, _ = sums
    return ge - echo * oe, gg - 2 * echo * go + echo**2 * oo


def _moves(sums: Floats, slope: Floats, echo: Floats) -> tuple[Floats, Floats]:
    """Over all folds, the sums of the move that the guidance would make, times Musim's error and times itself."""
    with_error, with_itself = _news(sums, echo)
    return (slope * with_error).sum(axis=0), (slope**2 * with_itself).sum(axis=0)


def _ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, or zero where there is nothing to divide by."""
    return np.asarray(above / np.where(below > 1e-9, below, np.inf))
