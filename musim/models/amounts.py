"""Limits for a classical model's forecast of an amount, where its own normal limits would reach under zero."""

import numpy as np

from musim.arrays import Floats
from musim.distribution import NORMAL_SCORES, Distribution
from musim.models.base import Prediction
from musim.models.climatology import calendar_groups, calendar_size
from musim.seasons import chance_of_zero, dry_shares, means_by_season, squares_by_season, variances_by_season
from musim.series import Series

LOW_SHARE = 0.25  # Of the season's mean: what stands in for a forecast of zero or less. A judgement.


def as_amount(series: Series, normal: Prediction, fitted: Floats | None) -> Prediction:
    """The prediction with an amount's distribution, of the same mean and spread, at each lead that needs one.

    `fitted` is given for a model that has one spread all year. If that spread is too wide for the record's lowest
    season, every lead gets the spread of its own season's errors. Otherwise limits above zero stay the model's own.
    """
    size, count = calendar_size(series), len(series.values)
    past, ahead = calendar_groups(series, 0, count), calendar_groups(series, count, len(normal.mean))
    usual, dry = means_by_season(series.values, past, size), dry_shares(series.values, past, size)
    sd, replaced = normal.distribution.sd, (normal.quantiles[:, 0] <= 0) | (dry[ahead] == 1)
    errors = np.zeros(0) if fitted is None else series.values - fitted
    if size > 1 and (seen := np.isfinite(errors)).any():
        overall = np.mean(errors[seen] ** 2)
        if usual.min() < NORMAL_SCORES[-1] * np.sqrt(overall):
            variances, _ = variances_by_season(*squares_by_season(errors, past, size), np.ones(size))
            sd, replaced = sd * np.sqrt(variances / overall)[ahead], np.ones(len(ahead), dtype=bool)
    if not replaced.any():
        return normal
    mean = np.where(dry[ahead] == 1, 0.0, _positive(normal.mean, LOW_SHARE * usual[ahead]))
    amount = Distribution.of(mean, sd, series.variable, chance_of_zero(dry[ahead], usual[ahead], mean))
    return Prediction(mean, np.where(replaced[:, None], amount.quantiles, normal.quantiles), normal.correlation)


def _positive(mean: Floats, low: Floats) -> Floats:
    """A mean of zero would claim certainty, so it becomes `low`, or the lowest mean at an earlier lead if less."""
    return np.where(mean > 0, mean, np.minimum(low, np.minimum.accumulate(np.where(mean > 0, mean, np.inf))))
