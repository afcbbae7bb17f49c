"""The members' weights: a prior, moved by each member's errors on unseen periods."""

from collections.abc import Mapping, Sequence

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.backtest import LEADS, Backtest
from musim.models.auto.priors import priors_for
from musim.models.auto.smoothed_climatology import TINY

# These constants were chosen on the records that docs/forecast.md lists.
VALUES_PER_POWER = 60.0  # Backtest values that raise by one the power to which a member's MSE counts.
STRONGEST_POWER = 2.0  # The most that this power can be.
PLAINLY_WORSE = 4.0  # The multiple of the best MSE beyond which a member loses its weight on any backtest.
LEADS_POOLED = 4.0  # The standard deviation, in leads, of the bell over which MSEs are pooled.
EVEN_SHARE = 0.25  # Of the mean spread, added to each error's own so that the driest months do not decide alone.
HALVING_DISTANCE = (
    2.0  # The distance from the members' mean, in spreads of the season, at which a member loses half its weight.
)
RETURNING = ("anomaly", "level")  # The members that carry no trend on for ever.
FADING_LEADS = 24.0  # The half-life of the others' weights past the backtest's leads.
_NEARBY_LEADS = np.exp(-0.5 * (np.subtract.outer(np.arange(LEADS), np.arange(LEADS)) / LEADS_POOLED) ** 2)


def earned_weights(backtest: Backtest, forecasts: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each member's weight at each lead: prior × MSE^(-n/60), for n unseen values up to 120.

    On a full backtest a member with twice the MSE keeps a quarter of its prior; on a short one the prior barely
    moves. But r times the best MSE, for r over 4, is no accident, and costs a further factor of exp(-ln²(r/4)).
    """
    priors = np.array([priors_for(backtest.series).weight(name) for name in forecasts])
    stacked = np.array(list(forecasts.values()))
    sizes = backtest.sizes(np.tensordot(priors / priors.sum(), stacked, axes=1), backtest.slots)
    squares = np.nansum(((backtest.actuals - stacked) / (sizes + EVEN_SHARE * sizes.mean())) ** 2, axis=1)
    losses = squares / (priors @ squares + TINY) @ _NEARBY_LEADS + 1e-9
    power = min(np.isfinite(backtest.actuals[:, 0]).sum() / VALUES_PER_POWER, STRONGEST_POWER)
    ratios = losses / losses.min(axis=0)
    shares = priors[:, None] * ratios**-power * np.exp(-(np.log(np.maximum(ratios / PLAINLY_WORSE, 1.0)) ** 2))
    return dict(zip(forecasts, shares / shares.sum(axis=0), strict=True))


def to_horizon(earned: Floats, names: Sequence[str], horizon: int) -> Floats:
    """The weights of the named members for `horizon` leads. Past the backtest's, those that carry a trend on fade."""
    leads = np.arange(horizon)
    fading = 0.5 ** (np.maximum(leads + 1 - LEADS, 0) / FADING_LEADS)
    returning = np.array([name in RETURNING for name in names])[:, None]
    return np.asarray(earned[:, np.minimum(leads, LEADS - 1)] * np.where(returning, 1.0, fading))


def robust_weights(backtest: Backtest, weights: Floats, means: Floats, slots: Integers) -> Floats:
    """The weights, less for a member wherever its mean is far from the rest, and adding up to 1 over the members.

    A small error for the wet season is many times a dry season's whole flow, so even a small weight would spoil that.
    """
    consensus = np.sum(weights * means, axis=0) / weights.sum(axis=0)
    distances = np.square((means - consensus) / (HALVING_DISTANCE * backtest.sizes(consensus, slots)))
    shares = weights / (1 + distances * distances)
    return np.asarray(shares / shares.sum(axis=0))
