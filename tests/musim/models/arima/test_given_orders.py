"""Given orders against `Arima` and `forecast` of R 4.2.2 with forecast 8.20."""

import numpy as np
import pytest

from musim import ModelError
from musim.models.arima.estimation import Likelihood
from musim.models.arima.fitted import ArimaFit
from musim.models.registry import fit_model
from musim.models.spec import parse_model
from tests.musim.models.arima.cases import GAPS, TOMO, fit, sea, series

# values, model, coefficients, log-likelihood, horizon, first and last mean, first and last upper 95% limit
FROM_R = [
    (
        sea(),
        "arima(2,0,0)(1,1,0)",
        [1.1856, -0.28998, -0.44889],
        -192.606,
        120,
        (23.85561, 22.34655, 24.95556, 29.82372),
    ),
    (sea(GAPS), "arima(1,1,1)(0,1,1)", [0.08696, 0.16811, -1], -162.2156, 12, (23.1748, 21.39209, 25.1411, 25.93461)),
    (
        sea(GAPS),
        "arima(2,0,0)(0,1,1)(constant=true)",
        [1.17959, -0.30351, -1, -0.00289],
        -154.4044,
        12,
        (23.66563, 22.48828, 25.40773, 24.75872),
    ),
    (
        sea(GAPS),
        "arima(2,0,1)",
        [1.63052, -0.86864, -0.0971, 23.4509],
        -208.0087,
        12,
        (24.40546, 22.852, 27.29595, 26.97527),
    ),
    (sea(), "arima(0,2,2)", [0.20801, 0.1553], -296.3098, 12, (23.88146, 45.30955, 25.5352, 100.19084)),
    (TOMO, "arima(0,1,1)", [-0.28397], -45.222, 2, (137.85034, 137.85034, 183.66792, 194.20216)),
    (TOMO, "arima(1,0,0)", [0.34374, 102.71645], -48.6905, 2, (117.14767, 107.67697, 160.74573, 153.77878)),
]


@pytest.mark.parametrize("case", FROM_R, ids=[case[1] for case in FROM_R])
def test_estimates_forecasts_and_limits_are_those_of_r(case):
    values, model, coefficients, log_likelihood, horizon, forecasts = case
    result = fit(values, model)
    ahead = result.predict(horizon)
    assert result.description == model
    assert list(result.parameters.values())[:-1] == pytest.approx(coefficients, abs=2e-3)
    assert result.estimate.log_likelihood == pytest.approx(log_likelihood, abs=2e-3)
    assert [*ahead.mean[[0, -1]], *ahead.quantiles[[0, -1], -1]] == pytest.approx(forecasts, rel=1e-4)


def test_the_sea_temperature_model_agrees_with_r_to_the_printed_digits():
    result = fit(sea(), "arima(2,0,0)(1,1,0)")
    estimate = result.estimate
    assert estimate.coefficients == pytest.approx([1.18560, -0.28998, -0.44889], abs=2e-5)
    assert [estimate.aic, estimate.aicc, estimate.bic] == pytest.approx([393.212, 393.391, 406.929], abs=1e-3)
    assert result.predict(12).mean[[0, 11]] == pytest.approx([23.855608, 22.484650], abs=2e-5)
    assert result.residuals[12:14] == pytest.approx([0.37042, 0.08260], abs=3e-4)


def test_a_logarithm_gives_the_forecast_of_r():
    ahead = fit_model(series(sea()), parse_model("arima(1,0,0)(0,1,1)(lambda=0,biasadj=false)")).predict(12)
    assert ahead.mean[[0, 11]] == pytest.approx([23.83748, 22.62136], abs=1e-3)
    assert ahead.quantiles[[0, 11], -1] == pytest.approx([24.82929, 24.8137], rel=1e-4)


def test_a_large_model_has_the_likelihood_of_r_and_climbs_past_where_r_stops():
    """R's figures are with SSinit="Rossignol2011": its default start is inexact for a state this large."""
    result = fit(sea()[-86:], "arima(2,0,4)(3,1,2)")
    plain = [0.272692669, 0.069684097, 0.842599649, 0.595029214, 0.117918779, 0.032570868]
    of_r = np.array([*plain, -0.383402776, -0.079778704, 0.01985386, -0.714266495, -0.254059434])
    there = Likelihood(result.sample, result.orders).at(of_r, of_r)
    assert there.log_likelihood == pytest.approx(-53.93733, abs=1e-3)
    ahead = ArimaFit(result.series, result.sample, there).predict(12)
    assert ahead.mean[[0, 11]] == pytest.approx([24.39706, 22.89184], abs=1e-4)
    assert result.estimate.log_likelihood > there.log_likelihood


def test_a_random_walks_errors_are_correlated_between_leads():
    leads = np.arange(1, 7)
    expected = np.minimum.outer(leads, leads) / np.sqrt(np.outer(leads, leads))
    assert fit(sea(), "arima(0,1,0)").predict(6).correlation == pytest.approx(expected)


def test_a_plain_lag_may_overlap_a_seasonal_one():
    larger, smaller = (fit(sea(), model, season=2) for model in ("arima(2,0,0)(1,0,0)", "arima(2,0,0)"))
    assert larger.estimate.log_likelihood > smaller.estimate.log_likelihood


@pytest.mark.parametrize(
    ("values", "model", "season", "message"),
    [
        (sea()[:5], "arima", 12, "needs 6 values"),
        (sea()[:20], "arima(2,1,2)(2,1,2)", 12, "needs 24. Use lower orders"),
        (sea(range(7, 240, 12)), "arima(0,0,0)(0,1,1)", 12, "some time of the year has too few"),
        (TOMO, "arima(0,0,0)(1,0,0)", 1, "has no season"),
        (sea(), "arima(0,0,0)(0,1,1)", 365, "too far back"),
        (sea(), "arima(0,1,1)(0,1,1)(constant=true)", 12, "erases a drift"),
    ],
)
def test_orders_that_do_not_suit_the_series_are_refused_with_a_remedy(values, model, season, message):
    with pytest.raises(ModelError, match=message):
        fit(values, model, season=season)
