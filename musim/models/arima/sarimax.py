"""statsmodels' SARIMAX, which has the last word on a model that a user named or that a study reports."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ModelWarning
from statsmodels.tsa.statespace.sarimax import SARIMAX

from musim.arrays import Floats
from musim.models.arima.estimation import Estimate, Likelihood
from musim.models.arima.orders import Orders
from musim.models.arima.sample import Sample, regressor

# statsmodels pays the cube of the state's size for each step and parameter. This much is about a second.
_MOST_WORK = 4e8


def sarimax(values: Floats, orders: Orders, regressors: Floats | None, **options: object) -> Any:
    """statsmodels' model with these orders."""
    seasonal = (orders.P, orders.D, orders.Q, orders.season) if orders.P + orders.D + orders.Q else (0, 0, 0, 0)
    plain = (orders.p, orders.d, orders.q)
    return SARIMAX(values, regressors, order=plain, seasonal_order=seasonal, enforce_invertibility=False, **options)


def finish(sample: Sample, screened: Estimate) -> Estimate:
    """The better of the screened estimate and the one that statsmodels reaches from it.

    It starts at or near the maximum, so few steps do. A model that is too large for it, that it refuses (R allows lags
    to overlap) or whose start it cannot compute, on the edge of stationarity, keeps the screened coefficients.
    """
    orders = screened.orders
    work = (orders.longest_lag + orders.lost) ** 3 * len(sample.values) * screened.count
    variance = float(np.sum(Likelihood(sample, orders).errors(screened.coefficients) ** 2)) / sample.size
    if not len(screened.coefficients) or work > _MOST_WORK or variance < 1e-8 or orders.lags_overlap:
        return screened
    constant = [(screened.constant - (0.0 if orders.lost else sample.centre)) / sample.scale] * orders.constant
    regressors = regressor(orders, len(sample.values)) if orders.constant else None
    model = sarimax(sample.values, orders, regressors, use_exact_diffuse=True)
    start = np.r_[constant, screened.coefficients, variance]
    try:
        with quietly():
            found = model.fit(start, maxiter=3, maxfun=4 * len(start), pgtol=1e-3, disp=False, return_params=True)
    except (np.linalg.LinAlgError, ValueError):
        return screened
    finished = Likelihood(sample, orders).at(found[len(constant) : -1], screened.free)
    return finished if finished.log_likelihood > screened.log_likelihood else screened


@contextmanager
def quietly() -> Iterator[None]:
    """Silence statsmodels' warnings of step limits and table ends, which the caller has chosen or reports itself."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ModelWarning)
        yield
