import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from musim import ModelError
from musim.models.arima.differencing import kpss
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.sample import prepare
from musim.models.registry import CheckedFit
from tests.musim.models.arima.cases import GAPS, TOMO, fit, monsoon, red_noise, sea, series


def test_kpss_is_that_of_urca():
    assert kpss(sea()) == pytest.approx(0.123018227)


def test_an_autoregression_is_recognised_through_gaps():
    values = red_noise(600, 0.6)
    values[np.random.default_rng(1).random(600) < 0.25] = np.nan
    result = fit(values, season=1)
    assert result.description == "arima(1,0,0)"
    assert result.parameters["ar1"] == pytest.approx(0.6, abs=0.08)


def test_the_airline_model_is_recognised():
    shocks = np.random.default_rng(0).normal(size=300)
    seasonal = np.r_[1, np.zeros(11)]
    values = lfilter(np.convolve([1, -0.4], np.r_[seasonal, -0.6]), np.convolve([1, -1], np.r_[seasonal, -1]), shocks)
    assert fit(values).description == "arima(0,1,1)(0,1,1)"


def test_a_seasonal_autoregression_is_found_where_the_errors_call_for_it():
    shocks = np.random.default_rng(0).normal(size=480)
    seasonal = np.r_[1, np.zeros(11)]
    assert fit(lfilter([1], np.convolve(np.r_[seasonal, -0.6], np.r_[seasonal, -1]), shocks)).orders.P == 1


def test_warming_is_a_drift_and_anomalies_fade():
    time = np.arange(360)
    result = fit(27 + np.cos(2 * np.pi * time / 12) + 0.003 * time + 0.2 * red_noise(360, 0.6))
    assert (result.orders.d, result.orders.D) == (0, 1)
    assert result.parameters["drift"] == pytest.approx(0.003, abs=0.001)


def test_the_description_gives_the_same_forecast_when_it_is_used_as_the_model():
    searched = fit(sea(GAPS))
    assert fit(sea(GAPS), searched.description).predict(12).mean == pytest.approx(searched.predict(12).mean, abs=0.01)
    assert len({(each.orders.d, each.orders.D) for each in searched.candidates}) == 1
    assert searched.estimate.aicc == min(each.aicc for each in searched.candidates)


def test_arguments_restrict_the_search():
    assert fit(sea(), "arima", season=1).orders.D == 0
    assert "drift" in fit(sea(), "arima(constant=true)").parameters
    assert "drift" not in fit(sea() + 0.1 * np.arange(240), "arima(constant=false)").parameters


def test_annual_and_daily_series_get_plain_orders():
    assert fit(TOMO, start="1999", season=1).predict(3).mean == pytest.approx([TOMO.mean()] * 3)
    daily = fit(30 + red_noise(1826, 0.7), start="2015-01-01", season=365)
    assert (daily.orders.season, daily.orders.d) == (1, 0)
    assert daily.sigma2 == pytest.approx(1, abs=0.1)


def test_past_forecasts_are_those_of_the_series_cut_at_each_origin():
    values = np.r_[np.nan, sea(GAPS)]
    result = fit(values, "arima(2,0,0)(0,1,1)")
    past = result.past_forecasts(18)
    assert np.isnan(past[:12]).all()
    for length in (55, 120, 241):
        cut = ArimaFit(series(values[:length]), prepare(values[:length], result.orders), result.estimate)
        assert past[length - 1] == pytest.approx(cut.predict(18).mean)


def test_hindcasts_know_nothing_of_later_values():
    model, changed = "arima(1,0,0)(0,1,1)(constant=true)", np.r_[sea()[:200], sea()[200:] * 2]
    first, second = (fit(values, model).backtest(120, 12) for values in (sea(), changed))
    assert first.shape == (120, 12)
    assert first[:81] == pytest.approx(second[:81], abs=1e-6)
    assert first[81, 0] != pytest.approx(second[81, 0], abs=1)
    assert first[0] == pytest.approx(fit(sea()[:120], model).predict(12).mean, abs=0.05)
    with pytest.raises(ModelError, match="too few"):
        fit(sea(), model).backtest(10, 12)


@given(st.lists(st.one_of(st.floats(0, 100), st.sampled_from([0, 100, np.nan])), min_size=6, max_size=80))
def test_any_series_gets_finite_ordered_limits_within_its_bounds(values):
    model = fit(np.r_[monsoon(6) / 10, values], variable="humidity")
    ahead = CheckedFit(model.series, model).bounded(120)
    assert ((ahead.mean >= 0) & (ahead.mean <= 100)).all()
    assert ((ahead.quantiles >= 0) & (ahead.quantiles <= 100)).all()
    assert (np.diff(ahead.quantiles) >= 0).all()
    assert np.linalg.eigvalsh(ahead.correlation).min() > -1e-6


@pytest.mark.slow
def test_a_search_does_not_wait_for_statsmodels_to_load():
    code = "import sys, musim.models.arima; print({'statsmodels', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
