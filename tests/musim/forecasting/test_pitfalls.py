"""Faults that other forecasting tools have had, through both `musim.forecast` and the monthly run's `refit`."""

import numpy as np
import pandas as pd
import pytest

import musim
from musim.forecasting import Job, refit
from musim.splitting import split_series
from tests.musim.forecasting.helpers import LIMITS, assert_sane, monsoon, monsoon_mean, table

pytestmark = pytest.mark.filterwarnings("ignore::musim.MusimWarning", "error::RuntimeWarning")


def refitted(rows, model="auto"):
    return refit([Job(series, model) for series in split_series(rows, keep_suspect=True)], None, 12)


@pytest.fixture(params=["forecast", "refit"])
def published(request):
    if request.param == "forecast":
        return lambda rows, model="auto": musim.forecast(rows, model=model, keep_suspect=True)
    return lambda rows, model="auto": refitted(rows, model).forecasts.query("published").reset_index(drop=True)


def test_lead_12_uses_the_seasonal_term_that_the_last_month_updated(published):
    usual, model = monsoon_mean(36), "hw-add(alpha=0,beta=0,gamma=0.5)"
    unusual = np.append(usual[:-1], usual[-1] + 100)
    change = published(table(unusual), model)["mean"] - published(table(usual), model)["mean"]
    np.testing.assert_allclose(change, [0] * 11 + [50], atol=1e-6)


def test_one_dry_august_puts_out_only_the_multiplicative_model(published):
    values = monsoon(96)
    values[43] = 0
    rows = published(table(values))
    assert_sane(rows)
    assert set(rows["model"]) == {"auto"}
    assert not rows["weights"].str.contains("hw-mul").any()
    assert refitted(table(values)).fits.query("status == 'failed'")["model"].tolist() == ["hw-mul"]


@pytest.mark.parametrize("model", ["auto", "arima(lambda=0)", "holt(lambda=0.5)", "auto(lambda=0)"])
def test_a_falling_series_stays_finite_and_not_below_zero(published, model):
    values = np.linspace(2500, 800, 47) + np.random.default_rng(1).normal(0, 40, 47)
    rows = published(table(values, "fish_landings"), model)
    assert_sane(rows)
    assert rows["mean"].max() < 1200


def test_short_stations_get_a_named_baseline_or_a_reason(published):
    rows = pd.concat([table(monsoon(count), station=str(count)) for count in (6, 12, 23, 24)])
    result = published(rows)
    assert_sane(result)
    assert dict(result.groupby("station")["model"].first()) == {"12": "climatology", "23": "climatology", "24": "auto"}
    skipped = refitted(rows).fits.query("station == '6'")
    assert skipped["status"].tolist() == ["too_short"]
    assert "too short" in skipped["note"].item()


@pytest.mark.parametrize("position", [0, 11, 23])
def test_two_years_of_landings_with_a_1_do_not_explode(published, position):
    values = np.random.default_rng(2).uniform(20, 265, 24)
    values[position] = 1
    rows = published(table(values, "fish_landings"))
    assert_sane(rows)
    assert rows["mean"].between(20, 300).all()
    assert rows["hi95"].max() < 1000


@pytest.mark.parametrize("dropped", [0, 6])
def test_the_peak_keeps_its_calendar_month(published, dropped):
    values = monsoon(72, shape=200) + 200 * (np.arange(72) % 12 == 1)
    rows = published(table(values)[dropped:])
    assert rows.loc[rows["mean"].idxmax(), "period"] == "2007-02"


def test_a_station_with_april_to_december_is_not_given_a_january(published):
    new = table(monsoon(12)[3:], start="2004-04", station="new")
    assert set(published(pd.concat([new, table(monsoon(48))]))["station"]) == {"A"}


def test_absent_and_blank_months_give_the_same(published):
    rows = table(monsoon(60))
    blank = rows.assign(value=rows["value"].mask(rows.index.isin([20, 41])))
    pd.testing.assert_frame_equal(published(blank), published(blank.dropna()))


@pytest.mark.slow
def test_a_collapse_under_a_large_order_stops_nothing(published):
    model = "arima(2,1,2)(2,1,2)"
    collapse = table(np.append(monsoon(39), [30, 2, 0.1]), "discharge", station="collapse")
    rows = published(pd.concat([collapse, table(monsoon(120), "discharge")]), model)
    assert_sane(rows)
    assert rows.groupby("station").size().to_dict() == {"A": 12, "collapse": 12}
    assert rows["mean"].max() < 1000
    assert set(rows["model"]) <= {model, "auto"}


@pytest.mark.parametrize(("variable", "value"), [("temp_mean", 29.0), ("rainfall", 0.0), ("discharge", 0.3)])
def test_a_constant_is_forecast_exactly(published, variable, value):
    rows = published(table(np.full(36, value), variable))
    assert set(rows["model"]) == {"auto"}
    assert (rows[["mean", *LIMITS]] == value).all(axis=None)
    assert rows["p_above"].isna().all()


@pytest.mark.parametrize(("variable", "factor"), [("discharge", 1e-6), ("discharge", 1e6), ("own", 1e-6)])
def test_the_unit_does_not_matter(published, variable, factor):
    values = monsoon(96) / 4000
    plain, scaled = (published(table(values * f, variable))[["mean", *LIMITS]] / f for f in (1, factor))
    np.testing.assert_allclose(scaled, plain, rtol=1e-3)


@pytest.mark.parametrize("model", ["auto", "arima(lambda=auto)", "auto(lambda=auto)"])
def test_a_nearly_dry_river_has_finite_ordered_limits(published, model):
    rows = published(table(np.random.default_rng(3).normal(0.007, 0.0003, 60), "discharge"), model)
    assert_sane(rows)
    assert rows[LIMITS].stack().between(0.005, 0.009).all()


def test_a_closed_month_leaves_the_next_forecast_plausible(published):
    values = np.append(monsoon(60, shape=50) * 1000, 0)
    rows = published(table(values, "fish_landings"))
    assert_sane(rows)
    assert (rows["mean"] / (1000 * monsoon_mean(73)[61:])).between(0.6, 1.3).all()
