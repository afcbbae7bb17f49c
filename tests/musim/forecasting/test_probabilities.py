"""Normals, terciles, BMKG's classes and three-month outlooks."""

import numpy as np
import pytest
from scipy import stats

import musim
from musim.climate.normals import normals, tercile_limits
from musim.distribution import LEVELS, Distribution
from musim.forecasting import probabilities
from musim.forecasting.outlooks import outlook
from musim.models.base import Prediction
from musim.variables import AMOUNT, Variable, Variables
from tests.musim.forecasting.helpers import monsoon, monsoon_mean, series, table

RAIN = stats.gamma(4, scale=60)
QUANTILES = RAIN.ppf(LEVELS)[None, :]


@pytest.mark.parametrize(
    ("first", "last", "used"), [(1985, 2024, (1991, 2020)), (2005, 2024, (2005, 2020)), (2015, 2024, (2015, 2024))]
)
def test_the_normal_is_1991_to_2020_or_says_which_years(first, last, used):
    years = np.repeat(np.arange(first, last + 1.0), 12)
    row = musim.forecast(table(years, start=f"{first}-01"), model="climatology", keep_suspect=True).iloc[0]
    assert row["normal"] == np.mean(used)
    assert (row["normal_years"], row["normal_period"]) == (used[1] - used[0] + 1, f"{used[0]}-{used[1]}")


def test_tercile_limits_are_near_the_true_ones():
    past = normals(series(monsoon(360), start="1991-01"), 12)
    true = stats.gamma.ppf([1 / 3, 2 / 3], 8) * monsoon_mean(12)[:, None] / 8
    found = tercile_limits(past.distribution, past.years)
    assert np.abs(found / true - 1).mean() < 0.08  # The mean of 30 such years is itself uncertain by 6.5%.


@pytest.mark.parametrize("show", ["forecasts", "outlooks"])
def test_a_forecast_of_the_normal_favours_no_tercile(show):
    rows = musim.forecast(table(monsoon(144)), model="climatology", show=show)
    np.testing.assert_allclose(rows[["p_below", "p_near", "p_above"]], 1 / 3, atol=0.08)


def test_two_years_give_no_terciles():
    rows = musim.forecast(table(monsoon(24)))
    assert rows["p_below"].isna().all()
    np.testing.assert_allclose(rows[["p_rendah", "p_menengah", "p_tinggi", "p_sangat_tinggi"]].sum(axis=1), 1)


def test_class_probabilities_agree_with_the_distribution_behind_the_quantiles():
    amounts = np.ravel(list(probabilities.amount_classes(Distribution(QUANTILES)).values()))
    np.testing.assert_allclose(amounts, np.diff(RAIN.cdf([0, 100.5, 300.5, 500.5, np.inf])), atol=0.003)
    sifat = np.ravel(list(probabilities.sifat_classes(Distribution(QUANTILES), np.array([200.0])).values()))
    np.testing.assert_allclose(sifat, np.diff(RAIN.cdf([0, 170, 230, np.inf])), atol=0.003)


def test_a_month_that_is_mostly_dry_cannot_be_below_normal():
    mostly_dry, zero = Distribution(np.where(LEVELS <= 0.7, 0.0, 100 * LEVELS)[None, :]), np.zeros(1)
    chances = probabilities.terciles(mostly_dry, zero, zero, AMOUNT)
    np.testing.assert_allclose(np.ravel(list(chances.values())), [0, 0.7, 0.3])
    assert np.isnan(probabilities.sifat_classes(mostly_dry, zero)["p_normal"]).all()


@pytest.mark.parametrize(("correlation", "sd"), [(None, 2 / np.sqrt(3)), (np.ones((3, 3)), 2.0)])
def test_a_three_month_mean_has_the_spread_that_its_correlation_implies(correlation, sd):
    mean = np.array([26.0, 27.0, 31.0])
    prediction = Prediction(mean, stats.norm.ppf(LEVELS, mean[:, None], 2), correlation)
    season = outlook(prediction, Variables()["temp_mean"])
    np.testing.assert_allclose(season.distribution.quantiles[0], stats.norm.ppf(LEVELS, 28, sd))


def test_a_three_month_total_is_near_the_true_sum_of_gammas():
    prediction = Prediction(np.full(3, RAIN.mean()), np.repeat(QUANTILES, 3, axis=0))
    season = outlook(prediction, Variables()["rainfall"])
    np.testing.assert_allclose(season.distribution.quantiles[0], stats.gamma.ppf(LEVELS, 12, scale=60), rtol=0.04)


def test_a_total_above_one_months_ceiling_can_be_above_normal():
    days, variables = np.random.default_rng(0).normal(20, 3, 240), Variables([Variable("days", "", "sum", (0, 31))])
    rows = musim.forecast(table(days, "days"), model="climatology", variables=variables, show="outlooks")
    np.testing.assert_allclose(rows["p_above"], 1 / 3, atol=0.07)


def test_outlooks_add_up_their_months():
    months, seasons = (musim.forecast(table(monsoon(60)), show=show) for show in ("forecasts", "outlooks"))
    assert seasons[["first_period", "last_period"]].values[[0, -1]].tolist() == [
        ["2006-01", "2006-03"],
        ["2006-10", "2006-12"],
    ]
    np.testing.assert_allclose(seasons[["mean", "normal"]], months[["mean", "normal"]].rolling(3).sum()[2:])
