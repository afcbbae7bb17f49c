import numpy as np
import pandas as pd
import pytest
import scoringrules
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gamma, norm

from musim.columns.forecasts import FORECASTS, QUANTILES
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, SCORES
from musim.periods import add_months
from musim.verification.accuracy import accuracy, add_totals, network_accuracy, totals
from musim.verification.scores import error_measures, score

LEVELS = np.array(list(QUANTILES.values()))


def scored(actual, quantiles=None, station="A", **columns):
    quantiles = norm.ppf(LEVELS) if quantiles is None else quantiles
    periods = [add_months("2000-01", month) for month in range(len(actual))]
    rows = pd.DataFrame({"station": station, "variable": "rainfall", "period": periods})
    given = {"mean": 0.0, **dict(zip(QUANTILES, quantiles, strict=True)), **columns}
    forecasts = FORECASTS.conform(rows.assign(lead=1, model="auto", published=True, normal_years=9, **given))
    return score(forecasts.assign(kind="issued"), rows.assign(value=actual))


def test_crps_and_pit_of_a_normal_forecast_match_the_closed_forms():
    actual = np.linspace(25, 29, 41)
    scores = scored(actual, norm.ppf(LEVELS, 27, 0.4))
    np.testing.assert_allclose(scores["crps"], scoringrules.crps_normal(actual, 27.0, 0.4), rtol=0.005)
    np.testing.assert_allclose(scores["pit"], norm.cdf(actual, 27, 0.4), atol=1e-7)


@pytest.mark.parametrize("shape", [0.7, 2.0, 8.0])
def test_crps_of_skewed_rain_matches_the_closed_form(shape):
    actual = gamma.ppf(np.linspace(0.005, 0.995, 50), shape, scale=60)
    scores = scored(actual, gamma.ppf(LEVELS, shape, scale=60))
    np.testing.assert_allclose(scores["crps"], scoringrules.crps_gamma(actual, shape, scale=60.0), rtol=0.02)


def test_a_forecast_without_spread_scores_its_absolute_error():
    scores = scored([29.0, 31.0, 28.5], np.full(len(LEVELS), 29.0))
    assert scores["crps"].tolist() == pytest.approx([0, 2, 0.5])
    assert scores["pit"].tolist() == [0.5, 1, 0]


def test_an_expected_rainless_month_is_no_surprise():
    scores = scored([0.0], np.where(LEVELS <= 0.6, 0, 100 * LEVELS))
    assert scores["pit"].item() == pytest.approx(0.3)


def test_rps_matches_scoringrules():
    chances = np.random.default_rng(1).dirichlet([2, 2, 2], 6)
    terciles = dict(zip(["p_below", "p_near", "p_above"], chances.T, strict=True))
    scores = scored([50, 100, 150, 200, 250, 0], tercile_low=100.0, tercile_high=200.0, **terciles)
    outcomes = np.eye(3)[[0, 1, 1, 1, 2, 0]]
    own = scoringrules.rps_score(outcomes, chances, onehot=True)
    reference = scoringrules.rps_score(outcomes, np.full((6, 3), 1 / 3), onehot=True)
    np.testing.assert_allclose(scores[["rps", "rps_reference"]], np.c_[own, reference])
    assert accuracy(totals(scores))["rpss"].item() == pytest.approx(1 - own.sum() / reference.sum())


def test_a_month_that_is_usually_rainless_earns_no_tercile_skill():
    scores = scored([0.0], tercile_low=0.0, tercile_high=4.0, p_below=0.0, p_near=0.7, p_above=0.3)
    assert np.isnan(accuracy(totals(scores))["rpss"].item())


def test_a_withdrawn_actual_keeps_its_row_and_leaves_the_totals():
    scores = scored([1.0, np.nan], tercile_low=1.0, tercile_high=2.0, p_below=0.2, p_near=0.5, p_above=0.3)
    assert scores.loc[1, ["actual", "pit", "crps", "rps", "rps_reference"]].isna().all()
    assert totals(scores)["n"].item() == 1


def test_sde_divides_by_one_less_than_the_number_of_errors():
    measures = error_measures(np.full(18, 29.0), np.full(18, 29 - np.sqrt(0.39875)))
    assert measures["sde"] == pytest.approx(0.64977, abs=1e-5)
    assert np.isnan(measures["r"])


def test_every_measure_of_a_case_worked_by_hand():
    actual, mean = [100.0, 0.0, 50.0, 200.0], [80.0, 10.0, 60.0, 160.0]
    scores = scored(actual, norm.ppf(LEVELS, 100, 60), mean=mean, climatology=[50.0, 50, 100, 150], scale=40.0)
    expected = {"n": 4, "mae": 20, "mse": 550, "rmse": 550**0.5, "mape": 20, "n_zero": 1, "bias": 10, "mase": 0.5}
    expected |= {"sde": (2200 / 3) ** 0.5, "r": np.corrcoef(actual, mean)[0, 1], "skill": 1 - 550**0.5 / 50}
    expected |= {"cover80": 0.5, "cover95": 1}
    assert accuracy(totals(scores)).iloc[0][list(expected)].to_dict() == pytest.approx(expected)


def test_skill_compares_the_same_months():
    scores = scored([10.0, 10.0], mean=[9.0, 500.0], climatology=[8.0, np.nan])
    assert accuracy(totals(scores))["skill"].item() == pytest.approx(0.5)


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 900)), min_size=2, max_size=20), st.integers(0, 20))
def test_totals_of_parts_give_the_accuracy_of_the_whole(pairs, cut):
    actual, mean = np.array(pairs, dtype=float).T
    scores = scored(actual, mean=mean)
    result = accuracy(add_totals([totals(scores[:cut]), totals(scores[cut:])]))
    pd.testing.assert_frame_equal(result, accuracy(totals(scores)))
    assert result["rmse"].item() == pytest.approx(np.sqrt(np.mean((actual - mean) ** 2)))


def test_each_series_weighs_the_same_in_the_network():
    long = scored([10.0] * 9, mean=9.0, climatology=8.0)
    short = scored([0.0], station="B", mean=2.0, climatology=2.0)
    row = network_accuracy(totals(pd.concat([long, short])), "all").iloc[0]
    assert row[["series", "n", "skill", "cover95", "window"]].tolist() == [2, 10, 0.25, 0.5, "all"]


def test_no_scores_give_empty_tables_with_their_columns():
    nothing = add_totals([totals(SCORES.empty())])
    pd.testing.assert_frame_equal(accuracy(nothing), ACCURACY.empty())
    pd.testing.assert_frame_equal(network_accuracy(nothing, "all"), ACCURACY_NETWORK.empty())
