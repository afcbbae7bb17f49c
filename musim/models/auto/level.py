"""The level model: the recent level with the recent seasonal pattern, for a series that has no lasting normal."""

from dataclasses import replace

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.growth import Growth
from musim.models.auto.regression import Forecasts, later, ridge_by_lead, smoothed, targets
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR, TINY, Cycle, recency, smoothed_climatology
from musim.seasons import means_by_season
from musim.series import Series

# These constants were chosen on the records that docs/forecast.md lists.
ALPHAS, SLOW_ALPHA = (0.9, 0.3, 0.1), 0.03  # The smoothing weights of the three faster levels and of the slow one.
# The prior for each faster level's share at lead 1, and the factor by which it falls with each lead.
SHARES, DECAY = np.array([0.2, 0.35, 0.3]), np.array([0.6, 0.85, 1.0])
PENALTY = 25.0  # How many values that prior counts for at lead 1.
MEMORY_SEASONS = 5  # The half-life of a value's weight in the seasonal pattern.
SETTLING_PERIODS = 6  # The first periods, whose levels rest on too little to learn from.
LEAST_SHARE = 0.05  # Of the mean. It stands in for a level or a seasonal factor of nearly zero, as a divisor.


def forecasts(series: Series, known: int, origins: Integers, horizon: int) -> Forecasts:
    """Forecasts from each origin, with coefficients from the first `known` periods alone.

    The level at each lead is a blend of four exponential smoothings of the deseasonalised values. The season is a
    factor for an amount and a term otherwise. Steady growth is taken out first, and goes on damped.
    """
    head, time = series.head(known), np.arange(len(series.values) + horizon)
    floor = LEAST_SHARE * float(np.nanmean(head.values)) if series.variable.is_amount else 0.0
    factors, terms = np.ones(len(time)), np.zeros(len(time))
    if floor > 0:
        factors = _seasonal_factors(head, time, floor)
    else:
        terms = _seasonal_terms(head, time)
    growth = Growth.of(head, relative=floor > 0)
    plain = growth.removed((series.values - terms[:-horizon]) / factors[:-horizon], known)
    # A month with a small factor says little about the level.
    weights = np.isfinite(plain) * np.sqrt(factors[:-horizon])
    slow, *faster = _levels(plain, weights)
    features = np.column_stack(faster) - slow[:, None]
    sizes = (slow + faster[-1]) / 2 + floor if floor > 0 else np.ones(len(slow))
    shares = _shares(features[:known], later(plain[:known], horizon) - slow[:known, None], factors, sizes[:known])
    ahead, levels = targets(origins, horizon), slow[origins, None] + features[origins] @ shares.T
    levels = growth.restored(levels, origins - known)
    parameters = {"level": float(levels[-1, 0]), "growth_per_year": growth.rate * growth.year}
    return Forecasts(levels * factors[ahead] + terms[ahead], parameters)


def _levels(values: Floats, weights: Floats) -> list[Floats]:
    """Weighted means of the past, the slowest first. A period counts 1 - α times the next; a gap holds a mean."""
    held = np.maximum.accumulate(np.where(weights > 0, np.arange(len(values)), np.argmax(weights > 0)))
    weighted = np.where(weights > 0, weights * values, 0.0)
    return [smoothed(weighted, alpha)[held] / smoothed(weights, alpha)[held] for alpha in (SLOW_ALPHA, *ALPHAS)]


def _shares(features: Floats, outcomes: Floats, factors: Floats, sizes: Floats) -> Floats:
    count, horizon = outcomes.shape
    leads = np.arange(1, horizon + 1)
    weights = np.isfinite(outcomes) * factors[targets(np.arange(count), horizon)] / sizes[:, None] ** 2
    weights[:SETTLING_PERIODS] = 0.0
    variance = np.sum(weights * np.where(weights > 0, outcomes, 0.0) ** 2, axis=0) / np.maximum(
        np.count_nonzero(weights, axis=0), 1
    )
    penalty = PENALTY * np.sqrt(leads) * (variance + 1e-9 * weights.sum(axis=0) * np.mean(features**2))
    return ridge_by_lead(features, outcomes, weights, SHARES * DECAY ** (leads[:, None] - 1), penalty + (penalty == 0))


def _seasonal_terms(series: Series, time: Integers) -> Floats:
    seen = np.isfinite(series.values)
    level = _around(series, series.values - _slot_means(series)) / (_around(series, 1.0 * seen) + TINY)
    return _pattern(series, series.values - level, np.ones(len(seen)), time)


def _seasonal_factors(series: Series, time: Integers, floor: float) -> Floats:
    usual = np.where(np.isfinite(series.values), _slot_means(series), 0.0) / np.nanmean(series.values)
    level = np.maximum(_around(series, series.values) / (_around(series, usual) + TINY), floor)
    factors = _pattern(series, series.values / level, np.sqrt(level / level.mean()), time)
    return np.maximum(factors, LEAST_SHARE**2)


def _pattern(series: Series, relative: Floats, weights: Floats, time: Integers) -> Floats:
    memory = MEMORY_SEASONS * max(series.season, PERIODS_PER_YEAR[series.frequency])
    weights = weights * recency(len(relative), memory)
    return smoothed_climatology(replace(series, values=relative), weights).seasonal(time)


def _slot_means(series: Series) -> Floats:
    cycle = Cycle.of(series)
    slot = cycle.slot(np.arange(len(series.values)))
    return means_by_season(series.values, slot, cycle.slots)[slot]


def _around(series: Series, values: Floats) -> Floats:
    """A sum over two seasons, centred on each period and tapering, to which the season itself adds nothing."""
    reach = max(series.season, 2)
    window = reach - np.abs(np.arange(1.0 - reach, reach))
    return np.convolve(np.where(np.isfinite(values), values, 0.0), window)[reach - 1 : reach - 1 + len(values)]
