"""The anomaly regression: a smoothed climatology, plus El Niño's part, plus what lingers of recent anomalies."""

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.climate import PERIODS_PER_YEAR, Climate, fit_climate
from musim.models.auto.index_forecast import Oscillation
from musim.models.auto.regression import Forecasts, later, ridge_by_lead, smoothed, targets
from musim.series import Series

ALPHAS = (0.9, 0.25, 0.08)
# The prior for each smoothed anomaly's coefficient at lead 1, and the factor by which it falls with each lead.
LINGERING, DECAY = np.array([0.15, 0.3, 0.25]), np.array([0.5, 0.8, 0.98])
PENALTY = 30.0
INDEX_PENALTIES = np.array([12.0, 60.0, 60.0])  # For an effect all year, and for its cosine and sine over the year.
LARGEST_ANOMALY = 3.5


def forecasts(
    series: Series, known: int, origins: Integers, horizon: int, oscillation: Oscillation | None = None
) -> Forecasts:
    """Forecasts from each origin, with coefficients from the first `known` periods alone."""
    climate = fit_climate(series.head(known))
    time, ahead = np.arange(len(series.values) + horizon), targets(origins, horizon)
    mean, spread = climate.mean(time), climate.spread(time)
    anomalies = (series.values - mean[:-horizon]) / spread[:-horizon]
    anomalies = np.clip(anomalies, -LARGEST_ANOMALY, LARGEST_ANOMALY)
    parameters = {"trend_per_decade": climate.slope * 10 * PERIODS_PER_YEAR[series.frequency]}
    expected = np.zeros(ahead.shape)
    if oscillation:
        effects, centre = _index_effects(anomalies[:known], climate, oscillation)
        by_time = _seasons(climate, time) @ effects.T
        anomalies = anomalies - np.sum((oscillation.at(time[:-horizon]) - centre) * by_time[:-horizon], axis=1)
        expected = np.sum((oscillation.ahead(known, origins, horizon) - centre) * by_time[ahead], axis=2)
        parameters |= dict(zip(oscillation.names, effects[:, 0].tolist(), strict=True))
    expected += _lingering(anomalies, known, origins, horizon)
    return Forecasts(mean[ahead] + spread[ahead] * expected, parameters)


def _seasons(climate: Climate, time: Integers) -> Floats:
    return np.column_stack([np.ones(len(time)), climate.cycle.waves(time, 2) * (climate.cycle.slots > 2)])


def _index_effects(anomalies: Floats, climate: Climate, oscillation: Oscillation) -> tuple[Floats, Floats]:
    """Regress anomalies on the same month's state; also give the mean state, which the climatology already holds.

    One regression serves all leads, because the state is forecast from the indices' own much longer record.
    """
    time = np.flatnonzero(np.isfinite(anomalies))
    states = oscillation.at(time)
    centre = states.mean(axis=0)
    design = ((states - centre)[:, :, None] * _seasons(climate, time)[:, None, :]).reshape(len(time), -1)
    ridge = np.diag(np.outer(oscillation.penalties, INDEX_PENALTIES).ravel())
    effects = np.linalg.solve(design.T @ design + ridge, design.T @ anomalies[time])
    return effects.reshape(len(centre), -1), centre


def _lingering(anomalies: Floats, known: int, origins: Integers, horizon: int) -> Floats:
    seen, filled = np.isfinite(anomalies), np.nan_to_num(anomalies)
    # Smoothing skips a short gap; in a long one the added 0.05 lets the memory fade to no anomaly.
    features = np.column_stack([smoothed(filled, a) / (0.95 * smoothed(1.0 * seen, a) + 0.05) for a in ALPHAS])
    steps = np.diff(filled[:known][seen[:known]])
    noise = np.clip(steps @ steps / (2 * max(len(steps), 1)), 0.02, 2.0)
    leads = np.arange(1, horizon + 1)
    prior, penalty = LINGERING * DECAY ** (leads[:, None] - 1), PENALTY * noise * np.sqrt(leads)
    outcomes = later(anomalies[:known], horizon)
    return features[origins] @ ridge_by_lead(features[:known], outcomes, np.ones(1), prior, penalty).T
