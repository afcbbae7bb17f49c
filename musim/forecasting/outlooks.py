"""The distribution of a three-month total or mean, from those of its months."""

from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats
from musim.climate.normals import Normals, period_texts, tercile_limits
from musim.distribution import Distribution, quantiles
from musim.models.base import Prediction
from musim.variables import Variable

OUTLOOK_MONTHS = 3


@dataclass(frozen=True, eq=False)
class Outlook:
    """Three-month totals or means: one entry for the three months that start at each lead."""

    mean: Floats
    distribution: Distribution
    normal: Floats
    terciles: Floats
    normal_period: list[str]


def outlook(prediction: Prediction, past: Normals, variable: Variable) -> Outlook:
    """The outlooks that follow from a monthly forecast.

    They are worked out for the three months' mean, to which the variable's bounds apply, and tripled for a total.
    """
    horizon, factor = len(prediction.mean), OUTLOOK_MONTHS if variable.aggregation == "sum" else 1
    leads = np.arange(horizon - OUTLOOK_MONTHS + 1)[:, None] + np.arange(OUTLOOK_MONTHS)
    correlation = np.eye(horizon) if prediction.correlation is None else prediction.correlation
    mean, normal, years = prediction.mean[leads].mean(axis=1), past.mean[leads].mean(axis=1), past.years[leads].min(1)
    sd = _spread_of_mean(prediction.distribution.sd, correlation, leads)
    return Outlook(
        factor * mean,
        Distribution(factor * quantiles(mean, sd, variable)),
        factor * normal,
        factor * tercile_limits(normal, _spread_of_mean(past.sd, past.correlation, leads), years, variable),
        period_texts(past.first[leads].min(axis=1), past.last[leads].max(axis=1), years),
    )


def _spread_of_mean(sd: Floats, correlation: Floats, leads: np.ndarray) -> Floats:
    """The standard deviation of three months' mean: √(Σ sd(i)·sd(j)·correlation(i,j)) / 3."""
    covariance = (correlation * np.outer(sd, sd))[leads[:, :, None], leads[:, None, :]]
    return np.asarray(np.sqrt(np.maximum(covariance.sum(axis=(1, 2)), 0.0)) / OUTLOOK_MONTHS)
