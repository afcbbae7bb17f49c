"""Series on which automatic ARIMA tools are known to fail."""

import numpy as np
import pytest

import musim
from musim.models.registry import fit_model
from musim.models.spec import parse_model
from tests.musim.models.arima.cases import fit, monsoon, red_noise, series, table

BOTH = pytest.mark.parametrize("model", ["arima", "arima(1,0,0)(0,1,1)"])


def predict(values, model, variable="fish_landings", horizon=12):
    return fit_model(series(values, variable), parse_model(model)).predict(horizon)


def test_a_dry_august_rules_out_only_the_logarithm():
    rain = monsoon(60)
    rain[31] = 0
    with pytest.raises(musim.ModelError, match=r"1993-08 is 0\. Use lambda=0\.5"):
        predict(rain, "arima(lambda=0)", "rainfall")
    for model in ("arima", "arima(lambda=auto)"):
        assert predict(rain, model, "rainfall").mean[0] == pytest.approx(350, rel=0.2)


@pytest.mark.parametrize("model", ["arima", "arima(lambda=0)", "arima(lambda=0.5)", "arima(lambda=auto)"])
def test_a_falling_series_never_goes_below_zero(model):
    ahead = predict(np.linspace(2500, 800, 47) + 30 * red_noise(47, 0.3), model, horizon=60)
    assert np.isfinite(ahead.quantiles).all()
    assert ahead.quantiles.min() >= 0
    assert 0 <= ahead.mean.min() <= ahead.mean.max() < 1000


@pytest.mark.parametrize("months", [6, 12, 23])
def test_a_short_record_gets_plain_orders_and_finite_limits(months):
    result = fit(monsoon(months), variable="rainfall")
    assert result.orders.season == 1
    assert np.isfinite(result.predict(12).quantiles).all()


@pytest.mark.parametrize("model", ["arima", "arima(lambda=0)", "arima(lambda=auto)"])
def test_two_years_of_small_landings_do_not_explode(model):
    landings = np.random.default_rng(3).uniform(20, 265, 24)
    landings[[9, 15]] = 1, 265
    assert predict(landings, model).mean.max() < 400


@BOTH
def test_the_peak_stays_in_january_without_the_first_six_months(model):
    rain = monsoon(120) + np.tile(np.r_[100, np.zeros(11)], 10)
    assert fit(rain, model).predict(12).mean.argmax() == 0
    assert fit(rain[6:], model, start="1991-07").predict(12).mean.argmax() == 0


def test_january_does_not_get_aprils_value():
    april_to_december = [900, 110, 90, 105, 95, 100, 110, 90, 100]
    assert fit(april_to_december, start="2020-04").predict(1).mean[0] < 300


def test_a_month_that_is_never_reported_does_not_cost_the_season():
    rain = monsoon(180)
    rain[3::12] = np.nan
    ahead = fit(rain, variable="rainfall").predict(12).mean
    assert ahead[[0, 6]] == pytest.approx([350, 50], abs=50)


@BOTH
def test_absent_and_blank_months_are_the_same(model):
    blank = table(monsoon(72), "rainfall")
    blank.loc[[40, 41], "value"] = np.nan
    first, second = (musim.forecast(rows, model=model) for rows in (blank, blank.dropna()))
    assert first["mean"].tolist() == second["mean"].tolist()
    assert first["mean"].iloc[0] == pytest.approx(350, rel=0.2)


def test_a_large_model_on_a_collapse_stays_sane():
    landings = np.r_[10 * monsoon(38), 400, 60, 5, 1]
    ahead = predict(landings, "arima(2,1,2)(2,1,2)")
    assert np.isfinite(ahead.quantiles).all()
    assert 0 <= ahead.mean.min() <= ahead.mean.max() < 2 * landings.max()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", ["arima", "arima(1,0,1)", "arima(0,1,1)(0,1,1)"])
@pytest.mark.parametrize("value", [29.0, 0.1, 0.0])
def test_a_flat_line_is_forecast_as_it_is(model, value):
    assert fit(np.full(36, value), model).predict(12).quantiles == pytest.approx(value)


@pytest.mark.filterwarnings("error")
def test_an_exact_pattern_is_continued():
    pattern = np.tile(monsoon(12), 5) + 0.5 * np.arange(60)
    assert fit(pattern[:48]).predict(12).mean == pytest.approx(pattern[48:])
    assert fit(np.arange(30.0)).predict(3).mean == pytest.approx([30, 31, 32])


@pytest.mark.parametrize("model", ["arima", "arima(1,0,1)(0,1,1)", "arima(2,0,0)"])
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_does_not_matter(model, factor):
    flow = monsoon(120) * np.exp(0.1 * red_noise(120, 0.7))
    plain, scaled = (predict(values, model, "discharge") for values in (flow, flow * factor))
    assert scaled.quantiles / factor == pytest.approx(plain.quantiles, rel=1e-5, abs=1e-3)


def test_a_dry_river_has_finite_ordered_limits():
    result = fit_model(series(0.007 * np.exp(0.3 * red_noise(60, 0.5)), "discharge"), parse_model("arima(lambda=auto)"))
    quantiles = result.predict(12).quantiles
    assert 0 <= result.lam <= 1
    assert (np.diff(quantiles) > 0).all()
    assert 0 <= quantiles.min() < quantiles.max() < 0.05


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("model", ["arima", "arima(lambda=auto)"])
def test_one_closed_month_leaves_the_forecast_plausible(model, seed):
    ahead = predict(np.r_[100 * monsoon(60, seed), 0], model)
    assert ahead.mean[0] == pytest.approx(33_000, rel=0.4)


def test_a_jump_is_followed_in_part_until_a_second_value_confirms_it():
    level = np.cumsum(red_noise(120, 0, seed=2))
    once, twice = (fit(np.r_[level, [level[-1] + 20] * count], season=1).predict(1).mean[0] for count in (1, 2))
    assert once - level[-1] == pytest.approx(4, abs=1.5)
    assert twice - level[-1] == pytest.approx(20, abs=3)


def test_a_large_error_among_large_recent_ones_is_no_shock():
    steps = np.r_[0.1 * red_noise(300, 0), 5 * red_noise(24, 0, seed=1), 12]
    result = fit(np.cumsum(steps), season=1)
    assert result.estimate.size == np.isfinite(result.residuals).sum()
