"""Smoothing against the published studies, R 4.2.2 and statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from musim.errors import ModelError
from musim.models.smoothing.compiled import losses, smooth
from musim.models.smoothing.estimation import _problem
from musim.models.smoothing.search import NO_PATH
from musim.models.smoothing.start import starting_state
from musim.models.spec import parse_model
from musim.verification.scores import error_measures
from tests.musim.models.samples import SMOOTHERS, TOMO, elnino, fit, monsoon, monthly, tomo

FIXED = "alpha=0.3,beta=0.1,gamma=0.4"
weights = st.floats(0.05, 0.6)


def test_tomo_with_squared_loss():
    model = fit(tomo(), "ses")
    measures = error_measures(TOMO, model.fitted)
    assert model.parameters["alpha"] == approx(0.706, abs=5e-4)
    assert (measures["n"], measures["mse"], measures["mae"]) == approx((11, 449.7, 18.6), abs=0.05)
    assert model.fitted == approx([83.8, 83.8, 96.2, 105.5, 88.1, 107.6, 89.8, 88.8, 79.5, 98.4, 120.2], abs=0.06)


def test_tomo_with_absolute_loss_passes_the_local_minimum():
    model = fit(tomo(), "ses(loss=1)")
    assert model.parameters["alpha"] == approx(0.773, abs=5e-4)
    assert error_measures(TOMO, model.fitted)["mae"] == approx(18.476, abs=5e-4)


@pytest.mark.parametrize(("alpha", "mse"), [(0.5, 464.07), (0.1, 590.83)])
def test_tomo_with_given_weights(alpha, mse):
    assert error_measures(TOMO, fit(tomo(), f"ses(alpha={alpha})").fitted)["mse"] == approx(mse, abs=0.005)


def test_holt_and_its_limits_match_r():
    model = fit(tomo(), "holt(alpha=0.5,beta=0.3)")
    ahead = model.predict(3)
    assert model.parameters["sse"] == approx(7489.148, abs=5e-4)
    assert ahead.mean[:2] == approx([140.640, 150.132], abs=5e-4)
    assert ahead.quantiles[:, -1] == approx([199.2936387, 220.0874051, 243.8589419])


def test_single_smoothing_limits_match_r():
    assert fit(tomo(), "ses(alpha=0.5)").predict(3).quantiles[:, 0] == approx([85.4480093, 80.3847617, 75.8072360])


@pytest.mark.parametrize(
    ("text", "sse", "ends"),
    [
        (f"hw-add({FIXED})", 160.6769, [23.511571, 20.734295]),
        (f"hw-mul({FIXED})", 175.1469, [23.348393, 20.637896]),
        (f"hw-add({FIXED},start=textbook)", 163.30618, [23.501891, 20.732731]),
        (f"hw-mul({FIXED},start=textbook)", 178.95339, [23.339849, 20.637036]),
    ],
)
def test_given_weights_match_r(text, sse, ends):
    model = fit(elnino(), text)
    assert model.parameters["sse"] == approx(sse, abs=5e-5)
    assert model.predict(12).mean[[0, 11]] == approx(ends, abs=1e-6)


def test_an_odd_season_matches_r():
    model = fit(elnino().head(60), f"hw-add({FIXED},season=7)")
    assert model.parameters["sse"] == approx(368.92810525)
    assert model.predict(7).mean[[0, 6]] == approx([20.61445332, 20.38033153])


def test_additive_limits_match_r_past_a_whole_season():
    upper = fit(elnino(), f"hw-add({FIXED})").predict(25).quantiles[[0, 11, 12, 24], -1]
    assert upper == approx([25.16010613, 23.87664802, 25.92428076, 27.51277747])


@pytest.mark.parametrize(
    ("text", "months", "expected", "sse", "ends"),
    [
        ("hw-add", 240, [0.8567, 0.0008, 1], 81.4008, [23.763072, 22.464357]),
        ("hw-mul", 240, [0.8697, 0.0025, 1], 80.8151, [23.666531, 22.310781]),
        ("hw-add(search=r)", 240, [0.8567, 0.0008, 1], 81.4008, [23.763072, 22.464357]),
        ("hw-add(search=r)", 30, [1, 0, 0], 3.67103, [23.492070, 22.404843]),
    ],
)
def test_optimised_weights_match_r(text, months, expected, sse, ends):
    model = fit(monthly(elnino().values[-months:], "sst"), text)
    found = [model.parameters[name] for name in ("alpha", "beta", "gamma")]
    assert found == approx(expected, abs=2e-4)
    assert [value for value in found if value in (0, 1)] == [value for value in expected if value in (0, 1)]
    assert model.parameters["sse"] == approx(sse, rel=1e-6)
    # R stops a little short of the minimum, which moves its twelfth month by 0.005.
    assert model.predict(12).mean[[0, 11]] == approx(ends, abs=0.006)


def test_the_default_search_passes_the_local_minimum_in_which_r_stops():
    # R reports an SSE of 3.67103 here, and the values below when given optim.start = c(0.9, 0.7, 0.1).
    found = fit(monthly(elnino().values[-30:], "sst"), "hw-add").parameters
    assert (found["alpha"], found["beta"], found["sse"]) == approx((1, 0.7417005, 3.38467589), abs=1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_a_short_record_has_the_same_minimum_in_any_unit(factor):
    values = elnino().values[-30:]
    plain, scaled = (fit(monthly(unit * values, "discharge"), "hw-add").predict(12).mean for unit in (1, factor))
    assert scaled / factor == approx(plain, rel=1e-5)


def test_the_default_search_is_never_above_rs_on_a_short_record():
    lower = 0
    for seed in range(40):
        series = monthly(monsoon(35, seed, noise=0.8))
        usual, rs = (fit(series, f"hw-mul{how}").parameters["sse"] for how in ("", "(search=r)"))
        assert usual <= rs * (1 + 1e-6)
        lower += usual < 0.99 * rs
    assert lower


def test_a_steep_trend_from_a_short_record_is_warned_of():
    short = monthly(elnino().values[-30:], "sst")
    assert "steep trend" in fit(short, "hw-add").inner.warnings(12)[0]
    assert not fit(short, "hw-add").inner.warnings(1)
    assert not fit(short, "hw-add(search=r)").inner.warnings(12)
    assert not fit(elnino(), "hw-add").inner.warnings(12)


def test_rs_search_takes_one_free_weight_or_none():
    assert fit(tomo(), "holt(alpha=0.5,beta=0.3,search=r)").parameters["sse"] == approx(7489.148, abs=5e-4)
    assert fit(tomo(), "holt(beta=0,search=r)").parameters == approx(fit(tomo(), "holt(beta=0)").parameters, abs=1e-3)


def test_an_additive_forecast_is_level_plus_trend_plus_seasonal_term():
    terms = [-106159.021, -36386.490, 63586.873, 48292.310, 121185.463, 175977.763]
    seasonal = np.resize([*terms, *[0.0] * 6], 24)
    state = {"level": np.full(24, 194449.471), "slope": np.full(24, -1120.364), "seasonal": seasonal}
    model = replace(fit(monthly(monsoon(24), "fish_landings"), f"hw-add({FIXED})").inner, **state)
    assert model.predict(6).mean == approx([87170, 155822, 254675, 238260, 310033, 363705], abs=0.5)


def test_sde_is_the_root_of_the_squared_errors_over_n_minus_one():
    errors = np.sqrt(0.39875) * (-1.0) ** np.arange(18)
    assert error_measures(28 + errors, np.full(18, 28.0))["sde"] == approx(0.64977, abs=1e-5)


@given(alpha=st.floats(0.01, 0.99))
def test_brown_is_smoothing_twice(alpha):
    once = twice = TOMO[0]
    for value in TOMO[1:]:
        once = alpha * value + (1 - alpha) * once
        twice = alpha * once + (1 - alpha) * twice
    expected = 2 * once - twice + np.arange(1, 4) * alpha / (1 - alpha) * (once - twice)
    assert fit(tomo(), f"brown(alpha={alpha})").predict(3).mean == approx(expected)


@given(alpha=weights, beta=weights, gamma=weights, phi=st.floats(0.8, 1), kind=st.sampled_from(["add", "mul"]))
def test_hyndmans_update_matches_statsmodels(alpha, beta, gamma, phi, kind):
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    series = elnino().head(60)
    ours = fit(series, f"hw-{kind}(alpha={alpha},beta={beta},gamma={gamma},phi={phi},update=hyndman)").inner
    start = {"initial_level": ours.start.level, "initial_trend": ours.start.slope}
    form = {"trend": "add", "damped_trend": True, "seasonal": kind, "seasonal_periods": 12}
    theirs = ExponentialSmoothing(
        series.values[12:], initialization_method="known", initial_seasonal=ours.start.seasonals, **start, **form
    ).fit(smoothing_level=alpha, smoothing_trend=beta, smoothing_seasonal=gamma, damping_trend=phi, optimized=False)
    assert ours.fitted[12:] == approx(theirs.fittedvalues)
    assert ours.predict(11).mean == approx(theirs.forecast(11))  # its twelfth lead misses the last update


@given(alpha=weights, beta=weights, phi=st.floats(0.8, 1))
def test_damped_holt_matches_statsmodels(alpha, beta, phi):
    from statsmodels.tsa.holtwinters import Holt

    start = {"initialization_method": "known", "initial_level": TOMO[1], "initial_trend": TOMO[1] - TOMO[0]}
    theirs = Holt(TOMO[2:], damped_trend=True, **start).fit(alpha, beta, damping_trend=phi, optimized=False)
    assert fit(tomo(), f"holt(alpha={alpha},beta={beta},phi={phi})").predict(5).mean == approx(theirs.forecast(5))


def test_both_additive_updates_agree_once_gamma_is_converted():
    winters = fit(elnino(), f"hw-add({FIXED})").predict(30)
    hyndman = fit(elnino(), "hw-add(alpha=0.3,beta=0.1,gamma=0.28,update=hyndman)").predict(30)
    assert hyndman.quantiles == approx(winters.quantiles)


@pytest.mark.parametrize("loss", ["2", "1", "0.5", "3", "mape"])
def test_no_random_weights_beat_the_optimised_ones(loss):
    series = monthly(monsoon(48, seed=3, noise=0.5))

    def cost(text):
        errors = np.abs(series.values - fit(series, text).fitted)
        return np.nansum(errors / series.values if loss == "mape" else errors ** float(loss))

    guesses = np.random.default_rng(0).random((150, 3)) ** 2
    assert cost(f"hw-add(loss={loss})") <= min(cost(f"hw-add(alpha={a},beta={b},gamma={g})") for a, b, g in guesses)


@pytest.mark.parametrize("text", ["brown", "holt(damped=true)", "hw-add", "hw-mul", "hw-mul(update=hyndman)"])
def test_the_losses_of_a_grid_are_those_of_its_points_one_by_one(text):
    series, spec = monthly(np.where(np.arange(60) % 17 == 16, np.nan, monsoon(60))), parse_model(text)
    problem, points = _problem(series, spec, starting_state(series, spec)), np.random.default_rng(0).random((21, 4))
    assert losses(problem, points, NO_PATH) == approx([smooth(problem, point, NO_PATH) for point in points])


def test_mape_leaves_out_dry_months():
    rain = monsoon(48)
    rain[30] = 0
    model = fit(monthly(rain), "hw-add(loss=mape)")
    assert error_measures(rain, model.fitted)["mape"] < 30


def test_a_given_weight_stays_while_the_others_are_optimised():
    found = fit(elnino(), "hw-add(beta=0.2,damped=true)").parameters
    assert found["beta"] == 0.2 and 0.8 <= found["phi"] <= 0.98 and found["alpha"] > 0.5


@pytest.mark.parametrize("family", ["hw-add", "hw-mul"])
def test_a_gap_is_a_period_that_came_exactly_as_forecast(family):
    gappy = monsoon(60)
    gappy[[30, 31, 45]] = np.nan
    model = fit(monthly(gappy), f"{family}({FIXED})")
    completed = fit(monthly(np.where(np.isnan(gappy), model.fitted, gappy)), f"{family}({FIXED})")
    assert model.predict(12).mean == approx(completed.predict(12).mean)


@pytest.mark.parametrize("family", ["hw-add", "hw-mul"])
def test_gaps_in_the_first_two_seasons_leave_an_exact_cycle_exact(family):
    exact = monsoon(60, noise=0)
    gappy = exact[:48].copy()
    gappy[[0, 3, 4, 15, 20]] = np.nan
    assert fit(monthly(gappy), family).predict(12).mean == approx(exact[48:])


@pytest.mark.parametrize("family", [*SMOOTHERS, "naive", "seasonal-naive"])
def test_silent_months_before_the_origin_count_as_leads(family):
    rain = monsoon(60)
    late = fit(monthly([*rain, np.nan, np.nan, np.nan]), family).predict(12)
    assert late.quantiles == approx(fit(monthly(rain), family).predict(15).quantiles[3:], rel=1e-4)


def test_multiplicative_limits_hold_their_share_in_wet_and_dry_months():
    inside = []
    for seed in range(60):
        rain = monsoon(132, seed, noise=0.1)
        limits = fit(monthly(rain[:120]), "hw-mul").predict(12).quantiles
        inside.append((limits[:, 0] < rain[120:]) & (rain[120:] < limits[:, -1]))
    assert np.mean(inside, axis=0)[[0, 1, 11]].mean() == approx(0.95, abs=0.04)
    assert np.mean(inside, axis=0)[[5, 6, 7]].mean() == approx(0.95, abs=0.04)


def test_backtests_are_the_forecasts_of_their_origins_and_see_nothing_later():
    series = monthly(monsoon(72))
    past = fit(series, f"hw-mul({FIXED})").inner.backtest(48, 14)
    assert past[5] == approx(fit(series.head(53), f"hw-mul({FIXED})").predict(14).mean)
    changed = monthly(np.r_[series.values[:48], 3 * series.values[48:]])
    assert fit(changed, "hw-add").inner.backtest(48, 6)[0] == approx(fit(series, "hw-add").inner.backtest(48, 6)[0])


def test_holt_winters_without_a_season_names_the_remedy():
    with pytest.raises(ModelError, match=r"needs a season.*use holt or ses"):
        fit(tomo(), "hw-add")
