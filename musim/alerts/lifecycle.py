"""From this origin's findings to the alerts table: an alert opens once, stays open, and resolves."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from musim.alerts.alert import Alert, Finding, Topic
from musim.disk import checksum
from musim.periods import add_months


def rewound(alerts: Sequence[Alert], origin: str, *, hindcast: bool) -> list[Alert]:
    """The alerts as they stood before this origin, with what an operator has accepted since.

    The monitors remember only this, so running an origin again finds what it found the first time. A live run
    forgets a backfill's alert for a fault that it reports itself.
    """
    live = set() if hindcast else {a.topic for a in alerts if not a.hindcast and _lasts_until(a, origin)}
    return [
        _reopened(alert) if _lasts_until(alert, origin) else alert
        for alert in alerts
        if alert.opened < origin or (alert.accepted and (alert.opened == origin or not hindcast))
        if not (alert.hindcast and alert.topic in live and _lasts_until(alert, origin))
    ]


def reconcile(alerts: Sequence[Alert], findings: Iterable[Finding], origin: str, *, hindcast: bool) -> list[Alert]:
    """Copies of the alerts, brought up to this origin, and then the new ones.

    A live run answers for every open alert, even when a withdrawal has taken the origin back before its opening.
    """
    result = [replace(alert) for alert in alerts]
    histories: dict[Topic, list[Alert]] = defaultdict(list)
    for alert in result:
        histories[alert.topic].append(alert)
    found = {finding.topic: finding for finding in findings}
    for topic in sorted(histories.keys() | found.keys()):
        result.extend(_advance(histories[topic], found.get(topic), origin, hindcast))
    muted = {alert.topic.for_muting for alert in alerts if alert.muted}
    for alert in result[len(alerts) :]:
        alert.muted = alert.topic.for_muting in muted
    return result


def supersede(alerts: Iterable[Alert], origin: str) -> None:
    """Resolve a backfill's open alerts at its own origin, so that none shows among those of the live runs."""
    for alert in alerts:
        if alert.hindcast and alert.is_open:
            alert.resolve(origin, "superseded")


def resumed(alerts: Sequence[Alert], origin: str) -> list[Alert]:
    """The alerts with those that `supersede` resolved at this origin, or the one before, open again."""
    just = (add_months(origin, -1), origin)
    return [_reopened(a) if a.fault.ending == "superseded" and a.resolved in just else a for a in alerts]


def _advance(history: list[Alert], finding: Finding | None, origin: str, hindcast: bool) -> list[Alert]:
    """Update one topic's alerts in place, and return the one that opens, if any."""
    own = sorted((a for a in history if _may_alter(a, origin, hindcast)), key=lambda alert: alert.hindcast)
    if finding is None or finding.fault.ending:
        for alert in own:
            if finding:
                alert.details, alert.fault = finding.details, finding.fault
            alert.resolve(origin)
        return []
    later = [a for a in history if hindcast and a not in own and _reports_later(a, origin)]
    new = []
    if not own:
        if any(alert.opened <= origin for alert in later) or _was_accepted(history, finding):
            return []
        own = new = [_opened(history, finding, origin, hindcast)]
    kept, *doubles = own
    kept.severity, kept.details, kept.fault, kept.hindcast = finding.severity, finding.details, finding.fault, hindcast
    for alert in doubles:
        _hand_over(alert, kept, origin)
    if later:
        _hand_over(kept, min(later, key=lambda alert: alert.opened), origin)
    return new


def _reopened(alert: Alert) -> Alert:
    return replace(alert, state="open", resolved="", fault=replace(alert.fault, ending=None, until=""))


def _lasts_until(alert: Alert, origin: str) -> bool:
    return alert.is_open or (alert.resolved >= origin and not alert.accepted)


def _may_alter(alert: Alert, origin: str, hindcast: bool) -> bool:
    return alert.is_open and (not hindcast or (alert.hindcast and alert.opened <= origin))


def _reports_later(alert: Alert, origin: str) -> bool:
    """Whether a run of a later origin has reported the fault that is seen at this one."""
    return (alert.is_open or alert.resolved > origin) and min(alert.since, alert.opened) <= origin


def _was_accepted(history: list[Alert], finding: Finding) -> bool:
    """Whether the fault began while an accepted one lasted or, if it has no start, is of the same arrival."""
    fault = finding.fault
    return any(
        alert.since <= fault.since <= alert.resolved if fault.since else alert.fault.arrival == fault.arrival
        for alert in history
        if alert.accepted
    )


def _hand_over(alert: Alert, heir: Alert, origin: str) -> None:
    """Keep the record of when a backfill saw the fault, without a second open alert for it.

    One whose heir is a later live alert is left to `supersede`, or it would count as resolved in the live month.
    """
    alert.related = heir.id
    if heir.hindcast or heir.opened <= origin:
        alert.resolve(max(origin, heir.opened), "superseded" if not heir.hindcast else None)


def _opened(history: list[Alert], finding: Finding, origin: str, hindcast: bool) -> Alert:
    """A new alert. The count in its id tells apart a source that fails, recovers and fails again at one origin."""
    repeats = sum(alert.opened == origin for alert in history)
    hashed = checksum(json.dumps([*finding.topic, origin, repeats]).encode())
    # The letter keeps a spreadsheet from reading an id such as 12e4567 as a number.
    return Alert(f"a{hashed[:9]}", *finding.topic, finding.severity, origin, hindcast=hindcast)
