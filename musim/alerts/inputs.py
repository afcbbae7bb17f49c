"""Findings about what came in: files, sources and stations. The ingest stage words them, and knows the remedy."""

from typing import Any

from musim.alerts.alert import Fault, Finding, Topic
from musim.severity import Severity
from musim.translations.text import as_data


def input_finding(
    kind: str,
    text: object,
    *,
    subject: str = "",
    station: str = "",
    arrival: int = 0,
    severity: Severity = "warning",
    **facts: Any,
) -> Finding:
    """A finding whose wording is `text`, a `Text` or an error, with plain `facts` for its `details`.

    Once accepted, it stays resolved for that topic and `arrival`, however often it is found again.
    """
    details = {**facts, "reason": str(text), "text": as_data(text)}
    return Finding(Topic(kind, station, subject=subject), severity, details, Fault(arrival=int(arrival)))
