"""The compiled filter against statsmodels' general one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.statespace.sarimax import SARIMAX

from musim.models.arima import kalman, sarimax
from musim.models.arima.estimation import Likelihood
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.orders import Orders
from musim.models.arima.sample import prepare, regressor
from tests.musim.models.arima.cases import GAPS, sea, series

small, flag = st.integers(0, 2), st.integers(0, 1)


@given(st.tuples(small, small, small, flag, flag, flag), st.sampled_from([4, 7, 12]), st.integers(0, 10_000))
def test_likelihood_forecasts_and_their_spread_are_those_of_statsmodels(numbers, season, seed):
    random = np.random.default_rng(seed)
    orders = Orders(*numbers, season, constant=numbers[1] + numbers[4] < 2)
    values = sea(np.flatnonzero(random.random(120) < 0.25 * (seed % 2)) + 1)[:121]
    coefficients = kalman.constrain(random.normal(0, 0.6, sum(orders.sizes)), np.array(orders.sizes))
    sample = prepare(values, orders)
    estimate = Likelihood(sample, orders).at(coefficients, coefficients)
    fit = ArimaFit(series(values), sample, estimate)
    level = estimate.constant * regressor(orders, 151) if orders.constant else np.zeros(151)
    model = SARIMAX(
        values - level[:121], order=numbers[:3], seasonal_order=(*numbers[3:], season), use_exact_diffuse=True
    )
    variance = np.nanmean(fit.residuals**2)
    theirs = model.filter(np.r_[coefficients, variance])
    ordinary = np.isfinite(fit.residuals)
    assert estimate.log_likelihood == pytest.approx(theirs.llf_obs[ordinary].sum(), abs=1e-5)
    assert fit.fitted[ordinary] == pytest.approx((theirs.fittedvalues + level[:121])[ordinary], abs=1e-5)
    ahead, ours = theirs.get_forecast(30), fit.predict(30)
    assert ours.mean == pytest.approx(ahead.predicted_mean + level[121:], abs=1e-4)
    spread = (ours.quantiles[:, -1] - ours.mean) / 1.959963985
    assert spread == pytest.approx(ahead.se_mean * np.sqrt(fit.sigma2 / variance), rel=1e-5)


@given(st.lists(st.floats(-3, 3), min_size=8, max_size=8))
def test_any_free_numbers_give_a_stationary_and_invertible_model(free):
    coefficients = kalman.constrain(np.array(free), np.array([4, 4, 0, 0]))
    assert np.abs(np.roots(np.r_[1, -coefficients[:4]])).max() < 1
    assert np.abs(np.roots(np.r_[1, coefficients[4:]])).max() < 1 + 1e-6


@st.composite
def near_unit_roots(draw):
    """Any seasonal MA term, and one other term at any size. With more at the unit circle both filters lose digits."""
    free = [*draw(st.lists(st.floats(-1, 1), min_size=5, max_size=5)), draw(st.floats(-4, 4))]
    free[draw(st.integers(0, 4))] = draw(st.floats(-4, 4))
    return free


@settings(derandomize=True)
@given(near_unit_roots(), flag, flag, st.integers(0, 3))
def test_the_filter_for_unbroken_series_equals_the_general_one_near_unit_roots_too(free, d, seasonal_d, late):
    orders = Orders(2, d, 2, 1, seasonal_d, 1, 12, constant=d + seasonal_d < 2)
    fast, general = (prepare(np.r_[sea(), [np.nan] * late], orders) for _ in range(2))
    vars(general)["differences"] = np.empty(0)
    assert len(fast.differences) == 240 - orders.lost
    coefficients = kalman.constrain(np.array(free), np.array(orders.sizes))
    found = [Likelihood(sample, orders).at(coefficients, coefficients) for sample in (fast, general)]
    assert found[0].log_likelihood == pytest.approx(found[1].log_likelihood, abs=1e-3)


def test_an_explosive_model_has_no_likelihood():
    orders = Orders(p=1, constant=True)
    assert Likelihood(prepare(sea(), orders), orders).at(np.array([1.2]), np.zeros(1)).log_likelihood == -np.inf


def test_statsmodels_finishes_an_estimate_that_stopped_short():
    orders = Orders(2, 0, 0, 1, 1, 0, 12, constant=True)
    sample = prepare(sea(GAPS), orders)
    short = Likelihood(sample, orders).at(np.array([1.1, -0.25, -0.3]), np.zeros(3))
    assert sarimax.finish(sample, short).log_likelihood > short.log_likelihood + 1
