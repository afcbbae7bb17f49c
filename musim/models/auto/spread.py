"""A forecast's distribution, sized by the errors that the same method made on unseen periods."""

import numpy as np

from musim.arrays import Floats
from musim.distribution import quantiles
from musim.models.auto.backtest import LEADS, Trial
from musim.models.auto.smoothed_climatology import TINY, recency
from musim.models.base import Prediction

POOLED_ERRORS = 6.0
LARGEST_ERROR = 4.0  # In standard deviations: one mistyped value must not widen years of limits.
DOUBT = 4.0
SHORTEST_MEMORY = 60


def calibrated(trial: Trial, hindcasts: Floats, mean: Floats) -> Prediction:
    """The standard deviation is the expected size for the season, times the trial's relative error at that lead."""
    series, horizon = trial.series, len(mean)
    errors = trial.errors(hindcasts, hindcasts)
    sizes = trial.sizes(np.array([len(series.values) - 1]), mean[None, :])[0]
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
    return np.asarray(np.sqrt(np.maximum.accumulate(variance) * (1 + DOUBT / np.count_nonzero(weights[:, 0]))))


def _to_horizon(sd: Floats, horizon: int) -> Floats:
    """Past the trial's leads the error grows as it did over their later half, at most as a random walk's does."""
    power = np.clip(np.log2((sd[-1] + TINY) / (sd[LEADS // 2 - 1] + TINY)), 0.03, 0.5)
    leads = np.arange(1, horizon + 1)
    return np.asarray(sd[np.minimum(leads, LEADS) - 1] * np.maximum(leads / LEADS, 1.0) ** power)


def _correlation(errors: Floats, horizon: int) -> Floats:
    """Errors as sums of shocks, e(h) = Σ ψ(j)·shock(h-j), where ψ(j) is the slope of e(1+j) on e(1) in the trial."""
    first = np.nan_to_num(errors[:, :1]) * np.isfinite(errors)
    psi = np.clip(np.nansum(first * errors, axis=0) / (np.sum(first**2, axis=0) + TINY), 0.0, 2.0)
    psi[0] = 1.0
    psi = np.append(psi, np.full(horizon, psi[LEADS // 2 :].mean()))
    lags = np.subtract.outer(np.arange(horizon), np.arange(horizon))
    effects = np.where(lags >= 0, psi[np.maximum(lags, 0)], 0.0)
    covariance = effects @ effects.T
    sd = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(sd, sd))
