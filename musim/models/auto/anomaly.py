"""The anomaly regression: a smoothed climatology, plus El Niño's part, plus the persistence of recent anomalies."""

from functools import partial

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.backtest import Method
from musim.models.auto.index_forecast import IndexStates
from musim.models.auto.indices import Indices
from musim.models.auto.regression import Forecasts, later, ridge_by_lead, smoothed, targets
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR, SmoothedClimatology, smoothed_climatology
from musim.series import Series

# All these constants were chosen on the records that docs/forecast.md lists.
ALPHAS = (0.9, 0.25, 0.08)  # The smoothing weights that give the last month's, season's and year's anomaly.
# The prior for each smoothed anomaly's coefficient at lead 1, and the factor by which it falls with each lead.
PERSISTENCE, DECAY = np.array([0.15, 0.3, 0.25]), np.array([0.5, 0.8, 0.98])
PENALTY = 30.0  # How many months of data that prior is worth at lead 1.
# The ridge penalties of an index's effect all year, and of its cosine and sine over the year.
INDEX_PENALTIES = np.array([12.0, 60.0, 60.0])
LARGEST_ANOMALY = 3.5  # In spreads. A larger one counts as this, so that one value cannot carry the regressions.


def method(series: Series, indices: Indices) -> tuple[Method, list[str]]:
    """The anomaly model for this series, with the indices that it may use, and notes on what was assumed of them."""
    usable, notes = indices.beside(series)
    return partial(forecasts, oscillation=IndexStates.of(usable, len(series.values)) if usable else None), notes


def forecasts(
    series: Series, known: int, origins: Integers, horizon: int, oscillation: IndexStates | None = None
) -> Forecasts:
    """Forecasts from each origin, with coefficients from the first `known` periods alone."""
    climatology = smoothed_climatology(series.head(known))
    time, ahead = np.arange(len(series.values) + horizon), targets(origins, horizon)
    mean, spread = climatology.mean(time), climatology.spread(time)
    anomalies = (series.values - mean[:-horizon]) / spread[:-horizon]
    anomalies = np.clip(anomalies, -LARGEST_ANOMALY, LARGEST_ANOMALY)
    parameters = {"trend_per_decade": climatology.slope * 10 * PERIODS_PER_YEAR[series.frequency]}
    expected = np.zeros(ahead.shape)
    if oscillation:
        effects, centre = _index_effects(anomalies[:known], climatology, oscillation)
        by_time = _seasons(climatology, time) @ effects.T
        anomalies = anomalies - np.sum((oscillation.at(time[:-horizon]) - centre) * by_time[:-horizon], axis=1)
        expected = np.sum((oscillation.ahead(known, origins, horizon) - centre) * by_time[ahead], axis=2)
        parameters |= dict(zip(oscillation.names, effects[:, 0].tolist(), strict=True))
    expected += _persistence(anomalies, known, origins, horizon)
    return Forecasts(mean[ahead] + spread[ahead] * expected, parameters)


def _seasons(climatology: SmoothedClimatology, time: Integers) -> Floats:
    return np.column_stack([np.ones(len(time)), climatology.cycle.waves(time, 2) * (climatology.cycle.slots > 2)])


def _index_effects(
    anomalies: Floats, climatology: SmoothedClimatology, oscillation: IndexStates
) -> tuple[Floats, Floats]:
    """Regress anomalies on the same month's state; also give the mean state, which the climatology already holds.

    One regression serves all leads, because the state is forecast from the indices' own much longer record.
    """
    time = np.flatnonzero(np.isfinite(anomalies))
    states = oscillation.at(time)
    centre = states.mean(axis=0)
    design = ((states - centre)[:, :, None] * _seasons(climatology, time)[:, None, :]).reshape(len(time), -1)
    ridge = np.diag(np.outer(oscillation.penalties, INDEX_PENALTIES).ravel())
    effects = np.linalg.solve(design.T @ design + ridge, design.T @ anomalies[time])
    return effects.reshape(len(centre), -1), centre


def _persistence(anomalies: Floats, known: int, origins: Integers, horizon: int) -> Floats:
    """What is expected to remain of the recent anomalies, by origin and lead."""
    seen, filled = np.isfinite(anomalies), np.nan_to_num(anomalies)
    # Smoothing skips a short gap; in a long one the added 0.05 lets the memory fade to no anomaly.
    features = np.column_stack([smoothed(filled, a) / (0.95 * smoothed(1.0 * seen, a) + 0.05) for a in ALPHAS])
    steps = np.diff(filled[:known][seen[:known]])
    noise = np.clip(steps @ steps / (2 * max(len(steps), 1)), 0.02, 2.0)
    leads = np.arange(1, horizon + 1)
    prior, penalty = PERSISTENCE * DECAY ** (leads[:, None] - 1), PENALTY * noise * np.sqrt(leads)
    outcomes = later(anomalies[:known], horizon)
    return features[origins] @ ridge_by_lead(features[:known], outcomes, np.ones(1), prior, penalty).T
