"""What a channel has yet to hear: of each fault once, and again when it gets graver or ends."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from musim.alerts.alert import Alert
from musim.settings.channels import Channel
from musim.severity import SEVERITY_RANK


class Told(NamedTuple):
    """That a channel was told of an alert, as it stood at that origin."""

    alert: str
    severity: str
    state: str
    origin: str


class News(NamedTuple):
    """An alert to tell a channel of. `earlier` is what it has heard of the same fault, the gravest last."""

    alert: Alert
    change: Literal["opened", "graver", "resolved"]
    earlier: tuple[Told, ...] = ()

    def as_told(self, origin: str) -> Told:
        """The record of telling it at this origin."""
        return Told(self.alert.id, self.alert.severity, self.alert.state, origin)


def news_for(channel: Channel, alerts: Sequence[Alert], told: Iterable[Told], ended_since: str = "") -> list[News]:
    """One item at most for each fault, the most urgent first. A backfill's alerts and muted ones are never news.

    The end of a fault that resolved before the origin `ended_since` is too old to tell.
    """
    history: dict[str, list[Told]] = defaultdict(list)
    for item in told:
        history[item.alert].append(item)
    news: list[News] = []
    for leader, members in _faults(alerts):
        if not leader.muted:
            own = [alert for alert in members if _concerns(channel, alert)]
            news += _news_of(channel, own, _still_believed(members, history), ended_since)
    return sorted(news, key=_urgency)


def _faults(alerts: Sequence[Alert]) -> Iterator[tuple[Alert, list[Alert]]]:
    """Each live fault's leading alert, with all of its alerts, past leaders and resolved followers included."""
    live = {alert.id: alert for alert in alerts if not alert.hindcast}
    members: dict[str, list[Alert]] = defaultdict(list)
    for alert in live.values():
        chain = [alert.id]
        while (leader := live[chain[-1]].related) in live and leader not in chain:
            chain.append(leader)
        members[chain[-1]].append(alert)
    return ((live[leader], own) for leader, own in members.items())


def _still_believed(members: Sequence[Alert], history: dict[str, list[Told]]) -> tuple[Told, ...]:
    """What the channel has heard of a fault and has not heard the end of, the gravest last."""
    heard = [(alert, item) for alert in members for item in history.get(alert.id, ())]
    ended = max((item.origin for _, item in heard if item.state == "resolved"), default=None)
    over = {item.alert for _, item in heard if item.state == "resolved"}
    standing = [
        item
        for alert, item in heard
        if alert.id not in over and (ended is None or alert.is_open or item.origin > ended)
    ]
    return tuple(sorted(standing, key=lambda item: (SEVERITY_RANK[item.severity], item.origin)))


def _news_of(channel: Channel, own: Sequence[Alert], earlier: tuple[Told, ...], ended_since: str) -> Iterator[News]:
    """A fault lasts while any alert of the channel's stations and variables is open, of whatever kind or severity."""
    if lasting := [alert for alert in own if alert.is_open]:
        wanted = [alert for alert in lasting if _is_wanted(channel, alert)]
        gravest = min(wanted, key=lambda alert: (-SEVERITY_RANK[alert.severity], bool(alert.related)), default=None)
        if gravest and not earlier:
            yield News(gravest, "opened")
        elif gravest and SEVERITY_RANK[gravest.severity] > SEVERITY_RANK[earlier[-1].severity]:
            yield News(gravest, "graver", earlier)
    elif earlier and channel.resolved and any(alert.resolved >= ended_since for alert in own):
        # It ends at the severity at which the channel knows it, though it may have eased since.
        known = [replace(alert, severity=earlier[-1].severity) for alert in own if alert.id == earlier[-1].alert]
        yield from (News(alert, "resolved", earlier) for alert in known if not alert.muted)


def _concerns(channel: Channel, alert: Alert) -> bool:
    """Whether it is about the channel's stations and variables. One that names none concerns them all."""
    filters = ((alert.station, channel.stations), (alert.variable, channel.variables))
    return all(not name or not chosen or name in chosen for name, chosen in filters)


def _is_wanted(channel: Channel, alert: Alert) -> bool:
    grave = SEVERITY_RANK[alert.severity] >= SEVERITY_RANK[channel.min_severity]
    return grave and not alert.muted and (not channel.kinds or alert.kind in channel.kinds)


def _urgency(news: News) -> tuple[bool, int, str, str, str]:
    alert = news.alert
    return not alert.is_open, -SEVERITY_RANK[alert.severity], alert.station, alert.variable, alert.id
