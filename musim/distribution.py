"""A forecast's distribution: the one type behind the published probabilities, the totals and the scores."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from musim.arrays import Floats
from musim.columns.forecasts import QUANTILES
from musim.variables import Variable

if TYPE_CHECKING:
    import pandas as pd

LEVELS: Floats = np.array(list(QUANTILES.values()))
NORMAL_SCORES: Floats = ndtri(LEVELS)
# How many standard deviations under zero an amount's gamma distribution starts. A judgement.
SHIFT = 0.25
# The midpoints at which the CRPS is integrated. Fifty bring it within 0.5% of a normal forecast's closed form.
CRPS_LEVELS: Floats = (np.arange(50) + 0.5) / 50
# A value this close to a quantile, as a share of the forecast's size, differs from it only by rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distributions of several forecasts: `quantiles` has a row for each, and a column per entry of `LEVELS`.

    Between two quantiles, and past the outer ones, the value is linear in the normal score of the probability. That
    is exact for a normal forecast and close for a skewed one. Equal quantiles are a mass on one value, such as no rain.
    The quantiles are what is stored, so a stored forecast gives the same chances as it did when it was made.

    >>> forecast = Distribution(27 + 0.5 * NORMAL_SCORES[None, :])
    >>> forecast.chance_over(27.5).round(3)
    array([0.159])
    """

    quantiles: Floats

    @classmethod
    def stored(cls, rows: "pd.DataFrame") -> Self:
        """The distributions in rows of `FORECASTS` or `OUTLOOKS`."""
        return cls(rows[list(QUANTILES)].to_numpy(dtype=np.float64))

    @property
    def sd(self) -> Floats:
        """The quantiles' slope against their normal scores: the standard deviation, for a normal distribution."""
        return (self.quantiles - self.quantiles[:, :1]) @ NORMAL_SCORES / float(NORMAL_SCORES @ NORMAL_SCORES)

    def quantile(self, level: float) -> Floats:
        """The value that is not exceeded with probability `level`."""
        score = ndtri(level)
        left = int(np.clip(np.searchsorted(NORMAL_SCORES, score) - 1, 0, len(LEVELS) - 2))
        share = (score - NORMAL_SCORES[left]) / (NORMAL_SCORES[left + 1] - NORMAL_SCORES[left])
        low, high = self.quantiles[:, left], self.quantiles[:, left + 1]
        return np.asarray(low + share * (high - low))

    def chance_under(self, value: Floats | float) -> Floats:
        """P(X < value), for one value or one per forecast. NaN gives NaN."""
        return self._chance_up_to(value, -ROUNDING)

    def chance_over(self, value: Floats | float) -> Floats:
        """P(X > value), for one value or one per forecast. NaN gives NaN."""
        return 1 - self._chance_up_to(value, ROUNDING)

    def pit(self, actual: Floats) -> Floats:
        """The probability integral transform, P(X < actual) + P(X = actual) / 2: uniform for true probabilities.

        Counting half of a mass makes a rainless month that was expected no surprise.
        """
        return (self.chance_under(actual) + 1 - self.chance_over(actual)) / 2

    def crps(self, actual: Floats) -> Floats:
        """The continuous ranked probability score; lower is better. It is 2 ∫ (1[actual < q(p)] - p)(q(p) - actual) dp.

        It is written here because the stored levels are unevenly spaced, and the libraries weigh every level alike.
        """
        total = np.zeros(len(actual))
        for level in CRPS_LEVELS:
            excess = self.quantile(level) - actual
            total += ((excess > 0) - level) * excess
        return 2 * total / len(CRPS_LEVELS)

    def _chance_up_to(self, value: Floats | float, margin: float) -> Floats:
        """The cumulative probability. A mass on the value itself counts if `margin` is positive."""
        quantiles, rows = self.quantiles, np.arange(len(self.quantiles))
        size = np.maximum(np.abs(quantiles[:, 0]), np.abs(quantiles[:, -1]))
        edge = (value + margin * size)[:, None]
        passed = (quantiles <= edge if margin > 0 else quantiles < edge).sum(axis=1)
        left = np.clip(passed - 1, 0, len(LEVELS) - 2)
        low, width = quantiles[rows, left], quantiles[rows, left + 1] - quantiles[rows, left]
        with np.errstate(divide="ignore", invalid="ignore"):  # Equal outer quantiles leave no probability past them.
            share = np.where(width > ROUNDING * size, (value - low) / width, np.where(passed, np.inf, -np.inf))
        share = np.where((passed > 0) & (passed < len(LEVELS)), np.clip(share, 0.0, 1.0), share)
        chance = ndtr(NORMAL_SCORES[left] + share * (NORMAL_SCORES[left + 1] - NORMAL_SCORES[left]))
        return np.where(np.isnan(value + size), np.nan, chance)


def quantiles(mean: Floats, sd: Floats, variable: Variable, levels: Floats = LEVELS) -> Floats:
    """The quantiles of a normal distribution, or for an amount of a gamma distribution, cut off at the bounds.

    The gamma starts below zero, which gives a dry month its chance of no rain at all.
    """
    centre, spread = mean[:, None], sd[:, None]
    values = centre + spread * ndtri(levels)
    if variable.is_amount:
        skewed = sd > 1e-4 * mean
        ratio = centre[skewed] / spread[skewed] + SHIFT
        values[skewed] = spread[skewed] * (gammaincinv(ratio**2, levels) / ratio - SHIFT)
    return np.asarray(np.clip(values, *variable.bounds))
