"""A forecast's distribution: the one type behind the published probabilities, the totals and the scores."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from musim.arrays import Floats
from musim.columns.forecasts import QUANTILES
from musim.variables import Range, Variable

if TYPE_CHECKING:
    import pandas as pd

LEVELS: Floats = np.array(list(QUANTILES.values()))
NORMAL_SCORES: Floats = ndtri(LEVELS)
_SCORE_STEPS: Floats = np.diff(NORMAL_SCORES)
# The most that an amount's standard deviation can be, as a multiple of its mean, zeros aside. Beyond 2 the gamma's
# mean lies in a tail that the quantiles no longer show.
LARGEST_VARIATION = 2.0
# Flows, as is usual in hydrology: a river recedes by shares of itself, and a gamma's low tail comes too near zero.
LOGNORMAL = ("discharge",)
NEARLY_NORMAL = 1e-4  # Under this multiple the gamma is a normal distribution to eight digits.
BISECTIONS = 30  # They find a mixture's quantile to a billionth of the distance between its parts.
NEWTON_STEPS = 20  # Enough to move a forecast whose mean is on a bound wholly onto it.
# The midpoints at which the CRPS is integrated. Fifty bring it within 0.5% of a normal forecast's closed form.
CRPS_LEVELS: Floats = (np.arange(50) + 0.5) / 50
# A value this close to a quantile, as a share of its size, differs from it only by rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distributions of several forecasts: `quantiles` has a row for each, and a column per entry of `LEVELS`.

    Between two quantiles, and past the outer ones, the value is linear in the normal score of the probability. That
    is exact for a normal forecast and close for a skewed one. Equal quantiles are a mass on one value, such as no rain.
    A positive forecast that is skewed to the right falls geometrically under its lowest quantile, and never to zero.
    The quantiles are what is stored, so a stored forecast gives the same chances as it did when it was made.

    >>> forecast = Distribution(27 + 0.5 * NORMAL_SCORES[None, :])
    >>> forecast.chance_over(27.5).round(3)
    array([0.159])
    """

    quantiles: Floats

    @classmethod
    def of(
        cls, mean: Floats, sd: Floats, variable: Variable, dry: Floats | float = 0.0, scores: Floats = NORMAL_SCORES
    ) -> Self:
        """Distributions within the variable's bounds that have these means, and these spreads as far as they can.

        An amount is zero with probability `dry` and otherwise gamma or lognormal. Anything else is normal.
        Other `scores` for the levels, of a distribution with a variance of 1, give either one heavier tails.
        """
        if variable.is_amount:
            return cls(_amount_quantiles(mean, sd, np.asarray(dry), scores, variable.name in LOGNORMAL))
        return cls(_cut_normal_quantiles(mean, sd, variable.bounds, scores))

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
        return self.at_scores(ndtri(np.array([[level]])))[:, 0]

    def at_scores(self, scores: Floats) -> Floats:
        """The values at these normal scores: a row of them for each forecast, or one row for all."""
        slopes = self._slopes
        segments = np.searchsorted(NORMAL_SCORES[1:-1], scores)
        cells = segments + np.arange(0, slopes.size, slopes.shape[1])[:, None]
        values: Floats = self.quantiles[:, :-1].take(cells) + slopes.take(cells) * (
            scores - NORMAL_SCORES.take(segments)
        )
        if not self._tail_rate.any():
            return values
        under = np.broadcast_to(scores - NORMAL_SCORES[0], values.shape)
        rows, columns = np.nonzero((under < 0) & (self._tail_rate > 0)[:, None])
        values[rows, columns] = self.quantiles[rows, 0] * np.exp(self._tail_rate[rows] * under[rows, columns])
        return values

    def mixed(self, other: "Distribution", chance: Floats) -> "Distribution":
        """The distributions that are `other` with probability `chance`, and these otherwise. Found by bisection."""
        first, second = (Distribution(np.repeat(part.quantiles, len(LEVELS), axis=0)) for part in (self, other))
        low, high = np.sort([self.quantiles.ravel(), other.quantiles.ravel()], axis=0)
        share, levels = np.repeat(chance, len(LEVELS)), np.tile(LEVELS, len(chance))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            reached = 1 - (1 - share) * first.chance_over(middle) - share * second.chance_over(middle) >= levels
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return Distribution(np.sort(low.reshape(self.quantiles.shape)))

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

    @cached_property
    def _slopes(self) -> Floats:
        return np.asarray((self.quantiles[:, 1:] - self.quantiles[:, :-1]) / _SCORE_STEPS, order="C")

    @cached_property
    def _tail_rate(self) -> Floats:
        """How fast the logarithm falls with the score under the lowest quantile; 0 for a straight tail."""
        lowest, second, median, highest = self.quantiles[:, [0, 1, len(LEVELS) // 2, -1]].T
        skewed = (lowest > 0) & (highest - median > (1 + NEARLY_NORMAL) * (median - lowest))
        rise = np.log1p((second - lowest) / np.where(skewed, lowest, np.inf))
        return np.asarray(rise / _SCORE_STEPS[0])

    def _chance_up_to(self, value: Floats | float, margin: float) -> Floats:
        """The cumulative probability. A mass on the value itself counts if `margin` is positive."""
        quantiles, rows = self.quantiles, np.arange(len(self.quantiles))
        edge = np.broadcast_to(value + margin * np.abs(value), len(rows))[:, None]
        passed = (quantiles <= edge if margin > 0 else quantiles < edge).sum(axis=1)
        left = np.clip(passed - 1, 0, len(LEVELS) - 2)
        low, width = quantiles[rows, left], quantiles[rows, left + 1] - quantiles[rows, left]
        with np.errstate(divide="ignore", invalid="ignore"):  # Equal outer quantiles leave no probability past them.
            share = np.where(width > ROUNDING * np.abs(low), (value - low) / width, np.where(passed, np.inf, -np.inf))
            tail = NORMAL_SCORES[0] + np.log(np.maximum(value, 0.0) / low) / self._tail_rate
        share = np.where((passed > 0) & (passed < len(LEVELS)), np.clip(share, 0.0, 1.0), share)
        score = NORMAL_SCORES[left] + share * _SCORE_STEPS[left]
        chance = ndtr(np.where((passed == 0) & (self._tail_rate > 0), tail, score))
        return np.where(np.isnan(value + width), np.nan, chance)


def correlation_of(covariance: Floats) -> Floats:
    """The correlations in a covariance matrix. What does not vary is independent of the rest."""
    sd = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    scale = np.where(sd > 0, sd, np.inf)
    return np.where(np.eye(len(sd), dtype=bool), 1.0, covariance / scale / scale[:, None])


def _amount_quantiles(mean: Floats, sd: Floats, dry: Floats, scores: Floats, lognormal: bool) -> Floats:
    """Zero with probability `dry`, and otherwise a gamma or lognormal, with that mean and spread between them."""
    variation = np.clip(sd / np.where(mean > 0, mean, np.inf), ROUNDING, 1 / ROUNDING) ** 2
    # A chance of zero is itself a spread, so a forecast with little spread cannot have much of it.
    wet = np.maximum(1 - dry, (1 + np.minimum(variation / 10, 1 / 4)) / (1 + variation))
    shape = 1 / np.clip((1 + variation) * wet - 1, ROUNDING, LARGEST_VARIATION**2)[:, None]
    levels = np.maximum(1 - ndtr(-scores) / wet[:, None], 0.0)
    sigma = np.sqrt(np.log1p(1 / shape))
    unit = np.exp(sigma * ndtri(levels) - sigma**2 / 2) if lognormal else gammaincinv(shape, levels) / shape
    skewed = (mean / wet)[:, None] * unit
    return np.where(
        (variation > NEARLY_NORMAL**2)[:, None], skewed, mean[:, None] * (1 + np.outer(variation**0.5, scores))
    )


def _cut_normal_quantiles(mean: Floats, sd: Floats, bounds: Range, scores: Floats) -> Floats:
    """A normal distribution. One that passes a bound is cut off there, and moved so that its mean stays as given."""
    values = mean[:, None] + np.outer(sd, scores)
    cut = (values[:, 0] < bounds[0]) | (values[:, -1] > bounds[1])
    if cut.any():
        edges = np.clip((np.array(bounds)[:, None] - mean[cut]) / np.maximum(sd[cut], 1e-300), -10, 10)
        values[cut] += (sd[cut] * _shift_that_keeps_the_mean(edges))[:, None]
    return np.asarray(np.clip(values, *bounds))


def _shift_that_keeps_the_mean(edges: Floats) -> Floats:
    """The mean of a standard normal variable that has a mean of zero once it is cut off at the two rows of `edges`."""
    shift = np.zeros(edges.shape[1])
    for _ in range(NEWTON_STEPS):
        under, density = ndtr(edges - shift), np.exp(-((edges - shift) ** 2) / 2) / np.sqrt(2 * np.pi)
        inside = under[1] - under[0]
        mean = edges[0] * under[0] + edges[1] * (1 - under[1]) + shift * inside + density[0] - density[1]
        shift -= mean / (inside + ROUNDING)
    return shift
