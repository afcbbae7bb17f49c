"""ARIMA with given or searched orders, seasonal or not, on series with gaps."""

from musim.models.arima.automatic import SHOCK, choose
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.sample import prepare
from musim.models.base import ModelSpec, require_values
from musim.series import Series

__all__ = ["FEWEST_VALUES", "ArimaFit", "fit"]

FEWEST_VALUES = 6  # The fewest with which AICc can judge a mean and two coefficients.


def fit(series: Series, spec: ModelSpec) -> ArimaFit:
    """Fit the orders of `spec`, or search for the best if it has none.

    A searched model follows a shock in the last value only part of the way, until the next value confirms it.
    """
    require_values(series, FEWEST_VALUES, "arima", "naive")
    if spec.order:
        from musim.models.arima.given_orders import (
            estimate_given,  # It brings statsmodels, which takes a second to import.
        )

        return ArimaFit(series, *estimate_given(series, spec))
    chosen = choose(series, spec)
    if chosen.series is series:
        return chosen
    whole = ArimaFit(series, prepare(series.values, chosen.orders), chosen.estimate, chosen.candidates)
    whole.cap_last_error(SHOCK * chosen.sigma2**0.5)
    return whole
