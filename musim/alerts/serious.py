"""Which series an open alert puts in doubt."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from musim.alerts.alert import Finding, Topic, from_table
from musim.severity import SEVERITY_RANK


def series_in_doubt(alerts: pd.DataFrame) -> set[tuple[str, str]]:
    """The station and variable of each series under an open `level_shift` of its own that is a warning or graver.

    Its forecasts rest on readings that are probably wrong, whether or not the alert is muted or acknowledged. No
    other kind does that: a held value is already out of the forecasts, and an outlook alert is the forecast itself.
    """
    open_alerts = from_table(alerts[alerts["state"] == "open"])
    return {(alert.station, alert.variable) for alert in open_alerts if _is_serious(alert.topic, alert.severity)}


def with_doubts(findings: Sequence[Finding]) -> list[Finding]:
    """The findings, with each outlook of a series in doubt marked so. A leaking gauge looks like a drought."""
    shifts = [each.topic for each in findings if _is_serious(each.topic, each.severity) and not each.fault.ending]
    doubted = {("outlook", topic.station, topic.variable) for topic in shifts}
    return [
        replace(each, details={**each.details, "in_doubt": True}) if each.topic[:3] in doubted else each
        for each in findings
    ]


def _is_serious(topic: Topic, severity: str) -> bool:
    return topic.kind == "level_shift" and bool(topic.station) and SEVERITY_RANK[severity] >= SEVERITY_RANK["warning"]
