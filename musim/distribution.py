"""From a mean and a standard deviation to quantiles that respect a variable's bounds."""

import numpy as np
from scipy.special import gammaincinv, ndtri

from musim.arrays import Floats
from musim.columns.forecasts import QUANTILES
from musim.variables import Variable

LEVELS: Floats = np.array(list(QUANTILES.values()))
NORMAL_SCORES: Floats = ndtri(LEVELS)
SHIFT = 0.25


def quantiles(mean: Floats, sd: Floats, variable: Variable, levels: Floats = LEVELS) -> Floats:
    """A normal distribution, or for an amount a gamma distribution, cut off at the bounds.

    The gamma starts a quarter of a standard deviation below zero, which gives a dry month its chance of no rain at all.
    """
    centre, spread = mean[:, None], sd[:, None]
    values = centre + spread * ndtri(levels)
    if variable.is_amount:
        skewed = sd > 1e-4 * mean
        ratio = centre[skewed] / spread[skewed] + SHIFT
        values[skewed] = spread[skewed] * (gammaincinv(ratio**2, levels) / ratio - SHIFT)
    return np.asarray(np.clip(values, *variable.bounds))


def standard_deviation(values: Floats) -> Floats:
    """The spread that rows of quantiles imply: their slope against normal scores, exact for a normal distribution."""
    return (values - values[:, :1]) @ NORMAL_SCORES / float(NORMAL_SCORES @ NORMAL_SCORES)
