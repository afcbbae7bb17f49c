"""Series that have broken other forecasting tools."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from musim.errors import ModelError
from musim.splitting import split_series
from tests.musim.models.samples import BASELINES, SMOOTHERS, as_table, fit, monsoon, monthly

EVERY = [*BASELINES, *SMOOTHERS]
SEASONAL = ["climatology", "seasonal-naive", "hw-add", "hw-mul"]
every_model = pytest.mark.parametrize("model", EVERY)


def assert_sound(prediction, low=0):
    assert np.isfinite(prediction.mean).all() and np.isfinite(prediction.quantiles).all()
    assert (np.diff(prediction.quantiles) >= 0).all()
    assert min(prediction.mean.min(), prediction.quantiles.min()) >= low


def test_lead_12_uses_the_last_months_updated_seasonal_term():
    rain = monsoon(48, noise=0)
    unusual = monthly(np.r_[rain[:35], rain[35] + 100])
    ahead = fit(unusual, "hw-add(alpha=0.2,beta=0,gamma=0.5)").predict(24).mean
    assert ahead[:12] - rain[36:] == approx([20] * 11 + [20 + 0.5 * 80])
    assert ahead[12:] == approx(ahead[:12])


def test_one_dry_august_rules_out_only_multiplicative_and_log_models():
    rain = monsoon(60)
    rain[19] = 0
    with pytest.raises(ModelError, match=r"2011-08 is 0\. Use hw-add"):
        fit(monthly(rain), "hw-mul")
    with pytest.raises(ModelError, match=r"2011-08 is 0\. Use lambda=0\.5"):
        fit(monthly(rain), "hw-add(lambda=0)")
    for model in ("hw-add", "hw-add(lambda=auto)", "climatology"):
        assert_sound(fit(monthly(rain), model).predict(12))


@pytest.mark.parametrize("model", ["holt", "brown", "hw-add"])
@pytest.mark.parametrize("lam", ["0", "0.5", "1", "2", "auto"])
def test_a_falling_series_under_a_transform_never_goes_below_zero(model, lam):
    falling = np.linspace(2500, 800, 47) + np.random.default_rng(1).normal(0, 40, 47)
    assert_sound(fit(monthly(falling, "fish_landings"), f"{model}(lambda={lam})").predict(60))


@pytest.mark.parametrize(("months", "refused"), [(6, SEASONAL), (12, SEASONAL[2:]), (23, SEASONAL[2:])])
@every_model
def test_a_short_record_is_forecast_or_called_too_short(model, months, refused):
    series = monthly(monsoon(months))
    if model in refused:
        with pytest.raises(ModelError, match=f"too short for {model}.*Add more"):
            fit(series, model)
    else:
        assert_sound(fit(series, model).predict(12))


@pytest.mark.parametrize("model", ["hw-mul", "hw-add", "hw-add(lambda=0)", "hw-mul(damped=true)"])
def test_two_years_of_landings_with_a_month_at_1_never_explode(model):
    refused = 0
    for seed in range(24):
        landings = np.random.default_rng(seed).uniform(20, 265, 24)
        landings[seed] = 1
        try:
            assert fit(monthly(landings, "fish_landings"), model).predict(12).mean.max() < 5 * 265
        except ModelError:
            refused += 1
    assert refused < 12


@pytest.mark.parametrize("model", SEASONAL)
def test_the_peak_stays_in_its_month_without_the_first_half_year(model):
    rain = monsoon(72, noise=0.01)
    for series in (monthly(rain), monthly(rain[6:], start="2010-07")):
        assert series.ahead(12)[fit(series, model).predict(12).mean.argmax()].month == 1


@pytest.mark.parametrize("model", SEASONAL)
def test_january_does_not_get_aprils_value_at_a_new_station(model):
    with pytest.raises(ModelError, match="too short"):
        fit(monthly(monsoon(12)[3:], start="2010-04"), model)


def test_seasonal_naive_refuses_a_month_that_was_never_seen():
    rain = monsoon(24)
    rain[[1, 13]] = np.nan
    with pytest.raises(ModelError, match="2012-02"):
        fit(monthly(rain), "seasonal-naive").predict(12)


@every_model
def test_absent_and_blank_months_are_the_same(model):
    rain = monsoon(48)
    rain[[20, 33]] = np.nan
    blank = as_table(monthly(rain))
    first, second = (fit(split_series(table)[0], model).predict(3) for table in (blank, blank.dropna()))
    assert (first.quantiles == second.quantiles).all()


@pytest.mark.parametrize("model", [*EVERY, "hw-add(lambda=auto)", "ses(loss=mape)", "hw-add(lambda=0)"])
@pytest.mark.filterwarnings("error")
def test_a_flat_line_is_forecast_as_itself(model):
    ahead = fit(monthly([29.0] * 36, "sst"), model).predict(12)
    assert ahead.mean == approx(29) and ahead.quantiles == approx(29)


@pytest.mark.parametrize("model", [*EVERY, "hw-add(lambda=auto)", "hw-add(loss=mape)", "ses(loss=10)"])
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_does_not_matter(model, factor):
    flow = monsoon(72)
    plain, scaled = (fit(monthly(flow * times, "discharge"), model).predict(3) for times in (1, factor))
    assert scaled.mean / factor == approx(plain.mean, rel=1e-4)
    assert scaled.quantiles / factor == approx(plain.quantiles, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_dry_river_gets_a_bounded_lambda_and_sound_limits(seed):
    flow = 0.007 * np.random.default_rng(seed).lognormal(0, 0.6, 60)
    model = fit(monthly(flow, "discharge"), "hw-add(lambda=auto)")
    assert 0 <= model.lam <= 1
    assert_sound(model.predict(12))


@pytest.mark.parametrize("model", ["hw-add", "hw-add(lambda=auto)", "climatology"])
def test_a_closed_month_does_not_collapse_the_next_forecast(model):
    for seed in range(10):
        open_years = monsoon(60, seed)
        ahead = fit(monthly([*open_years, 0], "fish_landings"), model).predict(1)
        assert open_years.min() < ahead.mean[0] < open_years.max()


def test_a_runaway_trend_is_refused_from_the_lead_at_which_it_leaves():
    model = fit(monthly([10, 12] * 20, "sst"), "holt(alpha=1,beta=1)")
    assert model.predict(2).mean == approx([14, 16])
    with pytest.raises(ModelError, match=r"from lead 3\. Use another model"):
        model.predict(12)


def test_limits_respect_an_upper_bound():
    humidity = np.minimum(np.linspace(80, 101, 40) + np.random.default_rng(0).normal(0, 1, 40), 100)
    ahead = fit(monthly(humidity, "humidity"), "holt").predict(24)
    assert ahead.quantiles.max() == 100 and ahead.mean.max() == 100


@given(
    values=st.lists(st.one_of(st.just(np.nan), st.just(0.0), st.floats(1e-3, 1e4)), min_size=1, max_size=60),
    suffix=st.sampled_from(["", "(lambda=auto)", "(lambda=0.5)"]),
)
@every_model
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_series_gets_a_sound_forecast_or_a_model_error(model, values, suffix):
    try:
        prediction = fit(monthly(values), model + suffix).predict(120)
    except ModelError as error:
        assert error.remedy
    else:
        assert_sound(prediction)
