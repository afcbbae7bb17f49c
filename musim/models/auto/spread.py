"""A forecast's distribution, sized by the errors that the same method made on unseen periods."""

from functools import cache

import numpy as np
from scipy.special import ndtri, stdtrit

from musim.arrays import Floats, Integers, Mask
from musim.distribution import LEVELS, Distribution, correlation_of
from musim.models.auto.backtest import LARGEST_ERROR, LEADS, Backtest
from musim.models.auto.priors import priors_for
from musim.models.auto.smoothed_climatology import TINY, recency
from musim.models.base import Prediction
from musim.seasons import chance_of_zero, either_side

# These constants were chosen on the records that docs/forecast.md lists.
POOLED_ERRORS = 6.0  # How many errors the mean over all leads counts for at each lead.
POOLED_SEASONS = 20.0  # How many errors the whole year counts for at each time of year.
SHORTEST_MEMORY = 60  # The least half-life of an error's weight, in periods.
# A lead borrows from the leads within about a third of it.
_NEARBY_LEADS = np.exp(-0.5 * (np.subtract.outer(*[np.log(np.arange(1, LEADS + 1))] * 2) / 0.3) ** 2)


def calibrated(backtest: Backtest, tried: Floats, mean: Floats, narrowing: Floats | float = 1.0) -> Prediction:
    """The distribution around `mean`, of a method that forecast `tried` in the backtest.

    The spread is the size that the season and the mean lead one to expect, times the backtest's error in such sizes at
    that lead and time of year, times `narrowing`.
    """
    series, horizon, slots = backtest.series, len(mean), backtest.slots_ahead(len(mean))
    prior = priors_for(series)
    errors = (backtest.actuals - tried) / backtest.sizes(tried, backtest.slots)
    seen = np.isfinite(errors) & (backtest.dry[backtest.slots] < 1)
    errors = np.where(seen, errors, 0.0)
    by_lead, by_season = _variances(errors, seen, backtest.slots, len(backtest.usual))
    idle = int(np.isfinite(series.values)[::-1].argmax())  # Leads count from the last value, not from the origin.
    relative = _to_horizon(np.sqrt(by_lead * _widening(errors, seen, prior.few_errors)), idle + horizon)[idle:]
    scores, stretch = _tails(prior.tail_freedom)
    sd = narrowing * stretch * backtest.sizes(mean, slots) * np.sqrt(by_season[slots]) * relative
    dry = chance_of_zero(backtest.dry[slots], backtest.usual[slots], mean)
    forecast = Distribution.of(mean, sd, series.variable, dry, scores)
    return Prediction(mean, forecast.quantiles, _correlation(errors, seen, idle + horizon)[idle:, idle:])


def _variances(errors: Floats, seen: Mask, slots: Integers, count: int) -> tuple[Floats, Floats]:
    """The mean square by lead, never falling, and a factor on it for each time of year. Recent errors count more."""
    weights = seen * recency(len(errors), max(len(errors) / 2, SHORTEST_MEMORY))[:, None]
    squares, counts = errors**2, weights.sum(axis=0) + TINY
    squares = weights * np.minimum(squares, LARGEST_ERROR**2 * np.sum(weights * squares) / counts.sum())
    pooled = squares.sum(axis=0) @ _NEARBY_LEADS + POOLED_ERRORS * squares.sum() / counts.sum()
    by_lead = np.maximum.accumulate(pooled / (counts @ _NEARBY_LEADS + POOLED_ERRORS)) + TINY
    own, number = (np.bincount(slots.ravel(), part.ravel(), count) / LEADS for part in (squares / by_lead, weights))
    own, number = (part + sum(either_side(part)) / 2 for part in (own, number))
    return by_lead, (own * number.sum() / (own.sum() + TINY) + POOLED_SEASONS) / (number + POOLED_SEASONS)


def _widening(errors: Floats, seen: Mask, few_errors: float) -> Floats:
    """A factor on each lead's variance, 1 + `few_errors`/n, for the n independent errors behind it.

    Errors with a correlation r from one origin to the next are worth (1 - r²)/(1 + r²) as many. Ten years of a smooth
    series, such as a region's mean temperature, hold only a handful of independent errors a year ahead.
    """
    counts, pairs = seen.sum(axis=0), (seen[1:] & seen[:-1]).sum(axis=0)
    products = np.sum(errors[1:] * errors[:-1], axis=0) / (pairs + 1)
    r = np.clip(products * counts / (np.sum(errors**2, axis=0) + TINY), 0.0, 0.95)
    independent = np.maximum(counts[0] * (1 - r**2) / (1 + r**2), few_errors)
    return np.asarray(np.maximum.accumulate(1 + few_errors / independent))


@cache
def _tails(freedom: float) -> tuple[Floats, float]:
    """Student's t with a variance of 1 at each level, and the stretch that gives it a normal's 80% limits.

    Real errors have heavier tails than the backtest's worst, so only the outer limits are wider than a normal's.
    """
    unit = np.sqrt(1 - 2 / freedom)
    return unit * stdtrit(freedom, LEVELS), float(ndtri(0.9) / (unit * stdtrit(freedom, 0.9)))


def _to_horizon(sd: Floats, horizon: int) -> Floats:
    """Extend `sd` past the backtest's leads, growing as over their later half and at most as a random walk's."""
    if horizon <= LEADS:
        return sd[:horizon]
    power = np.clip(np.log2(sd[-1] / sd[LEADS // 2 - 1]), 0.03, 0.5)
    return np.append(sd, sd[-1] * (np.arange(LEADS + 1, horizon + 1) / LEADS) ** power)


def _correlation(errors: Floats, seen: Mask, horizon: int) -> Floats:
    """The correlation between leads of e(h) = Σ ψ(j)·shock(h-j), where ψ(j) is the slope of e(1+j) on e(1)."""
    first = errors[:, 0]
    psi = np.clip(first @ errors / (first**2 @ seen + TINY), 0.0, 2.0)
    psi[0] = 1.0
    psi = np.append(psi, np.full(horizon, psi[LEADS // 2 :].mean()))
    lags = np.subtract.outer(np.arange(horizon), np.arange(horizon))
    effects = np.where(lags >= 0, psi[np.maximum(lags, 0)], 0.0)
    return correlation_of(effects @ effects.T)
