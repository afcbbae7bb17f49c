"""One fault, one leading alert: of the alerts that share a fault, one leads and the others name it in `related`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from musim.alerts.alert import Alert, Finding
from musim.periods import month_number
from musim.severity import SEVERITY_RANK
from musim.variables import Variables

# The kinds that a faulty instrument can raise, the most telling first.
SYMPTOMS = ("level_shift", "accuracy_drift", "suspect_value")
# How many months apart two alerts may begin and still be one fault. Judgements: a step's start is uncertain.
SAME_START = 6
SAME_START_FOR_LIKE_VARIABLES = 18
# A held value needs its own decision, so it is part of a drift only if they begin within this many months.
SAME_START_FOR_HELD = 2


def link(
    before: Sequence[Alert], after: Sequence[Alert], findings: Iterable[Finding], variables: Variables, hindcast: bool
) -> None:
    """Set `related` in `after`, which is `before` brought up to date, followed by the new alerts."""
    current = [alert for alert in after if alert.is_open and alert.hindcast == hindcast]
    _replace_lost_leaders(after, current)
    fresh = {alert.id for alert in after[len(before) :]}
    follows = {finding.topic: finding.follows for finding in findings}
    by_topic = {alert.topic: alert for alert in current}
    by_station: dict[str, list[Alert]] = defaultdict(list)
    for alert in sorted(current, key=lambda alert: (alert.id in fresh, _rank(alert))):
        if alert.id in fresh and not alert.related:
            wider = follows.get(alert.topic)
            shared = [other for other in by_station[alert.station] if _same_fault(alert, other, variables)]
            leader = by_topic.get(wider) if wider else None
            if leader := leader or next(iter(shared), None):
                alert.related = leader.related or leader.id
        by_station[alert.station].append(alert)
    for was, now in zip(before, after, strict=False):
        if was.is_open and not now.is_open and now.hindcast == hindcast:
            _continue_as_shift(now, [alert for alert in by_station[now.station] if alert.id in fresh], variables)
    _promote_gravest(current)


def _continue_as_shift(ended: Alert, fresh: Sequence[Alert], variables: Variables) -> None:
    """Make suspect values that have just been confirmed part of the level shift that opens in their place."""
    if ended.kind == "suspect_value" and not ended.related:
        shifts = [alert for alert in fresh if alert.kind == "level_shift" and _same_fault(alert, ended, variables)]
        ended.related = shifts[0].id if shifts else ""


def _promote_gravest(current: Sequence[Alert]) -> None:
    """Let the gravest and most telling alert of each fault lead it, since lists show only the leader."""
    faults: dict[str, list[Alert]] = {alert.id: [alert] for alert in current if not alert.related}
    for alert in current:
        faults.get(alert.related, []).append(alert)
    for members in faults.values():
        leader = min(members, key=lambda alert: _rank(alert)[:3])
        for alert in members:
            alert.related = "" if alert is leader else leader.id


def _rank(alert: Alert) -> tuple[bool, int, int, float, str]:
    telling = SYMPTOMS.index(alert.kind) if alert.kind in SYMPTOMS else len(SYMPTOMS)
    return bool(alert.station), -SEVERITY_RANK[alert.severity], telling, -abs(alert.fault.score or 0), alert.variable


def _replace_lost_leaders(alerts: Sequence[Alert], current: Sequence[Alert]) -> None:
    """Hand a resolved leader's place to one of its followers, so that the fault's end is told when it has ended.

    Stations that are still silent after an outage are then faults of their own, one per station.
    """
    resolved = {alert.id: alert for alert in alerts if not alert.is_open}
    heirs: dict[tuple[str, str], str] = {}
    for alert in sorted(current, key=_rank):
        if (leader := resolved.get(alert.related)) and (leader.hindcast or not alert.hindcast):
            heir = heirs.setdefault((leader.id, alert.station), alert.id)
            alert.related = "" if heir == alert.id else heir
            if leader.station == alert.station and leader.hindcast == alert.hindcast:
                leader.related = heir


def _same_fault(alert: Alert, other: Alert, variables: Variables) -> bool:
    """Whether two open alerts of one station, or two of a region, have one cause."""
    apart = abs(month_number(alert.since) - month_number(other.since))
    if alert.kind == other.kind == "stale":
        return bool(alert.station) and apart <= SAME_START
    if not alert.station and not (alert.fault.stations and other.fault.stations):  # only regions share a cause
        return False
    if alert.kind not in SYMPTOMS or other.kind not in SYMPTOMS or (other.muted and other.kind == "suspect_value"):
        return False
    if (alert.fault.held or other.fault.held) and apart > SAME_START_FOR_HELD:
        return False
    if alert.variable == other.variable:
        return bool(alert.station) or apart <= SAME_START_FOR_LIKE_VARIABLES
    unit = variables[alert.variable].unit
    if unit and unit == variables[other.variable].unit:  # one screen holds all the thermometers
        return apart <= SAME_START_FOR_LIKE_VARIABLES
    return alert.kind == other.kind == "suspect_value" and apart == 0  # one report; other instruments fail apart
