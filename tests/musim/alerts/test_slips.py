"""Alerts about held values and arrivals, and what accepting, closing and withdrawing do."""

import pandas as pd
import pytest

from musim.alerts.accepted import accepted_files, accepted_shifts, ended_series
from musim.alerts.actions import accept
from musim.alerts.inputs import input_finding
from musim.alerts.wording import message
from musim.columns.forecasts import FITS
from musim.errors import InputError
from musim.quality.checks import flag_values
from musim.translations.text import Text
from musim.variables import Variables
from tests.musim.alerts.network import changed, monthly, network, only, run, series

RAIN = network("ABCDF", ["rainfall"])
TYPO = changed(RAIN, "2024-02", "2024-02", times=10)
SILENT = RAIN[(RAIN["station"] != "A") | (RAIN["period"] < "2024-06")]


def test_a_held_value_says_how_to_release_it_and_stays_open_until_it_is_corrected():
    alerts, sent = monthly(TYPO, "2024-02", "2024-04", checked=True)
    assert (only(alerts)["state"], only(sent)["held"]) == ("open", ["2024-02"])
    assert "A,rainfall,2024-02,accept" in only(alerts)["message"]
    resolved = only(monthly(RAIN, "2024-04", "2024-04", alerts, checked=True)[1])
    assert resolved["state"] == "resolved" and "decisions.csv" not in resolved["message"]


def test_a_second_slip_in_one_series_is_told_too():
    sent = monthly(changed(TYPO, "2024-12", "2024-12", times=10), "2024-02", "2024-12", every=10, checked=True)[1]
    assert sent[["state", "subject"]].to_numpy().tolist() == [["open", "2024-02"], ["open", "2024-12"]]


def test_old_slips_in_a_new_project_are_one_alert():
    rows = changed(changed(RAIN, "2012-01", "2012-01", times=10), "2015-02", "2015-02", stations="B", times=10)
    alert = only(run(flag_values(rows, Variables()), "2024-12").alerts)
    assert (alert["severity"], alert["count"]) == ("info", 2)
    assert "B, rainfall of" in alert["message"] and "January 2012" in alert["message"]


def test_a_suspect_file_is_one_alert_however_many_values_it_holds():
    rows = changed(RAIN, "2024-12", stations="ABCDF", times=1 / 25.4)
    rows = flag_values(rows.assign(arrival=1 + (rows["period"] == "2024-12")), Variables())
    assert (~rows["usable"]).sum() == 5
    finding = input_finding("suspect_file", "It is in inches", subject="a.csv", arrival=2)
    assert only(run(rows, "2024-12", findings=[finding]).alerts)["kind"] == "suspect_file"


def test_one_or_two_held_values_stay_out_of_the_drift_monitor():
    rows = changed(series(), "2024-03", add=1.5)
    held = rows["period"] >= "2024-11"
    wild = rows.assign(value=rows["value"].mask(held, 3.0), usable=~held, flag=rows["flag"].mask(held, "held"))
    shifts = [only(run(each, "2024-12").alerts.query("kind == 'level_shift'")) for each in (wild, rows[~held])]
    assert shifts[0]["size"] == shifts[1]["size"]


@pytest.mark.parametrize("kind", ["history_changed", "new_station", "suspect_file"])
def test_an_arrival_s_alert_stays_accepted_but_the_next_arrival_s_opens(kind):
    def found(alerts, arrival):
        finding = input_finding(kind, Text("common.disk_full"), subject="a.csv", arrival=arrival)
        return run(RAIN[:0], "2024-12", alerts, findings=[finding]).alerts

    opened = found(None, 7)
    assert message(only(opened), "id", Variables()).startswith("disk penuh. ")
    assert f"musim alerts accept {only(opened)['id']}" in only(opened)["message"]
    assert only(run(RAIN[:0], "2024-12", opened).alerts)["state"] == "resolved"
    accepted = found(accept(opened, only(opened)["id"], "2024-12"), 7)
    assert only(accepted)["state"] == "resolved"
    assert accepted_files(accepted) == ({7} if kind == "suspect_file" else set())
    assert found(accepted, 8)["state"].tolist() == ["resolved", "open"]


def test_a_refused_file_s_cause_and_remedy_are_in_the_reader_s_language():
    alerts = run(RAIN[:0], "2024-12", refused={"a.csv": InputError.of("a.csv", "common.disk_full").text}).alerts
    assert "disk penuh. Kosongkan sebagian ruang" in message(only(alerts), "id", Variables())
    assert only(alerts)["message"].count("a.csv") == 1
    assert "the disk is full" in only(alerts)["reason"]


def test_closing_a_station_in_the_register_ends_its_lateness():
    register = pd.DataFrame({"station": ["A"], "name": "A", "latitude": 0.0, "longitude": 0.0, "closed": "2024-05"})
    assert run(SILENT, "2024-12", stations=register).alerts.empty
    late = run(SILENT, "2024-12", stations=register.assign(closed="2026-01")).alerts
    alert = only(run(SILENT, "2024-12", late, stations=register).alerts)
    assert alert["state"] == "resolved" and "is closed" in alert["message"]


def test_an_accepted_silence_ends_the_series_until_it_reports():
    alerts = run(SILENT, "2024-10").alerts
    accepted = accept(alerts, only(alerts)["id"], "2024-10")
    assert ended_series(accepted, SILENT) == {("A", "rainfall")}
    assert ended_series(alerts, SILENT) == ended_series(accepted, RAIN) == set()
    assert ended_series(accepted, SILENT, "2024-09") == set()


def test_an_accepted_shift_gives_its_month_but_not_to_earlier_origins():
    alerts = run(changed(series(), "2024-03", add=3), "2024-10").alerts
    accepted = accept(alerts, only(alerts)["id"], "2024-10")
    assert accepted_shifts(accepted, "2024-10") == {("A", "temp_mean"): "2024-03"}
    assert accepted_shifts(accepted, "2024-09") == accepted_shifts(alerts) == {}


def test_the_alerts_of_a_withdrawn_series_resolve_though_the_origin_goes_back():
    fits = FITS.conform(pd.DataFrame([{"station": "A", "variable": "rainfall", "model": "arima"}]).assign(**FAILED))
    alerts = run(changed(RAIN, "2024-01", times=0.2), "2024-12", fits=fits, wanted_models=fits).alerts
    assert sorted(alerts["kind"]) == ["level_shift", "model_fallback"]
    after = run(RAIN[RAIN["station"] != "A"], "2024-10", alerts).alerts
    assert (after["state"] == "resolved").all() and after["message"].str.endswith("withdrawn.").all()


FAILED = {"status": "failed", "published": False, "note": "too short"}
