"""A forecast's distribution, sized by the errors that the same method made on unseen periods."""

import numpy as np

from musim.arrays import Floats
from musim.distribution import quantiles
from musim.models.auto.backtest import LEADS, Backtest
from musim.models.auto.smoothed_climatology import TINY, recency
from musim.models.base import Prediction

POOLED_ERRORS = 6.0  # How many errors the mean over all leads counts for at each lead. A judgement.
LARGEST_ERROR = 4.0  # In standard deviations: one mistyped value must not widen years of limits.
FEW_ERRORS_WIDENING = 4.0  # A variance from n errors grows by 4/n: twice Student's 2/n, since the errors overlap.
SHORTEST_MEMORY = 60  # The least half-life of an error's weight, in periods. A judgement.


def calibrated(backtest: Backtest, forecasts: Floats, mean: Floats) -> Prediction:
    """The distribution around `mean`, whose spread is the season's size times the backtest's relative error."""
    series, horizon = backtest.series, len(mean)
    errors = backtest.errors(forecasts, forecasts)
    sizes = backtest.sizes(np.array([len(series.values) - 1]), mean[None, :])[0]
    idle = int(np.isfinite(series.values)[::-1].argmax())  # Leads count from the last value, not from the origin.
    sd = sizes * _to_horizon(_relative_error(errors), idle + horizon)[idle:]
    return Prediction(mean, quantiles(mean, sd, series.variable), _correlation(errors, idle + horizon)[idle:, idle:])


def _relative_error(errors: Floats) -> Floats:
    """The root mean square by lead, never falling. Recent errors count more, and a lead borrows from its neighbours."""
    weights = np.isfinite(errors) * recency(len(errors), max(len(errors) / 2, SHORTEST_MEMORY))[:, None]
    squares, counts = np.nan_to_num(errors) ** 2, weights.sum(axis=0)
    squares = weights * np.minimum(squares, LARGEST_ERROR**2 * np.sum(weights * squares) / counts.sum())
    leads = np.log(np.arange(1, LEADS + 1))
    nearby = np.exp(-0.5 * (np.subtract.outer(leads, leads) / 0.3) ** 2)
    overall = POOLED_ERRORS * squares.sum() / counts.sum()
    variance = (squares.sum(axis=0) @ nearby + overall) / (counts @ nearby + POOLED_ERRORS)
    # A variance that rests on few errors is itself uncertain, which widens the limits as Student's t does.
    widening = 1 + FEW_ERRORS_WIDENING / np.count_nonzero(weights[:, 0])
    return np.asarray(np.sqrt(np.maximum.accumulate(variance) * widening))


def _to_horizon(sd: Floats, horizon: int) -> Floats:
    """Extend `sd` past the backtest's leads, growing as over their later half and at most as a random walk's."""
    power = np.clip(np.log2((sd[-1] + TINY) / (sd[LEADS // 2 - 1] + TINY)), 0.03, 0.5)
    leads = np.arange(1, horizon + 1)
    return np.asarray(sd[np.minimum(leads, LEADS) - 1] * np.maximum(leads / LEADS, 1.0) ** power)


def _correlation(errors: Floats, horizon: int) -> Floats:
    """The correlation between leads of e(h) = Σ ψ(j)·shock(h-j), where ψ(j) is the slope of e(1+j) on e(1)."""
    first = np.nan_to_num(errors[:, :1]) * np.isfinite(errors)
    psi = np.clip(np.nansum(first * errors, axis=0) / (np.sum(first**2, axis=0) + TINY), 0.0, 2.0)
    psi[0] = 1.0
    psi = np.append(psi, np.full(horizon, psi[LEADS // 2 :].mean()))
    lags = np.subtract.outer(np.arange(horizon), np.arange(horizon))
    effects = np.where(lags >= 0, psi[np.maximum(lags, 0)], 0.0)
    covariance = effects @ effects.T
    sd = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(sd, sd))
