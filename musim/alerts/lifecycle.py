"""From this origin's findings to the alerts table: an alert opens once, stays open, and resolves."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from musim.alerts.alert import Alert, Finding, Topic
from musim.disk import checksum

# These describe the project today, whichever origin is being run.
TIMELESS = {("refused_file", True), ("source_failed", True), ("stale", False)}


def rewound(alerts: Sequence[Alert], origin: str, *, hindcast: bool) -> list[Alert]:
    """The alerts as they stood before this origin, with what an operator has accepted since.

    The monitors remember only this, so running an origin again finds what it found the first time. A live run
    forgets a backfill's alert for a fault that it reports itself.
    """
    live = set() if hindcast else {a.topic for a in alerts if not a.hindcast and _lasts_until(a, origin)}
    return [
        replace(alert, state="open", resolved="") if _lasts_until(alert, origin) else alert
        for alert in alerts
        if alert.opened < origin or (alert.accepted and alert.opened == origin)
        if not (alert.hindcast and alert.topic in live and _lasts_until(alert, origin))
    ]


def reconcile(alerts: Sequence[Alert], findings: Iterable[Finding], origin: str, *, hindcast: bool) -> list[Alert]:
    """Copies of the alerts, brought up to this origin, and then the new ones."""
    result = [replace(alert) for alert in alerts]
    histories: dict[Topic, list[Alert]] = defaultdict(list)
    for alert in result:
        histories[alert.topic].append(alert)
    found = {finding.topic: finding for finding in findings}
    for topic in sorted(histories.keys() | found.keys()):
        result.extend(_advance(histories[topic], found.get(topic), origin, hindcast))
    return result


def _advance(history: list[Alert], finding: Finding | None, origin: str, hindcast: bool) -> list[Alert]:
    """Update one topic's alerts in place, and return the one that opens, if any."""
    own = sorted((a for a in history if _may_alter(a, origin, hindcast)), key=lambda alert: alert.hindcast)
    if finding is None or finding.fault.ending:
        for alert in own:
            if finding:
                alert.details, alert.fault = finding.details, finding.fault
            alert.resolve(origin)
        return []
    later = [a for a in history if a not in own and _reports_later(a, origin)]
    new = []
    if not own:
        if any(alert.opened <= origin for alert in later) or _was_accepted(history, finding):
            return []
        own = new = [_opened(history, finding, origin, hindcast)]
    kept, *doubles = own
    kept.severity, kept.details, kept.fault, kept.hindcast = finding.severity, finding.details, finding.fault, hindcast
    for alert in doubles:
        _hand_over(alert, kept, origin)
    if later and (hindcast or new):
        _hand_over(kept, min(later, key=lambda alert: alert.opened), origin)
    return new


def _lasts_until(alert: Alert, origin: str) -> bool:
    return alert.is_open or (alert.resolved >= origin and not alert.accepted)


def _is_timeless(alert: Alert) -> bool:
    return not alert.station and (alert.kind, bool(alert.subject)) in TIMELESS


def _may_alter(alert: Alert, origin: str, hindcast: bool) -> bool:
    return alert.is_open and (alert.hindcast or not hindcast) and (alert.opened <= origin or _is_timeless(alert))


def _reports_later(alert: Alert, origin: str) -> bool:
    """Whether a run of a later origin has reported the fault that is seen at this one."""
    outlasts = alert.is_open or alert.resolved > origin
    return outlasts and min(alert.since, alert.opened) <= origin and not _is_timeless(alert)


def _was_accepted(history: list[Alert], finding: Finding) -> bool:
    since = finding.fault.since
    return bool(since) and any(alert.accepted and alert.since <= since <= alert.resolved for alert in history)


def _hand_over(alert: Alert, heir: Alert, origin: str) -> None:
    """Keep the record of when a backfill saw the fault, without a second open alert for it."""
    alert.related = heir.id
    alert.resolve(max(origin, heir.opened))


def _opened(history: list[Alert], finding: Finding, origin: str, hindcast: bool) -> Alert:
    """A new alert. The count in its id tells apart a source that fails, recovers and fails again at one origin."""
    repeats = sum(alert.opened == origin for alert in history)
    hashed = checksum(json.dumps([*finding.topic, origin, repeats]).encode())
    muted = any(alert.muted for alert in history)
    # The letter keeps a spreadsheet from reading an id such as 12e4567 as a number.
    return Alert(f"a{hashed[:9]}", *finding.topic, finding.severity, origin, muted=muted, hindcast=hindcast)
