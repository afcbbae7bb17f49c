"""The anomaly regression: a smoothed climatology, plus El Niño's part, plus the persistence of recent anomalies."""

from functools import partial

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.backtest import Method
from musim.models.auto.borrowing import borrowed_mean, standardised
from musim.models.auto.index_forecast import IndexStates, index_states, regressors
from musim.models.auto.indices import Indices
from musim.models.auto.regression import Forecasts, later, ridge_by_lead, smoothed, targets
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR, Cycle, SmoothedClimatology, smoothed_climatology
from musim.series import Series

# All these constants were chosen on the records that docs/forecast.md lists.
ALPHAS = (0.9, 0.25, 0.08)  # The smoothing weights that give the last month's, season's and year's anomaly.
# The prior for each smoothed anomaly's coefficient at lead 1, and the factor by which it falls with each lead.
PERSISTENCE, DECAY = np.array([0.15, 0.3, 0.25]), np.array([0.5, 0.8, 0.98])
PENALTY = 30.0  # How many months of data that prior is worth at lead 1.
# How many times more firmly a station's response is drawn toward its neighbours' than a lone station's toward none.
# Chosen on the records that docs/neighbours.md lists; 10 does as well.
TRUST_IN_NEIGHBOURS = 4.0


def method(series: Series, indices: Indices, whole: SmoothedClimatology | None = None) -> tuple[Method, list[str]]:
    """The anomaly model for this series, with the indices that it may use, and notes on what was assumed of them."""
    states = index_states(indices, *series.months) if series.frequency == "month" else None
    return partial(forecasts, indices=states, whole=whole), indices.notes(series)


def forecasts(
    series: Series,
    known: int,
    origins: Integers,
    horizon: int,
    indices: IndexStates | None = None,
    whole: SmoothedClimatology | None = None,
) -> Forecasts:
    """Forecasts from each origin, with coefficients from the first `known` periods alone.

    `whole` is the whole record's climatology, if that has been fitted already.
    """
    head = series.head(known)
    climatology = whole if whole and whole.known == known else smoothed_climatology(head)
    time, ahead = np.arange(len(series.values) + horizon), targets(origins, horizon)
    mean, spread = borrowed_mean(head, climatology, time), climatology.spread(time)
    anomalies = standardised(series.values, mean[:-horizon], spread[:-horizon])
    parameters = {"trend_per_decade": climatology.slope * 10 * PERIODS_PER_YEAR[series.frequency]}
    effects = {}
    if indices:
        seasons = season_terms(climatology.cycle, time)
        prior = head.borrowed.response(head.months[1]) if head.borrowed else None
        response, centre = _response(anomalies[:known], seasons, indices, prior)
        by_time = seasons @ response.T
        anomalies = anomalies - np.sum((indices.at(time[:-horizon]) - centre) * by_time[:-horizon], axis=1)
        mean = mean - spread * (by_time @ centre)  # What the normal would be with neutral indices.
        by_part = indices.ahead(known, origins, horizon) * (by_time * spread[:, None])[ahead]
        effects = {index: by_part @ own for index, own in indices.parts.items()}
        parameters |= dict(zip(indices.names, response[:, 0].tolist(), strict=True))
    means = mean[ahead] + spread[ahead] * _persistence(anomalies, known, origins, horizon) + sum(effects.values())
    return Forecasts(means, parameters, effects)


def season_terms(cycle: Cycle, time: Integers) -> Floats:
    """For each time: 1, and the cosine and sine of the season."""
    return np.column_stack([np.ones(len(time)), cycle.waves(time, 2) * (cycle.slots > 2)])


def _response(anomalies: Floats, seasons: Floats, indices: IndexStates, prior: Floats | None) -> tuple[Floats, Floats]:
    """Regress anomalies on the same month's state; also give the mean state, which the climatology already holds.

    One regression serves all leads, because the state is forecast from the indices' own much longer record.
    """
    time = np.flatnonzero(np.isfinite(anomalies))
    states = indices.at(time)
    centre = states.mean(axis=0)
    design = regressors(states - centre, seasons[time])
    penalties = indices.penalties * (1.0 if prior is None else TRUST_IN_NEIGHBOURS)
    moments = design.T @ anomalies[time] + (0.0 if prior is None else penalties * prior)
    response = np.linalg.solve(design.T @ design + np.diag(penalties), moments).astype(np.float64)
    return response.reshape(len(centre), -1), centre


def _persistence(anomalies: Floats, known: int, origins: Integers, horizon: int) -> Floats:
    """What is expected to remain of the recent anomalies, by origin and lead."""
    seen = np.isfinite(anomalies)
    filled = np.where(seen, anomalies, 0.0)
    # Smoothing skips a short gap; in a long one the added 0.05 lets the memory fade to no anomaly.
    features = np.column_stack([smoothed(filled, a) / (0.95 * smoothed(1.0 * seen, a) + 0.05) for a in ALPHAS])
    steps = np.diff(filled[:known][seen[:known]])
    noise = np.clip(steps @ steps / (2 * max(len(steps), 1)), 0.02, 2.0)
    leads = np.arange(1, horizon + 1)
    prior, penalty = PERSISTENCE * DECAY ** (leads[:, None] - 1), PENALTY * noise * np.sqrt(leads)
    outcomes = later(anomalies[:known], horizon)
    return features[origins] @ ridge_by_lead(features[:known], outcomes, np.ones(1), prior, penalty).T
