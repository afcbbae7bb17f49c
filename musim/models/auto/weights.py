"""The members' weights: a prior, moved by each member's errors on unseen periods."""

from collections.abc import Mapping

import numpy as np

from musim.arrays import Floats
from musim.models.auto.backtest import LEADS, Backtest
from musim.models.auto.smoothed_climatology import TEMPERATURES, TINY
from musim.series import Series

# Weather, and the water that it brings, returns to a normal. A catch follows its stock, its fleet and its market and
# need never return; nor can a normal be assumed for a variable that Musim does not know.
WEATHER = {"anomaly": 0.75, "level": 0.13, "hw-add": 0.04, "hw-mul": 0.04, "ses": 0.04, "holt": 0.04, "arima": 0.04}
WANDERING = {"anomaly": 0.15, "level": 0.6, "hw-add": 0.1, "hw-mul": 0.1, "ses": 0.1, "holt": 0.1, "arima": 0.05}
HAVE_A_NORMAL = ("rainfall", *TEMPERATURES, "humidity", "sunshine", "wind_speed", "discharge", "water_level")
# The priors and the constants below were chosen on the records that docs/forecast.md lists.
VALUES_PER_POWER = 60.0  # Backtest values that raise by one the power to which a member's MSE counts.
STRONGEST_POWER = 2.0  # The most that this power can be.
PLAINLY_WORSE = 4.0  # The multiple of the best MSE beyond which a member loses its weight on any backtest.
LEADS_POOLED = 4.0  # The standard deviation, in leads, of the bell over which MSEs are pooled.
RETURNING = ("anomaly", "level")  # The members that carry no trend on for ever.
FADING_LEADS = 24.0  # The half-life of the others' weights past the backtest's leads.


def prior(series: Series) -> Mapping[str, float]:
    """Each member's weight before any error is seen."""
    return WEATHER if series.variable.name in HAVE_A_NORMAL else WANDERING


def earned_weights(backtest: Backtest, forecasts: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each member's weight at each lead: prior × MSE^(-n/60), for n unseen values up to 120.

    On a full backtest a member with twice the MSE keeps a quarter of its prior; on a short one the prior barely
    moves. But r times the best MSE, for r over 4, is no accident, and costs a further factor of exp(-ln²(r/4)).
    """
    priors = np.array([prior(backtest.series)[name] for name in forecasts])
    stacked = np.array(list(forecasts.values()))
    squares = np.nansum(backtest.errors(stacked, np.average(stacked, axis=0, weights=priors)) ** 2, axis=1)
    leads = np.arange(LEADS)
    nearby = np.exp(-0.5 * (np.subtract.outer(leads, leads) / LEADS_POOLED) ** 2)
    losses = squares / (priors @ squares + TINY) @ nearby + 1e-9
    power = min(np.isfinite(backtest.actuals[:, 0]).sum() / VALUES_PER_POWER, STRONGEST_POWER)
    ratios = losses / losses.min(axis=0)
    shares = priors[:, None] * ratios**-power * np.exp(-(np.log(np.maximum(ratios / PLAINLY_WORSE, 1.0)) ** 2))
    return dict(zip(forecasts, shares / shares.sum(axis=0), strict=True))


def to_horizon(earned: Mapping[str, Floats], horizon: int) -> dict[str, Floats]:
    """Weights that add up to 1 at every lead. Past the backtest's, members that carry a trend on for ever fade."""
    leads = np.arange(horizon)
    fading = 0.5 ** (np.maximum(leads + 1 - LEADS, 0) / FADING_LEADS)
    shares = {
        name: share[np.minimum(leads, LEADS - 1)] * (1.0 if name in RETURNING else fading)
        for name, share in earned.items()
    }
    total = np.sum(list(shares.values()), axis=0)
    return {name: share / total for name, share in shares.items()}
