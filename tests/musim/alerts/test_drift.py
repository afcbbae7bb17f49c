from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

from musim.alerts.actions import accept
from musim.alerts.drift.departures import Departures
from musim.alerts.drift.panel import median
from musim.columns.observations import STATIONS
from musim.settings.alerts import AlertSettings
from tests.musim.alerts.network import changed, monthly, network, only, run, series, track_record


def test_ten_stable_monsoon_years_raise_nothing_in_the_dry_season():
    alerts, _ = monthly(series(variable="rainfall", first="2014-01"), "2024-05", "2024-10")
    assert alerts.empty


def test_a_dry_season_without_any_rain_is_no_shift():
    rain = series(variable="rainfall")
    rain.loc[rain["period"].str[5:].between("06", "09") & (rain["value"] < 45), "value"] = 0
    assert run(changed(rain, "2024-06", times=0), "2024-09").alerts.empty


def test_three_scored_forecasts_are_too_little_history():
    rows = series()
    result = run(rows, "2024-12", track_record=track_record(rows.tail(3), bias=5))
    assert result.alerts.empty
    assert result.notes[0].startswith("Too little history to watch for accuracy_drift in A temp_mean")


def test_a_young_series_gets_a_note_and_no_alert():
    result = run(changed(series(first="2023-01"), "2024-06", add=3), "2024-12")
    assert result.alerts.empty
    assert result.notes[0].startswith("Too little history to watch for level_shift in A temp_mean")


@pytest.mark.parametrize("stations", ["A", "AB", "ABCDEF"])
@pytest.mark.parametrize("first", ["2005-01", "2020-01"])
def test_a_first_run_finds_a_step_with_its_start_and_size(stations, first):
    alert = only(run(changed(network(stations, first=first), "2024-03", add=1.5), "2024-12").alerts)
    assert (alert["kind"], alert["station"]) == ("level_shift", "A")
    assert "2024-02" <= alert["since"] <= "2024-04"
    assert alert["size"] == pytest.approx(1.5, abs=0.25)
    assert alert["neighbours"] == len(stations) - 1


def test_a_gauge_that_catches_two_fifths_is_found():
    alert = only(run(changed(network(variables=["rainfall"]), "2024-01", times=0.4), "2024-12").alerts)
    assert alert["observed"] / alert["expected"] == pytest.approx(0.4, abs=0.12)
    assert "Check the gauge" in alert["message"]


@pytest.mark.parametrize("start", ["2021-06", "2019-01", "2017-09", "2010-01"])
@pytest.mark.parametrize(("variable", "fault"), [("temp_mean", {"add": 3}), ("rainfall", {"times": 0.4})])
def test_a_shift_that_settled_years_ago_is_the_baseline(start, variable, fault):
    assert run(changed(series(variable=variable), start, **fault), "2024-12").alerts.empty


def test_a_start_that_was_put_too_early_is_corrected_by_later_months():
    rows = changed(network("ABCD", seed=3), "2024-01", add=2)
    early = run(rows, "2024-01").alerts
    later = run(rows, "2024-04", early).alerts
    assert only(early)["since"] < only(later)["since"] == "2024-01"
    assert (only(early)["severity"], only(later)["severity"]) == ("warning", "critical")
    pd.testing.assert_frame_equal(run(rows, "2024-04", later).alerts, later)


def test_an_old_shift_does_not_hide_a_new_one():
    rows = changed(changed(series(), "2020-06", add=3), "2024-02", add=-1.2)
    alert = only(run(rows, "2024-12").alerts)
    assert (alert["since"], alert["size"]) == ("2024-02", pytest.approx(-1.2, abs=0.25))


def test_a_fault_that_was_repaired_before_the_first_run_is_no_news():
    assert run(changed(series(), "2023-06", "2024-05", add=2), "2024-12").alerts.empty


def test_one_wild_month_is_no_shift():
    assert run(changed(series(), "2024-11", "2024-11", add=15), "2024-12").alerts.empty


def test_warming_is_no_fault():
    rows = series(first="1995-01")
    rows["value"] += 0.06 * np.arange(len(rows)) / 12
    assert monthly(rows, "2022-01", "2024-12", every=9)[0].empty


def test_a_certain_but_small_shift_counts_only_where_the_user_says():
    rows = series()
    rows = changed(rows.assign(value=27 + (rows["value"] - 27) / 10), "2024-01", add=0.3)
    assert run(rows, "2024-12").alerts.empty
    assert len(run(rows, "2024-12", settings=AlertSettings(min_shift={"temp_mean": 0.2})).alerts) == 1


def test_a_constant_record_is_quiet_until_it_steps():
    rows = series().assign(value=29.0)
    assert run(rows, "2024-12").alerts.empty
    assert only(run(changed(rows, "2024-05", add=1), "2024-12").alerts)["size"] == pytest.approx(1)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_size_of_the_unit_does_not_matter(scale):
    rows = changed(series(variable="rainfall"), "2024-01", times=0.3).assign(variable="discharge")
    plain, scaled = (only(run(rows.assign(value=rows["value"] * s), "2024-12").alerts) for s in (1, scale))
    assert (scaled["since"], scaled["score"]) == (plain["since"], pytest.approx(plain["score"], rel=1e-4))


def test_a_shift_opens_once_and_resolves_once_after_the_repair():
    alerts, sent = monthly(changed(network(), "2022-01", "2023-06", add=2), "2021-12", "2024-12", every=2)
    alert = only(alerts)
    assert sent["state"].tolist() == ["open", "resolved"]
    assert alert["opened"] <= "2022-06" and "2023-07" < alert["resolved"] <= "2023-12"
    assert (alert["since"], alert["until"]) == ("2022-01", "2023-07")


def test_the_baseline_stays_frozen_for_as_long_as_the_fault_lasts():
    rows = changed(series(), "2019-01", add=2)
    early = run(rows, "2019-12")
    late = run(rows, "2024-12", early.alerts)
    assert (only(late.alerts)["state"], only(late.alerts)["size"]) == ("open", pytest.approx(2, abs=0.15))
    np.testing.assert_allclose(late.drift["expected"][: len(early.drift)], early.drift["expected"], atol=0.05)
    assert late.drift["statistic"].iloc[-1] > late.drift["threshold"].iloc[-1] > late.drift["statistic"].iloc[0]


def test_correcting_the_values_resolves_the_alert():
    alerts = run(changed(series(), "2024-03", add=2), "2024-12").alerts
    assert only(run(series(), "2024-12", alerts).alerts)["state"] == "resolved"


def test_an_accepted_change_is_the_new_baseline_and_is_watched():
    rows = changed(changed(series(), "2022-01", add=2), "2024-01", add=-2)
    alerts = run(rows, "2022-08").alerts
    alerts, sent = monthly(rows, "2022-08", "2024-08", accept(alerts, only(alerts)["id"], "2022-08"), every=4)
    assert (only(sent)["since"], only(sent)["direction"]) == ("2024-01", -1)
    assert alerts["state"].tolist() == ["resolved", "open"]


@pytest.mark.parametrize(("variable", "event"), [("temp_mean", {"add": 1.5}), ("rainfall", {"times": 0.35})])
def test_a_regional_event_is_one_alert_that_ends(variable, event):
    rows = changed(network("ABCDEFGHIJ", [variable]), "2022-10", "2023-09", stations="ABCDEFGHIJ", **event)
    alerts, sent = monthly(rows, "2022-12", "2024-12", every=2)
    assert (only(alerts)["station"], only(alerts)["variable"]) == ("", variable)
    assert sent["state"].tolist() == ["open", "resolved"]


def test_a_fault_is_found_during_a_regional_event():
    rows = changed(changed(network(), "2024-01", stations="ABCDEF", add=1), "2024-01", add=1.5)
    alerts = run(rows, "2024-12").alerts
    assert alerts[["station", "severity"]].to_numpy().tolist() == [["", "info"], ["A", "warning"]]
    assert "part of it may be the weather" in alerts["message"][1]


def close_gauges(year_2024=1.0):
    """Six gauges that share their weather, each with 12% of noise of its own."""
    weather = changed(series(variable="rainfall"), "2024-01", times=year_2024)
    noise = np.random.default_rng(0).gamma(70, 1 / 70, (6, len(weather)))
    return pd.concat(
        [weather.assign(station=s, value=weather["value"] * n) for s, n in zip("ABCDEF", noise, strict=True)],
        ignore_index=True,
    )


@pytest.mark.parametrize("year_2024", [1.0, 1.4])
def test_close_gauges_reveal_a_loss_of_a_quarter_even_in_a_wet_year(year_2024):
    assert run(close_gauges(year_2024), "2024-12").alerts.query("station != ''").empty
    leaking = changed(close_gauges(year_2024), "2024-01", times=0.75)
    alert = only(run(leaking, "2024-12").alerts.query("station != ''"))
    assert (alert["station"], alert["severity"]) == ("A", "warning")
    assert alert["observed"] / alert["expected"] == pytest.approx(0.75, abs=0.07)
    assert run(leaking, "2024-12", settings=AlertSettings(min_change=0.38)).alerts.query("station != ''").empty


def test_a_gauge_and_a_thermometer_that_fail_together_are_both_told():
    rows = pd.concat([changed(series(), "2024-01", add=2), changed(series("A", "rainfall"), "2024-01", times=0.2)])
    assert sorted(monthly(rows, "2024-12", "2024-12")[1]["variable"]) == ["rainfall", "temp_mean"]


def test_coordinates_decide_who_is_a_neighbour():
    rows = changed(network("ABCDEFGH"), "2024-01", stations="ACE", add=1.5)
    longitudes = [100, 130, 100.5, 130.5, 101, 131, 131.5, 132]
    places = STATIONS.conform(pd.DataFrame({"station": list("ABCDEFGH"), "latitude": -5.0, "longitude": longitudes}))
    assert sorted(only(run(rows, "2024-12", stations=places).alerts)["stations"]) == list("ACE")


def test_forecasts_that_become_biased_are_reported_until_they_recover():
    rows = series(first="2019-01")
    record = track_record(rows, bias=-1.0 * rows["period"].between("2023-01", "2023-12").to_numpy())
    alerts, sent = monthly(rows, "2022-12", "2024-12", every=3, track_record=record)
    assert (only(alerts)["kind"], only(alerts)["since"]) == ("accuracy_drift", "2023-01")
    assert "too low" in sent["message"][0] and sent["state"].tolist() == ["open", "resolved"]


def test_forecasts_that_become_erratic_are_reported():
    rows = series(first="2019-01")
    bias = np.where(rows["period"] >= "2024-03", 1.2 * (-1) ** np.arange(len(rows)), 0)
    alert = only(run(rows, "2024-12", track_record=track_record(rows, bias)).alerts)
    assert alert["mae"] == pytest.approx(1.2, abs=0.25)
    assert alert["mae_before"] == pytest.approx(0.24, abs=0.06)


def test_forecasts_that_lose_their_bias_are_not_reported():
    rows = series(first="2019-01")
    record = track_record(rows, bias=0.9 * (rows["period"] < "2024-01").to_numpy())
    assert run(rows, "2024-12", track_record=record).alerts.empty


@pytest.mark.slow
def test_one_fault_is_one_message_across_kinds_and_variables():
    rows = changed(network(variables=["temp_mean", "temp_max", "temp_min"]), "2023-01", "2023-12", add=2)
    record = track_record(rows[rows["period"] >= "2020-01"])
    alerts, sent = monthly(rows, "2023-02", "2024-12", every=2, track_record=record)
    assert alerts.groupby("kind").size().to_dict() == {"accuracy_drift": 3, "level_shift": 3}
    assert sent["state"].tolist() == ["open", "resolved"]


def test_a_new_fault_of_the_gauge_is_not_hidden_behind_an_old_one_of_the_thermometer():
    rows = pd.concat([changed(series(), "2022-01", add=2), changed(series("A", "rainfall"), "2024-01", times=0.2)])
    assert monthly(rows, "2022-12", "2024-12", every=12)[1]["variable"].tolist() == ["temp_mean", "rainfall"]


def test_a_backfill_sees_nothing_after_its_origin():
    rows = changed(network(), "2023-01", add=2)
    backfilled = run(changed(rows, "2023-09", stations="ABC", add=9), "2023-08", hindcast=True, today=date(2030, 1, 1))
    pd.testing.assert_frame_equal(backfilled.alerts.assign(hindcast=False), run(rows, "2023-08").alerts)


@pytest.mark.slow
@given(st.lists(st.lists(st.none() | st.integers(0, 400), max_size=70), min_size=1, max_size=3))
def test_any_record_can_be_monitored_twice_with_one_result(records):
    parts = [
        series(name, "rainfall").tail(len(own)).assign(value=own) for name, own in zip("ABC", records, strict=False)
    ]
    rows = pd.concat(parts).astype({"value": float})
    rows["usable"] = rows["value"].notna()
    alerts = run(rows, "2024-12").alerts
    pd.testing.assert_frame_equal(run(rows, "2024-12", alerts).alerts, alerts)


def test_the_variance_of_a_persistent_mean_matches_its_covariance_matrix():
    sums = Departures(np.zeros((1, 9)), np.full((1, 9), 4.0), np.array([0.6])).sums
    assert sums.span(0, 0, 9)[2] == pytest.approx(toeplitz(0.6 ** np.arange(9)).mean() / 4)


def test_the_fast_median_matches_numpy():
    values = np.random.default_rng(0).normal(size=(50, 9))
    values[values > 0.5] = np.nan
    np.testing.assert_allclose(median(values), np.nanmedian(values, axis=1))


def test_neither_the_order_of_the_rows_nor_the_size_of_a_block_changes_a_result(monkeypatch):
    rows = changed(network("ABCDEFG", ["rainfall", "temp_mean"]), "2024-01", stations="D", add=2, times=0.3)
    whole = run(rows, "2024-12")
    monkeypatch.setattr("musim.alerts.drift.panel.ROWS_AT_ONCE", 3)
    parted = run(rows.sample(frac=1, random_state=0), "2024-12")
    assert list(whole.alerts["station"]) == ["D", "D"]
    pd.testing.assert_frame_equal(parted.alerts, whole.alerts)
    pd.testing.assert_frame_equal(parted.drift, whole.drift)
