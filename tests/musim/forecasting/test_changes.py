"""What `auto` does with one outlier, with a change of level, and with steady growth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import musim
from musim.forecasting import Job, refit
from musim.models import auto
from musim.models.auto.departures import quantile_of_rows, running_median
from musim.models.auto.record import Record
from musim.models.base import ModelSpec
from musim.variables import Variable, Variables
from tests.musim.forecasting import families
from tests.musim.forecasting.helpers import monsoon, persistent, series, table

pytestmark = pytest.mark.filterwarnings("ignore::musim.MusimWarning", "error::RuntimeWarning")
KINDS = {monsoon: "rainfall", families.river: "discharge", families.fishery: "fish_landings"}
KINDS[families.regional_temperature] = "temp_mean"


def predicted(record):
    return auto.fit(record, ModelSpec("auto")).predict(12)


def forecast(values, variable, **options):
    return musim.forecast(table(values, variable, options.pop("start", "2001-01")), keep_suspect=True, **options)


def gauge(count, seed=0):
    return 5 + 0.5 * persistent(count, 0.3, seed)


def test_the_medians_and_quantiles_agree_with_pandas_and_numpy():
    values = monsoon(60)
    np.testing.assert_array_equal(running_median(values)[6:-6], pd.Series(values).rolling(13).median()[12:])
    rows = np.where(values > 300, np.nan, values).reshape(4, 15)
    np.testing.assert_allclose(quantile_of_rows(rows, 0.8), np.nanquantile(rows, 0.8, axis=1))


@settings(max_examples=40, derandomize=True, phases=[Phase.generate])
@given(
    family=st.sampled_from(list(KINDS)),
    count=st.integers(60, 200),
    back=st.sampled_from([1, 1, 2, 3, 12, 40]),
    factor=st.sampled_from([10, 1000, 0.001, 0]),
)
def test_no_single_value_moves_the_forecast_or_its_limits_far(family, count, back, factor):
    values = family(count, count)
    clean = predicted(series(values, KINDS[family]))
    values[-back] *= factor
    slipped = predicted(series(values, KINDS[family]))
    width = clean.quantiles[:, -3] - clean.quantiles[:, 2]
    assert (np.abs(slipped.mean - clean.mean) < 0.6 * width).all()
    assert (np.abs(slipped.quantiles - clean.quantiles) < 1.2 * width[:, None]).all()


def test_a_recent_outlier_is_named_in_the_note_and_an_ordinary_record_is_left_alone():
    values = monsoon(120)
    assert not Record.of(series(values)).adjusted
    values[-1] = 4321
    assert "2010-12, 4321" in forecast(values, "rainfall")["note"][0]


def test_a_record_with_one_typo_in_a_constant_is_forecast_as_the_constant():
    rows = forecast([*[29.0] * 35, 2.9], "temp_mean")
    np.testing.assert_allclose(rows[["mean", "lo95", "hi95"]], 29)


@pytest.mark.parametrize("since", [2, 5, 11])
def test_a_recent_step_gets_limits_that_hold_both_levels_and_a_note(since):
    values = gauge(60)
    values[-since:] += 100
    rows = forecast(values, "water_level")
    assert (rows["lo80"] < 6).all() and (rows["hi80"] > 105).all()
    assert rows["mean"].between(35, 90).all() and rows["mean"][0] > 80
    assert f"in {pd.Period('2006-01') - since}" in rows["note"][0] and "both levels" in rows["note"][0]


@pytest.mark.parametrize(("since", "size"), [(1, 100), (5, 100), (8, 1.5)])
def test_an_accepted_step_is_the_new_level_at_once(since, size):
    values = gauge(96)
    values[-since:] += size
    record = replace(series(values, "water_level"), step=pd.Period("2009-01") - since)
    result = refit([Job(record)], None, 12)
    rows = result.forecasts.query("published")
    np.testing.assert_allclose(rows["mean"], values[-since:].mean(), atol=0.8)
    assert (rows["hi95"] - rows["lo95"] < 3).all()
    assert "was accepted" in result.fits.query("published")["note"].item()


def test_an_accepted_step_outside_the_record_changes_nothing():
    record = series(gauge(60), "water_level")
    for step in ("1990-01", "2030-01"):
        np.testing.assert_array_equal(predicted(replace(record, step=pd.Period(step))).mean, predicted(record).mean)


@pytest.mark.parametrize("family", [families.fishery, families.closed_fishery])
@pytest.mark.parametrize("factor", [0.02, 20])
def test_a_lasting_step_is_followed_with_errors_of_the_new_size(family, factor):
    values = family(180, 1)
    usual = predicted(series(values, "fish_landings"))
    values[-36:] *= factor
    after = predicted(series(values, "fish_landings"))
    np.testing.assert_allclose(after.mean, factor * usual.mean, rtol=0.25)
    np.testing.assert_allclose(after.quantiles[:, -3], factor * usual.quantiles[:, -3], rtol=0.25)


@pytest.mark.parametrize(("closed", "months"), [((), 4), ((), 12), ((5, 6, 7), 1), ((5, 6, 7), 6)])
def test_a_collapse_over_some_months_or_beside_a_closed_season_is_followed(closed, months):
    month = np.arange(252) % 12
    usual = 1e4 * (1 + 0.5 * np.sin(month * np.pi / 6)) * ~np.isin(month, closed)
    usual[210:] *= np.append(np.geomspace(1, 0.04, months + 1)[1:], np.full(42 - months, 0.04))
    values = usual * np.random.default_rng(months).lognormal(0, 0.2, 252)
    rows = forecast(values[:240], "fish_landings")
    np.testing.assert_allclose(rows["mean"], usual[240:], rtol=0.25)
    assert (rows["lo80"] >= 0.4 * usual[240:]).all() and (rows["hi80"] <= 1.7 * usual[240:]).all()


def test_half_a_year_at_a_new_level_after_a_long_gap_is_the_new_level():
    rows = forecast([*gauge(120), *[np.nan] * 60, *(gauge(8, 1) + 20)], "water_level")
    assert rows["lo95"].min() > 22


def test_a_closed_season_of_the_last_years_is_forecast_closed_but_dry_years_are_not():
    time = np.arange(180)
    values = np.where(np.isin(time % 12, (5, 6)) & (time >= 132), 0.0, monsoon(180))
    rows = forecast(values, "fish_landings")
    assert rows.index[rows["hi95"] == 0].tolist() == [5, 6]
    assert "forecast as closed" in rows["note"][0]
    assert forecast(values, "rainfall")["hi95"].min() > 0


def test_a_port_that_has_been_shut_for_over_a_year_is_forecast_shut_with_a_note():
    rows = forecast([*families.fishery(130, 1), *[0] * 14], "fish_landings")
    assert rows["hi95"].max() == 0
    assert "fell to zero in 2011-11" in rows["note"][0]


def test_guidance_waits_for_a_recent_step_to_settle_and_says_so():
    blend = auto.Blend(np.zeros(3), np.full(3, 500.0), np.zeros((3, 3)), np.ones(3), {"guidance:x": np.full(3, 0.5)})
    fit = auto.fit(series([*gauge(57), 105, 105, 105], "water_level"), ModelSpec("auto"), blend=blend)
    assert fit.predict(3).mean.max() < 105
    assert "guidance is not used" in fit.notes[-1]


def test_a_port_that_reopens_at_its_old_level_has_not_stepped():
    values = families.fishery(180, 1)
    values[-38:-14] *= 0.01
    assert predicted(series(values, "fish_landings")).mean.max() < 1.5 * values.max()


@pytest.mark.parametrize("rate", [0.1, -0.1])
def test_steady_growth_goes_on_damped(rate):
    years = 1e6 * np.exp(rate * np.arange(15) + np.random.default_rng(0).normal(0, 0.02, 15))
    rates = np.diff(np.log([years[-1], *forecast(years, "fish_landings", start="2001", horizon=8)["mean"]])) / rate
    assert 0.55 < rates[:3].mean() < 1.1
    assert 0 < rates[-1] < rates[1]


def test_a_declared_total_that_was_never_negative_is_not_forecast_so():
    days = np.round(families.dry_season(120, 0) / 20)
    variables = Variables([Variable("rain_days", "days", "sum")])
    rows = forecast(days, "rain_days", variables=variables, show="members")
    assert rows[["mean", "lo95"]].min(axis=None) == 0
    assert forecast(days - 5, "rain_days", variables=variables)["mean"].min() < -3
    days[np.flatnonzero(days == 1)[:3]] = np.nan
    filled = musim.fill(table(days, "rain_days"), variables=variables, keep_suspect=True)
    assert filled.loc[filled["flag"] == "filled", "lo95"].min() >= 0


def test_a_study_gives_the_notes_of_auto():
    ranking = musim.compare(table([*gauge(57), 105, 105, 105], "water_level"), "auto", holdout=6, keep_suspect=True)
    assert "too soon to tell" in ranking.set_index("model").loc["auto", "note"]
