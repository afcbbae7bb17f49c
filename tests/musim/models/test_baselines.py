import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from musim.errors import ModelError
from musim.series import Series
from musim.variables import Variables
from tests.musim.models.samples import TOMO, elnino, fit, monsoon, monthly, tomo


def test_naive_matches_r():
    ahead = fit(tomo(), "naive").predict(3)
    assert ahead.mean == approx([144.7] * 3)
    assert ahead.quantiles[:, -1] == approx([190.4074779, 209.3401352, 223.8676741])


def test_seasonal_naive_matches_r():
    ahead = fit(elnino(), "seasonal-naive").predict(13)
    assert ahead.quantiles[[0, 12], 0] == approx([21.53856485, 20.22905554])
    assert ahead.correlation[0, [1, 12]] == approx([0, np.sqrt(0.5)])


def test_seasonal_naive_reaches_past_a_gap_to_the_year_before():
    values = np.arange(1.0, 37)
    values[25] = np.nan
    assert fit(monthly(values), "seasonal-naive").predict(3).mean == approx([25, 14, 27])


def test_climatology_is_the_calendar_month_mean_whatever_the_season_length():
    rain = monsoon(100)
    rain[[3, 40, 41]] = np.nan
    series = monthly(rain, start="2010-05", season=6)
    means = pd.Series(rain).groupby(series.periods().month.to_numpy()).mean()
    assert fit(series, "climatology").predict(14).mean == approx(means[series.ahead(14).month].to_numpy())


def test_climatology_of_days_is_that_of_their_months():
    days = pd.period_range("2019-01-01", "2021-01-30", freq="D")
    series = Series("A", Variables()["temp_max"], days[0], 20.0 + days.month.to_numpy(), 365)
    assert fit(series, "climatology").predict(2).mean == approx([21, 22])


def test_climatology_of_years_has_the_textbook_prediction_interval():
    series = Series("A", Variables()["water_level"], pd.Period("1999", "Y"), np.array(TOMO), 1)
    expected = stats.t.interval(0.95, 10, np.mean(TOMO), np.std(TOMO, ddof=1) * np.sqrt(1 + 1 / 11))
    assert fit(series, "climatology").predict(1).quantiles[0, [0, -1]] == approx(expected)


def test_climatology_limits_hold_their_share_in_wet_and_dry_months():
    inside = []
    for seed in range(200):
        rain = monsoon(192, seed, noise=0.4)
        limits = fit(monthly(rain[:180]), "climatology").predict(12).quantiles
        inside.append((limits[:, 2] < rain[180:]) & (rain[180:] < limits[:, -3]))
    assert np.mean(inside, axis=0) == approx(np.full(12, 0.8), abs=0.12)


def test_climatology_bridges_a_few_unseen_months_and_refuses_many():
    rain = monsoon(36, noise=0)
    rain[2::12] = np.nan
    model = fit(monthly(rain), "climatology")
    assert model.predict(3).mean[2] == approx((rain[1] + rain[3]) / 2)
    assert model.parameters["months_interpolated"] == 1
    rain[np.arange(36) % 12 > 6] = np.nan
    with pytest.raises(ModelError, match="only 6 of the 12 calendar months"):
        fit(monthly(rain), "climatology")
