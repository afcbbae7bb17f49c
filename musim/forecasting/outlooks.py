"""The distribution of a three-month total or mean, from those of its months."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from musim.arrays import Floats, Integers
from musim.climate.normals import Normals, period_texts, tercile_limits
from musim.columns.forecasts import OUTLOOK_MONTHS
from musim.distribution import NORMAL_SCORES, Distribution
from musim.models.base import Prediction
from musim.variables import Range, Variable

# Evenly spread points on which three months are added up: a rank-1 lattice, with its multipliers. With so many, the
# quantiles of a sum of three gammas are off by 1% of its median on average, and by 4% at most.
POINTS, MULTIPLIERS = 257, (1, 92, 240)


@dataclass(frozen=True, eq=False)
class Outlook:
    """Three-month totals or means: one entry for the three months that start at each lead."""

    mean: Floats
    distribution: Distribution


@dataclass(frozen=True, eq=False)
class OutlookNormals:
    """What past years had in the same three months: their mean, two tercile limits, and which years they are."""

    mean: Floats
    terciles: Floats
    period: list[str]


def outlook(prediction: Prediction, variable: Variable) -> Outlook:
    """The outlooks that follow from a monthly forecast: totals for a variable that adds up, else means."""
    return Outlook(
        _weight(variable) * prediction.mean[_leads(len(prediction.mean))].sum(axis=1),
        _of_three_months(prediction.distribution, prediction.correlations, variable),
    )


def outlook_normals(past: Normals, variable: Variable) -> OutlookNormals:
    """The normals of the outlooks, whose terciles come from adding up the months' own distributions."""
    leads = _leads(len(past.mean))
    years = past.years[leads].min(axis=1)
    return OutlookNormals(
        _weight(variable) * past.mean[leads].sum(axis=1),
        tercile_limits(_of_three_months(past.distribution, past.correlation, variable), years),
        period_texts(past.first[leads].min(axis=1), past.last[leads].max(axis=1), years),
    )


def outlook_bounds(variable: Variable) -> Range:
    """The bounds of an outlook: three times a month's for a total."""
    low, high = variable.bounds
    return (OUTLOOK_MONTHS * low, OUTLOOK_MONTHS * high) if variable.aggregation == "sum" else (low, high)


def _of_three_months(months: Distribution, correlation: Floats, variable: Variable) -> Distribution:
    """Add up each three months at correlated normal scores (a Gaussian copula), and sort the sums.

    The sorted sums are read against the sorted sums that normal months would give, rather than against their ranks.
    That is exact for normal months, and cancels most of the error of so few points for skewed ones.
    """
    leads = _leads(len(months.quantiles))
    roots = _square_roots(correlation[leads[:, :, None], leads[:, None, :]])
    each = Distribution(months.quantiles[leads.ravel()])
    values = np.clip(each.at_scores((roots @ _scores()).reshape(-1, POINTS)), *variable.bounds)
    sums = np.sort(values.reshape(len(leads), OUTLOOK_MONTHS, POINTS).sum(axis=1))
    direction = np.einsum("li,lij->lj", months.sd[leads] + np.finfo(float).tiny ** 0.25, roots)
    scores = np.sort(direction / np.linalg.norm(direction, axis=1, keepdims=True) @ _scores())
    quantiles = np.array([np.interp(NORMAL_SCORES, *row) for row in zip(scores, sums, strict=True)])
    if variable.bounds[0] >= 0:  # A total is at least each of its months, whatever error is left.
        quantiles = np.maximum(quantiles, months.quantiles[leads].max(axis=1))
    return Distribution(quantiles if variable.aggregation == "sum" else quantiles / OUTLOOK_MONTHS)


def _square_roots(correlations: Floats) -> Floats:
    """Matrices R with R·Rᵀ equal to each correlation matrix. Unlike Cholesky's, they allow months that move as one."""
    variances, axes = np.linalg.eigh(correlations)
    roots = axes * np.sqrt(np.maximum(variances, 0.0))[:, None, :] @ axes.transpose(0, 2, 1)
    return np.asarray(roots / np.linalg.norm(roots, axis=2, keepdims=True))


@cache
def _scores() -> Floats:
    return np.asarray(ndtri((np.outer(MULTIPLIERS, np.arange(POINTS)) % POINTS + 0.5) / POINTS))


def _leads(horizon: int) -> Integers:
    return np.arange(horizon - OUTLOOK_MONTHS + 1)[:, None] + np.arange(OUTLOOK_MONTHS)


def _weight(variable: Variable) -> float:
    return 1.0 if variable.aggregation == "sum" else 1 / OUTLOOK_MONTHS
