"""What each channel hears of a fault, with quality control in the path."""

import pandas as pd
import pytest

from musim.alerts.actions import accept, mute
from musim.alerts.serious import series_in_doubt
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
