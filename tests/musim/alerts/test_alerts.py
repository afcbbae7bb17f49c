"""The kinds other than drift, and the life cycle that all share."""

import string
from datetime import date

import pandas as pd
import pytest
from pydantic import ValidationError

from musim.alerts.actions import accept, acknowledge, mute, unmute
from musim.alerts.monitor import Evidence, monitor
from musim.alerts.wording import message
from musim.columns.alerts import ALERTS
from musim.columns.forecasts import FITS, OUTLOOKS
from musim.columns.observations import CHECKED
from musim.errors import SettingError
from musim.quality.checks import SUSPECT_FLAGS
from musim.settings.alerts import AlertSettings
from musim.translations import texts
from musim.variables import Variables
from tests.musim.alerts.network import Listener, changed, monthly, network, normal_forecasts, only, run, series

YOUNG = series(first="2024-01")


def silent(rows, stations, first, last="9999"):
    return rows[~(rows["station"].isin(list(stations)) & rows["period"].between(first, last))]


def flagged(rows, period, flag="outlier"):
    return rows.assign(flag=rows["flag"].mask(rows["period"] == period, flag))


def test_a_silent_station_is_one_message_and_resolves_when_it_reports():
    rows = silent(network("AB", ["rainfall", "temp_mean"], first="2023-01"), "A", "2024-03", "2024-07")
    alerts, sent = monthly(rows, "2024-04", "2024-09")
    assert set(zip(alerts["station"], alerts["opened"], alerts["resolved"], strict=True)) == {
        ("A", "2024-05", "2024-08")
    }
    assert sent["state"].tolist() == ["open", "resolved"]


def test_a_project_goes_stale_by_the_calendar_with_nothing_new():
    rows = network(first="2024-01")
    assert run(rows, "2024-12", today=date(2025, 3, 31)).alerts.empty
    alert = only(run(rows, "2024-12", today=date(2025, 4, 1)).alerts)
    assert (alert["kind"], alert["station"], alert["months"], alert["severity"]) == ("stale", "", 3, "critical")


def test_an_old_archive_is_one_alert_and_long_closed_stations_are_none():
    rows = silent(network(first="2012-01", last="2015-12"), "AB", "2013-01")
    assert only(run(rows, "2015-12", today=date(2025, 1, 1)).alerts)["last"] == "2015-12"


def test_an_open_stale_alert_does_not_expire():
    rows = silent(network("AB", first="2019-01"), "A", "2020-01")
    assert only(monthly(rows, "2020-06", "2024-06", every=24)[0])["state"] == "open"


def test_an_accepted_silence_stays_accepted():
    rows = silent(network("AB", first="2023-01"), "A", "2024-01")
    alerts = run(rows, "2024-06").alerts
    alerts, sent = monthly(rows, "2024-06", "2024-08", accept(alerts, only(alerts)["id"], "2024-06"))
    assert only(alerts)["state"] == "resolved" and sent.empty


def test_a_station_that_often_pauses_is_late_only_after_longer_than_usual():
    rows = network("AB", first="2022-01")
    for first, last in (("2022-03", "2022-06"), ("2023-03", "2023-06"), ("2024-03", "9999")):
        rows = silent(rows, "A", first, last)
    assert only(monthly(rows, "2024-05", "2024-08")[0])["opened"] == "2024-07"


def test_many_stations_that_stop_together_are_one_message_though_the_origin_stands_still():
    rows = silent(network("ABCDEFG", first="2024-01"), "ABCDEF", "2024-07")
    alerts = monitor(Evidence("2024-06", date(2025, 1, 5), Variables(), rows), ALERTS.empty(), AlertSettings()).alerts
    assert len(alerts) == 7 and only(Listener().hears(alerts))["count"] == 6


def test_a_station_that_stays_silent_after_an_outage_is_still_listed_on_its_own():
    rows = silent(silent(network("ABCDEFG", first="2024-01"), "ABCDEF", "2024-04", "2024-08"), "A", "2024-09")
    alerts, _ = monthly(rows, "2024-06", "2024-09")
    assert only(alerts[(alerts["state"] == "open") & (alerts["related"] == "")])["station"] == "A"


def test_a_suspect_latest_value_is_open_until_a_good_one_follows():
    alerts, sent = monthly(flagged(YOUNG, "2024-06", "blank;outlier"), "2024-05", "2024-08")
    assert (only(alerts)["opened"], only(alerts)["resolved"], len(sent)) == ("2024-06", "2024-07", 2)


def test_a_harmless_flag_raises_nothing():
    assert run(flagged(YOUNG, "2024-12", "missing_days"), "2024-12").alerts.empty


def test_a_suspect_value_that_becomes_a_shift_is_not_announced_as_resolved():
    rows = changed(series(), "2024-03", add=4)
    rows = rows.assign(flag=rows["flag"].mask(rows["period"].between("2024-03", "2024-07"), "outlier"))
    alerts, sent = monthly(rows, "2024-03", "2024-09")
    assert sent[["kind", "state"]].to_numpy().tolist() == [["suspect_value", "open"], ["level_shift", "open"]]
    assert only(alerts[(alerts["state"] == "open") & (alerts["related"] == "")])["kind"] == "level_shift"


@pytest.mark.parametrize(("kind", "name"), [("refused_file", "refused"), ("source_failed", "failed_sources")])
def test_an_input_fault_resolves_when_it_is_gone_and_is_a_new_alert_when_it_returns(kind, name):
    fault = {name: {"data {1}.csv": "line 3 has no date."}}
    opened = run(CHECKED.empty(), "2024-12", **fault).alerts
    assert only(opened)["kind"] == kind and "data {1}.csv" in only(opened)["message"]
    pd.testing.assert_frame_equal(run(CHECKED.empty(), "2024-12", opened, **fault).alerts, opened)
    resolved = run(YOUNG, "2024-11", opened).alerts
    assert only(resolved)["resolved"] == "2024-12"
    again = run(YOUNG, "2024-12", resolved, **fault).alerts
    assert again["state"].tolist() == ["resolved", "open"] and again["id"].is_unique


def fits(failed):
    rows = pd.DataFrame({"station": "A", "variable": "temp_mean", "model": ["hw-mul", "arima", "auto"]})
    status = ["failed" if model == failed else "fitted" for model in rows["model"]]
    published = rows["model"] == ("auto" if failed == "hw-mul" else "hw-mul")
    return {
        "fits": FITS.conform(rows.assign(status=status, published=published, note="a zero")),
        "wanted_models": rows[:1],
    }


def test_only_the_loss_of_the_chosen_model_is_a_fallback():
    assert run(YOUNG, "2024-10", **fits("arima")).alerts.empty
    alerts = run(YOUNG, "2024-10", **fits("hw-mul")).alerts
    assert (only(alerts)["wanted"], only(alerts)["used"]) == ("hw-mul", "auto")
    assert only(run(YOUNG, "2024-11", alerts).alerts)["state"] == "open"
    assert only(run(YOUNG, "2024-12", alerts, **fits("arima")).alerts)["state"] == "resolved"


def outlook(means, rain=None, **rule):
    ahead = series("A", "rainfall", "2025-01", "2025-04")
    forecasts = normal_forecasts(ahead, pd.Series(means, dtype=float), 20).assign(lead=[1, 2, 3, 4])
    seasons = OUTLOOKS.conform(forecasts[:1].assign(first_period="2025-01", last_period="2025-03"))
    return run(
        series("A", "rainfall") if rain is None else rain,
        "2024-12",
        forecasts=forecasts,
        outlooks=seasons,
        settings=AlertSettings(outlook=[rule]),
    )


def test_an_outlook_rule_names_the_likeliest_month_within_its_reach():
    alert = only(outlook([200, 90, 80, 10], below=100, chance=0.6).alerts)
    assert (alert["first"], alert["chance"]) == ("2025-03", pytest.approx(0.8413, abs=1e-4))
    assert "under 100 mm in March 2025 is 84%" in alert["message"]
    assert outlook([200, 96, 200, 10], below=100, chance=0.6).alerts.empty


def test_an_outlook_rule_on_the_drought_index():
    rule = {"variable": "spi3", "below": -1.5, "within": 1}
    assert outlook([380, 340, 290, 190], **rule).alerts.empty
    rain = changed(series("A", "rainfall"), "2024-11", times=0.5)
    alert = only(outlook([100, 340, 290, 190], rain, **rule).alerts)
    assert (alert["variable"], alert["first"], alert["last"]) == ("rainfall", "2024-11", "2025-01")
    assert "peluang SPI-3 di bawah -1,5 pada November 2024 sampai Januari 2025" in message(alert, "id", Variables())


def test_an_outlook_alert_says_when_its_gauge_is_in_doubt():
    leaking = changed(series("A", "rainfall"), "2024-01", times=0.2)
    sound, doubted = (outlook([10] * 4, rain, below=100).alerts.query("kind == 'outlook'") for rain in (None, leaking))
    assert ["its instrument" in only(alerts)["message"] for alerts in (sound, doubted)] == [False, True]


def test_an_outlook_rule_on_three_month_totals():
    assert (
        "over 500 mm in January 2025 to March 2025 in total is 84%"
        in only(outlook([520] * 4, above=500, months=3).alerts)["message"]
    )


@pytest.mark.parametrize("misspelt", [{"variable": "rainfal"}, {"stations": ["a"]}])
def test_a_rule_that_can_never_fire_is_pointed_out(misspelt):
    result = outlook([10] * 4, name="dry", below=100, **misspelt)
    assert result.alerts.empty and result.notes[-1].startswith("Outlook rule 'dry' has no")


@pytest.mark.parametrize("rules", [[{}], [{"below": 1, "above": 2}], [{"below": 1, "chance": 60}], [{"below": 1}] * 2])
def test_an_unclear_rule_is_refused(rules):
    with pytest.raises(ValidationError):
        AlertSettings(outlook=rules)


def test_an_acknowledged_alert_stays_open_and_acknowledged():
    alerts = run(YOUNG, "2024-11", refused={"a.csv": "no"}).alerts
    alert = only(run(YOUNG, "2024-12", acknowledge(alerts, only(alerts)["id"]), refused={"a.csv": "no"}).alerts)
    assert alert["acknowledged"] and alert["state"] == "open"


def test_muting_silences_the_end_and_the_return_until_unmuted():
    rows = flagged(flagged(flagged(YOUNG, "2024-06"), "2024-08"), "2024-10")
    alerts = run(rows, "2024-06").alerts
    first = only(alerts)["id"]
    alerts, sent = monthly(rows, "2024-07", "2024-09", mute(alerts, first))
    assert len(alerts) == 2 and sent.empty
    assert only(monthly(rows, "2024-10", "2024-10", unmute(alerts, first))[1])["opened"] == "2024-10"


def test_wrong_requests_name_their_remedy():
    alerts = run(flagged(YOUNG, "2024-12"), "2024-12").alerts
    with pytest.raises(SettingError, match="musim alerts --all"):
        mute(alerts, "nonsense")
    with pytest.raises(SettingError, match=r"decisions\.csv"):
        accept(alerts, only(alerts)["id"], "2024-12")


SHIFTED = changed(series(), "2023-06", add=2)


def test_a_backfill_sends_nothing_and_a_live_run_tells_of_what_still_lasts():
    backfilled, sent = monthly(SHIFTED, "2023-06", "2024-02", every=4, hindcast=True)
    assert only(backfilled)["hindcast"] and sent.empty
    pd.testing.assert_frame_equal(
        monthly(SHIFTED, "2023-06", "2024-02", backfilled, every=4, hindcast=True)[0], backfilled
    )
    alerts, sent = monthly(SHIFTED, "2024-11", "2024-12", backfilled)
    assert (only(sent)["id"], only(alerts)["opened"], only(alerts)["hindcast"]) == (
        only(backfilled)["id"],
        "2023-10",
        False,
    )


def test_a_backfill_after_a_live_run_leaves_its_alert_alone_and_adds_no_open_one():
    live = run(SHIFTED, "2024-12", refused={"a.csv": "no"}).alerts
    alerts, sent = monthly(SHIFTED, "2023-10", "2023-12", live, hindcast=True)
    pd.testing.assert_frame_equal(alerts[:2], live)
    backfilled = only(alerts[2:])
    assert (backfilled["opened"], backfilled["resolved"], backfilled["related"]) == (
        "2023-10",
        "2023-12",
        live["id"][0],
    )
    assert sent.empty
    pd.testing.assert_frame_equal(run(SHIFTED, "2024-12", alerts, refused={"a.csv": "no"}).alerts, alerts)


def test_a_backfill_s_old_shift_has_settled_by_the_live_run():
    rows = changed(series(), "2019-01", add=2)
    alerts, sent = monthly(rows, "2024-11", "2024-12", run(rows, "2019-08", hindcast=True).alerts)
    assert only(alerts)["state"] == "resolved" and sent.empty


def test_running_an_earlier_origin_neither_resolves_nor_repeats_a_later_alert():
    live = run(SHIFTED, "2024-12").alerts
    for origin in ("2022-12", "2024-06"):
        alerts, sent = monthly(SHIFTED, origin, origin, live, hindcast=True)
        assert sent.empty and only(alerts[alerts["state"] == "open"])["id"] == only(live)["id"]


def test_a_message_has_each_language_s_numbers_and_months():
    alert = only(run(changed(series().assign(value=27.0), "2024-03", add=1.5), "2024-12").alerts)
    english, indonesian = (message(alert, language, Variables(), "Tomo") for language in ("en", "id"))
    assert english.startswith(
        "Tomo (A): mean temperature has been 1.5 °C above its seasonal baseline since about March"
    )
    assert indonesian.startswith("Tomo (A): suhu rata-rata 1,5 °C di atas acuan musimannya sejak sekitar Maret 2024")


def test_both_languages_give_the_same_facts_and_explain_every_flag():
    def fields(text):
        return {name for _, name, _, _ in string.Formatter().parse(text) if name}

    english, indonesian = texts("alerts", "en"), texts("alerts", "id")
    assert [key for key in english if fields(english[key]) != fields(indonesian[key])] == []
    assert {f"flag_{flag}" for flag in SUSPECT_FLAGS} <= english.keys()
