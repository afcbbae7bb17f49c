"""What each channel hears of a fault, with quality control in the path."""

import json

import pandas as pd
import pytest

from musim.alerts.actions import accept, mute
from musim.alerts.serious import series_in_doubt
from musim.quality.checks import flag_values
from musim.variables import Variables
from tests.musim.alerts.network import Listener, changed, monthly, network, only, run, series

SHIFT = ("opened", "level_shift", "critical")


@pytest.mark.parametrize(("stations", "step"), [("ABCD", 2), ("ABCD", -3), ("A", 3)])
def test_each_channel_hears_of_a_large_step_by_the_first_alert_that_it_wants_and_of_its_end(stations, step):
    channels = every, critical, shifts, values, elsewhere = (
        Listener(),
        Listener(min_severity="critical"),
        Listener(kinds=["level_shift"], resolved=False),
        Listener(kinds=["suspect_value"]),
        Listener(stations=["B"]),
    )
    rows = changed(network(stations), "2024-01", "2024-06", add=step)
    monthly(rows, "2024-01", "2024-12", listeners=channels, checked=True)
    value, end = ("opened", "suspect_value", "warning"), ("resolved", "level_shift", "critical")
    assert every.heard == [value, ("graver", "level_shift", "critical"), end]
    assert (critical.heard, shifts.heard, elsewhere.heard) == ([SHIFT, end], [SHIFT], [])
    assert values.heard == [value, ("resolved", "suspect_value", "warning")]
    assert values.told[-1].origin == every.told[-1].origin


def test_a_step_that_stays_held_still_becomes_a_level_shift():
    critical, rows = Listener(min_severity="critical"), changed(network(variables=["rainfall"]), "2024-01", times=10)
    rows = rows.assign(
        flag=rows["flag"].mask((rows["station"] == "A") & (rows["period"] >= "2024-01"), "unit_slip;held")
    )
    monthly(rows.assign(usable=rows["flag"] == ""), "2024-01", "2024-03", listeners=[critical])
    assert critical.heard == [SHIFT]


@pytest.mark.parametrize(
    ("stations", "variable", "fault", "severity"),
    [
        ("ABCDEF", "temp_mean", {"add": 1}, "warning"),
        ("ABCDEF", "temp_mean", {"add": -2}, "critical"),
        ("ABCDEF", "rainfall", {"times": 0.3}, "critical"),
        ("A", "rainfall", {"times": 0.35}, "warning"),
        ("A", "rainfall", {"times": 0.1}, "critical"),
    ],
)
def test_severity_follows_the_size_of_the_step(stations, variable, fault, severity):
    alerts = run(changed(network(stations, [variable]), "2024-01", **fault), "2024-12").alerts
    assert only(alerts)["severity"] == severity
    assert series_in_doubt(alerts) == {("A", variable)}


def test_a_step_that_has_shrunk_to_nothing_much_is_only_information():
    alerts = run(changed(network(), "2023-01", add=1), "2023-12").alerts
    alerts = run(changed(network(), "2023-01", add=0.4), "2024-01", alerts).alerts
    assert (only(alerts)["state"], only(alerts)["severity"], series_in_doubt(alerts)) == ("open", "info", set())


def test_a_severity_that_wavers_is_told_once_at_its_gravest():
    alerts, listener = run(changed(series(), "2024-01", add=1), "2024-12").alerts, Listener()
    for severity in ("warning", "critical", "warning", "critical"):
        listener.hears(alerts.assign(severity=severity), "2024-12")
    assert [change for change, _, _ in listener.heard] == ["opened", "graver"]


def test_a_channel_hears_that_a_fault_was_accepted_but_not_years_later_nor_if_muted():
    alerts = run(changed(series(), "2024-01", add=1), "2024-12").alerts
    accepted = accept(alerts, only(alerts)["id"], "2024-12")
    heard = []
    for table, origin in (
        (accepted, "2024-12"),
        (accepted, "2026-01"),
        (mute(accepted, only(alerts)["id"]), "2024-12"),
    ):
        listener = Listener()
        listener.hears(alerts, "2024-12")
        heard.append(len(listener.hears(table, origin)))
    assert heard == [1, 0, 0]


def test_a_channel_for_one_variable_hears_when_that_one_reports_again():
    rows, rain = network("AB", ["rainfall", "temp_mean"], first="2023-01"), Listener(variables=["temp_mean"])
    silent = (rows["station"] == "A") & (rows["period"] >= "2024-03")
    rows = pd.concat([rows[~silent], rows[silent & (rows["variable"] == "temp_mean") & (rows["period"] >= "2024-07")]])
    alerts, sent = monthly(rows, "2024-05", "2024-08", listeners=[rain])
    assert [change for change, _, _ in rain.heard] == ["opened", "resolved"]
    assert len(sent) == 1 and only(alerts[alerts["state"] == "open"])["variable"] == "rainfall"


def test_a_large_jump_is_critical_at_once_though_a_small_old_step_is_open():
    critical, rows = Listener(min_severity="critical"), changed(network(first="2012-01"), "2022-06", add=0.8)
    alerts, _ = monthly(changed(rows, "2024-04", add=3), "2024-03", "2024-06", listeners=[critical], checked=True)
    shift = only(alerts[alerts["kind"] == "level_shift"])
    assert (critical.heard, critical.told[0].origin, shift["worse"]["since"]) == ([SHIFT], "2024-06", "2024-04")
    assert shift["worse"]["observed"] - shift["worse"]["expected"] == pytest.approx(3.8, abs=0.4)
    assert "Since about April 2024 it has been worse" in shift["message"]


def test_a_step_that_turns_into_the_opposite_one_is_not_called_normal():
    rows = changed(changed(network(), "2023-01", add=1), "2024-04", add=-4)
    alerts, _ = monthly(rows, "2024-03", "2024-06", every=3)
    assert only(alerts)["message"].endswith("From April 2024 it was off in the other direction.")


@pytest.mark.realdata
def test_on_a_real_network_only_a_large_step_is_critical(shared):
    rows, stations = (
        pd.read_csv(shared / "network" / name, dtype={"station": str}) for name in ("observations.csv", "stations.csv")
    )
    rows = flag_values(rows.rename(columns={"month": "period"}).assign(flag="", days=0, arrival=1), Variables())
    alerts = run(rows, "2021-07", stations=stations).alerts.query("related == ''")
    critical = alerts[alerts["severity"] == "critical"]
    assert 0 < len(critical) < len(alerts) / 3
    assert all(abs(json.loads(details)["size"]) >= 1.5 for details in critical["details"])
