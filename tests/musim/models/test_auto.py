"""`auto` on simulated series whose true means and spreads are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import musim
from musim.models import auto
from musim.models.auto import anomaly, level
from musim.models.auto.backtest import Backtest
from musim.models.auto.index_forecast import IndexStates
from musim.models.auto.regression import ridge_by_lead, smoothed
from musim.models.auto.smoothed_climatology import smoothed_climatology
from musim.models.auto.weights import earned_weights
from musim.models.base import ModelSpec
from tests.musim.forecasting.helpers import assert_sane, index_table, monsoon, monsoon_mean, persistent, series, table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
AUTO = ModelSpec("auto")


def test_smoothing_agrees_with_scipy():
    values = monsoon(400)
    np.testing.assert_allclose(smoothed(values, 0.3), signal.lfilter([0.3], [1, -0.7], values))


def test_ridge_agrees_with_least_squares_on_added_rows():
    rng = np.random.default_rng(0)
    features, outcomes, prior = rng.normal(size=(30, 2)), rng.normal(size=(30, 1)), np.array([[0.5, -1.0]])
    outcomes[0] = np.nan
    rows, sides = np.vstack([2 * features[1:], 3 * np.eye(2)]), np.append(2 * outcomes[1:], 3 * prior)
    found = ridge_by_lead(features, outcomes, np.full(1, 4.0), prior, np.array([9.0]))
    np.testing.assert_allclose(found[0], np.linalg.lstsq(rows, sides)[0])


def test_the_smoothed_climatology_is_nearer_the_truth_than_calendar_means():
    smooth, plain = [], []
    for seed in range(20):
        values = monsoon(96, seed, shape=3)
        smooth.append(smoothed_climatology(series(values)).seasonal(np.arange(12)) - monsoon_mean(12))
        plain.append(values.reshape(8, 12).mean(axis=0) - monsoon_mean(12))
    assert np.std(smooth) < 0.8 * np.std(plain)


def test_the_indices_are_expected_to_fade_as_they_always_have():
    index = np.append(persistent(839, 0.6), 2.0)
    ahead = IndexStates.of({"dmi": 0.35 * index}, 24).ahead(24, np.array([23]), 3)
    np.testing.assert_allclose(ahead.ravel(), 2 * 0.6 ** np.arange(1, 4), atol=0.25)


def test_el_nino_dries_a_station_that_has_always_answered_to_it():
    nino = persistent(300, 0.93)
    rows = table(monsoon(300, shape=20) * np.exp(-0.3 * nino))
    warm, cold = (musim.forecast(rows, indices=index_table(np.append(nino[:-1], last))) for last in (2, -2))
    assert (warm["mean"] / cold["mean"])[:3].max() < 0.8


def test_guidance_takes_from_an_indexs_effect_only_what_it_says_too():
    nino = np.append(persistent(299, 0.93), 2.0)
    record, indices = series(monsoon(300, shape=20) * np.exp(-0.3 * nino)), auto.Indices.of(index_table(nino))
    blend = auto.Blend(np.zeros(3), np.zeros(3), 0.25 * np.eye(3), np.ones(3), {"guidance:x": np.full(3, 0.7)})
    alone, blended = (auto.fit(record, AUTO, indices, each).effects(4)["nino34"] for each in (None, blend))
    assert alone.max() < 0
    np.testing.assert_allclose(blended / alone, [0.75, 0.75, 0.75, 1])


@pytest.mark.parametrize("method", [anomaly.forecasts, level.forecasts])
def test_a_backtest_has_not_seen_what_it_forecasts(method):
    values = monsoon(120)
    changed = np.append(values[:100], 3 * values[100:])
    backtest, other = Backtest.of(series(values)), Backtest.of(series(changed))
    before, after, known = backtest.forecasts(method), other.forecasts(method), 100 - backtest.start + 1
    np.testing.assert_allclose(after[:known], before[:known], rtol=1e-9)
    assert not np.allclose(after[known], before[known])
    np.testing.assert_array_equal(backtest.actuals[0], values[backtest.start :][:12])


def test_twice_the_squared_error_keeps_a_quarter_of_the_prior():
    backtest = Backtest.of(series(monsoon(240), "own"))
    actuals = np.nan_to_num(backtest.actuals)
    weights = earned_weights(backtest, {"hw-add": actuals + 1, "hw-mul": actuals + np.sqrt(2)})
    np.testing.assert_allclose(weights["hw-add"], 0.8)


def test_weight_moves_to_the_member_that_suits_the_series():
    wave = 300 * np.sin(np.arange(240) * 2 * np.pi / 31)
    steady, swinging = (auto.fit(series(monsoon(240, shape=200) + more, "own"), AUTO) for more in (0, wave))
    assert steady.weights(12)["level"][5] > 0.4
    assert swinging.weights(12)["level"][5] < 0.1


def test_a_plain_trend_is_carried_on():
    values = 100 + 2.0 * np.arange(60) + np.random.default_rng(0).normal(0, 1, 60)
    forecast = musim.forecast(table(values[:48], "own"))["mean"]
    np.testing.assert_allclose(forecast, values[48:], rtol=0.025)


def test_limits_follow_the_season_and_stay_within_bounds():
    rain = musim.forecast(table(monsoon(240)))
    width = rain["hi80"] - rain["lo80"]
    assert width[0] > 2.5 * width[6]
    humid = musim.forecast(table(np.minimum(98 + 2 * persistent(120, 0.5), 100), "humidity"))
    assert humid["hi95"].max() == 100


def test_months_of_silence_widen_the_limits():
    walk = np.cumsum(np.random.default_rng(0).normal(size=200))
    prompt, silent = (auto.fit(series([*walk, *[np.nan] * idle], "own"), AUTO).predict(1) for idle in (0, 8))
    assert np.ptp(silent.quantiles) > 2 * np.ptp(prompt.quantiles)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "horizon"), [(24, 12), (180, 12), (120, 120)])
def test_limits_hold_their_share_of_unseen_months(length, horizon):
    truth = {str(seed): monsoon(length + horizon, seed, shape=4) for seed in range(50)}
    rows = musim.forecast(pd.concat(table(v[:length], station=name) for name, v in truth.items()), horizon)
    actual = np.concatenate([truth[name][length:] for name in rows["station"].unique()])
    assert 0.74 < ((rows["lo80"] <= actual) & (actual <= rows["hi80"])).mean() < 0.91
    assert 0.92 < ((rows["lo95"] <= actual) & (actual <= rows["hi95"])).mean() < 0.995


def test_ten_years_ahead_keeps_the_seasons_and_the_first_year():
    rows = table(monsoon(120, shape=30))
    long, short = musim.forecast(rows, 120), musim.forecast(rows, 5)
    assert_sane(long)
    np.testing.assert_allclose(long["mean"], monsoon_mean(120), atol=45)
    np.testing.assert_allclose(long[["mean", "hi95"]][:5], short[["mean", "hi95"]])


def test_an_annual_series_is_combined_without_seasons():
    flows = [83.8, 101.4, 109.4, 80.8, 115.8, 82.3, 88.4, 75.7, 106.2, 129.3, 144.7]
    rows = musim.forecast(table(flows, "discharge", start="1999"), 3)
    assert_sane(rows)
    assert rows["period"].tolist() == ["2010", "2011", "2012"]
    assert rows["mean"].between(95, 145).all()
    assert "ses" in rows["weights"][0]


@pytest.mark.parametrize("days", [200, pytest.param(1500, marks=pytest.mark.slow)])
def test_a_daily_series_gets_its_yearly_cycle_once_it_shows_one(days):
    truth = 30 + 2 * np.cos(np.arange(days + 180) * 2 * np.pi / 365.25)
    rows = musim.forecast(table(truth[:days] + 0.3 * persistent(days, 0.5), "temp_max", start="2001-01-01"), 180)
    assert_sane(rows)
    reach = 180 if days > 730 else 3
    np.testing.assert_allclose(rows["mean"][:reach], truth[days:][:reach], atol=0.7)
    assert rows["p_rendah"].isna().all()


@settings(max_examples=30)
@given(
    values=st.lists(st.sampled_from([0.0, np.nan, 1.0]) | st.floats(1e-3, 1e3), min_size=24, max_size=60),
    variable=st.sampled_from(["rainfall", "own"]),
    horizon=st.sampled_from([1, 12, 40]),
)
def test_any_record_gives_a_sane_forecast_or_a_reason(values, variable, horizon):
    record = series([1.0, *values, 2.0], variable)
    try:
        fit = auto.fit(record, AUTO)
    except musim.ModelError as error:
        assert "too short" in error.cause
        return
    prediction = fit.predict(horizon)
    assert np.isfinite(prediction.quantiles).all()
    assert (np.diff(prediction.quantiles) >= 0).all()
    assert np.abs(prediction.mean).max() <= 5 * np.nanmax(record.values)
    assert np.linalg.eigvalsh(prediction.correlation).min() > -1e-9
    np.testing.assert_allclose(sum(fit.weights(horizon).values()), 1)
    assert np.isfinite(fit.fitted[1:]).all()
