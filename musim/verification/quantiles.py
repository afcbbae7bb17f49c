"""A forecast distribution, rebuilt from its stored quantiles.

Between two quantiles, and past the outer ones, the value is taken as linear in the normal score of the
probability. That is exact for a normal forecast and close for a skewed one. It is written here because the stored
levels are unevenly spaced, and the libraries' quantile scores weigh every level alike.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from musim.arrays import Floats
from musim.columns.forecasts import QUANTILES

KNOTS: Floats = ndtri(np.array(list(QUANTILES.values())))
CRPS_LEVELS: Floats = (np.arange(50) + 0.5) / 50
ROUNDING = 1e-9


def stored_quantiles(forecasts: pd.DataFrame) -> Floats:
    """A row per level and a column per forecast."""
    return np.ascontiguousarray(forecasts[list(QUANTILES)].to_numpy(dtype=np.float64).T)


def chance_under(quantiles: Floats, value: Floats) -> Floats:
    """P(X < value)."""
    return _interpolate(quantiles, value - ROUNDING * (1 + np.abs(value)))


def chance_over(quantiles: Floats, value: Floats) -> Floats:
    """P(X > value)."""
    return 1 - _interpolate(quantiles, value + ROUNDING * (1 + np.abs(value)))


def pit(quantiles: Floats, actual: Floats) -> Floats:
    """P(X < actual) + P(X = actual) / 2, so that a rainless month that was expected is no surprise."""
    return (chance_under(quantiles, actual) + 1 - chance_over(quantiles, actual)) / 2


def crps(quantiles: Floats, actual: Floats) -> Floats:
    """2 ∫ (1[actual < q(p)] - p)(q(p) - actual) dp, by the midpoint rule."""
    total = np.zeros(len(actual))
    for level in CRPS_LEVELS:
        excess = _quantile(quantiles, level) - actual
        total += ((excess > 0) - level) * excess
    return 2 * total / len(CRPS_LEVELS)


def _quantile(quantiles: Floats, level: float) -> Floats:
    score = ndtri(level)
    left = int(np.clip(np.searchsorted(KNOTS, score) - 1, 0, len(KNOTS) - 2))
    share = (score - KNOTS[left]) / (KNOTS[left + 1] - KNOTS[left])
    value: Floats = quantiles[left] + share * (quantiles[left + 1] - quantiles[left])
    return value


def _interpolate(quantiles: Floats, value: Floats) -> Floats:
    left = np.clip((quantiles < value).sum(axis=0) - 1, 0, len(KNOTS) - 2)
    columns = np.arange(quantiles.shape[1])
    low, high = quantiles[left, columns], quantiles[left + 1, columns]
    with np.errstate(divide="ignore", invalid="ignore"):  # equal outer quantiles leave no probability past them
        chance: Floats = ndtr(KNOTS[left] + (value - low) / (high - low) * (KNOTS[left + 1] - KNOTS[left]))
    return chance
