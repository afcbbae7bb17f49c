"""Whether one forecast's lead over another is more than noise."""

import numpy as np
from scipy.special import stdtr

from musim.arrays import Floats
from musim.study.backtest import Backtest

FEWEST_PERIODS = 8  # With fewer the test is not made; a judgement.


def diebold_mariano(gains: Floats, span: int) -> float:
    """The one-sided p-value of a mean gain above zero, where gains under `span` periods apart may be correlated.

    It has Bartlett's weights and Harvey's small-sample correction, as R's `dm.test(varestimator = "bartlett")`.
    """
    count, deviations = len(gains), gains - gains.mean()
    covariances = np.correlate(deviations, deviations, "full")[count - 1 : count - 1 + span] / count
    variance = (2 * covariances @ (1 - np.arange(span) / span) - covariances[0]) / count
    if variance <= 0:
        return 0.0 if gains.mean() > 0 else 1.0
    correction = (count + 1 - 2 * span + span * (span - 1) / count) / count
    return float(stdtr(count - 1, -gains.mean() * np.sqrt(correction / variance)))


def chance_of_lead(backtest: Backtest, forecasts: Floats, reference: Floats, rivals: int) -> float | None:
    """The p-value of a lower squared error than the reference's; None if too few periods were forecast.

    A period forecast from several origins counts once. The value is multiplied by the number of `rivals` that were
    tried, because the best of many is ahead by luck more often than one named beforehand.
    """
    gains = (backtest.actual - reference) ** 2 - (backtest.actual - forecasts) ** 2
    scored = np.isfinite(gains)
    _, period, counts = np.unique(backtest.targets[scored], return_inverse=True, return_counts=True)
    if len(counts) < FEWEST_PERIODS:
        return None
    span = max(min(backtest.leads, len(counts) // 3), 1)
    return min(rivals * diebold_mariano(np.bincount(period, gains[scored]) / counts, span), 1.0)
