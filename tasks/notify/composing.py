"""Which alerts go to which channel, as one digest each."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from musim.alerts.actions import message
from musim.columns.outbox import OUTBOX
from musim.settings.channels import Channel
from musim.severity import SEVERITY_RANK
from musim.translations import Language, month_name, translate
from musim.variables import Variables
from tasks.notify.message import Notice, stable_id

PAYLOAD_BYTES = 250_000
_FACTS = ["id", "kind", "severity", "state", "station", "variable", "subject", "opened", "resolved"]


def compose(
    alerts: pd.DataFrame,
    channels: Sequence[Channel],
    *,
    origin: str,
    title: str,
    variables: Variables,
    stations: pd.DataFrame,
    language: Language = "id",
    run: int = 0,
) -> pd.DataFrame:
    """One pending digest for each channel that has something to hear.

    `language` serves the channels that set none. `run` tells apart the digests of an alert that opens, resolves and
    opens again at one origin, which are otherwise the same.
    """
    names = dict(zip(stations["station"], stations["name"], strict=True))
    notices = []
    for channel in channels:
        routed = _most_urgent_first(alerts[_is_routed(alerts, channel)])
        if routed.empty:
            continue
        spoken = channel.language or language
        notice = Notice(
            id=stable_id(channel.name, title, origin, run, routed[[*_FACTS, "details"]].to_numpy().tolist()),
            event="alerts",
            project=title,
            language=spoken,
            subject=_subject(routed, title, origin, spoken),
            origin=origin,
            alerts=[_entry(row, names.get(row["station"], ""), spoken, variables) for row in routed.to_dict("records")],
        )
        notices.append((channel, notice))
    return _pending(notices)


def compose_failure(
    text: str, channels: Sequence[Channel], *, title: str, today: date, language: Language = "id"
) -> pd.DataFrame:
    """A notice that a run failed. One cause has one id for a day, however often the run is tried."""

    def notice(channel: Channel) -> Notice:
        spoken = channel.language or language
        return Notice(
            id=stable_id(channel.name, title, today.isoformat(), text),
            event="run_failed",
            project=title,
            language=spoken,
            subject=translate("delivery", "failure_subject", spoken, title=title, date=today.isoformat()),
            text=translate("delivery", "failure_text", spoken, cause=text),
        )

    return _pending([(channel, notice(channel)) for channel in channels if channel.failures])


def _is_routed(alerts: pd.DataFrame, channel: Channel) -> "pd.Series[bool]":
    """An alert with no station or variable concerns them all, so those two filters let it pass."""
    routed = alerts["severity"].map(SEVERITY_RANK) >= SEVERITY_RANK[channel.min_severity]
    if channel.kinds:
        routed &= alerts["kind"].isin(channel.kinds)
    for column, wanted in (("station", channel.stations), ("variable", channel.variables)):
        if wanted:
            routed &= alerts[column].isin([*wanted, ""])
    return routed if channel.resolved else routed & (alerts["state"] == "open")


def _most_urgent_first(alerts: pd.DataFrame) -> pd.DataFrame:
    ranked = alerts.assign(calm=-alerts["severity"].map(SEVERITY_RANK).astype(int), over=alerts["state"] == "resolved")
    return ranked.sort_values(["over", "calm", "station", "variable", "id"])


def _subject(alerts: pd.DataFrame, title: str, origin: str, language: Language) -> str:
    opened = int((alerts["state"] == "open").sum())
    counts = {"opened_one" if opened == 1 else "opened_many": opened, "resolved_count": len(alerts) - opened}
    words = ", ".join(translate("delivery", key, language, count=count) for key, count in counts.items() if count)
    return translate("delivery", "subject", language, title=title, month=month_name(origin, language), counts=words)


def _entry(row: dict[Any, Any], name: str, language: Language, variables: Variables) -> dict[str, Any]:
    return {
        **{fact: row[fact] for fact in _FACTS},
        "name": name,
        "message": message(row, language, variables, name),
        "details": json.loads(row["details"] or "{}", parse_constant=lambda _: None),
    }


def _pending(notices: Sequence[tuple[Channel, Notice]]) -> pd.DataFrame:
    rows = [
        {"id": notice.id, "channel": channel.name, "payload": notice.within_bytes(_payload_bytes(channel)).as_json()}
        for channel, notice in notices
    ]
    return OUTBOX.conform(pd.DataFrame(rows).assign(state="pending", attempts=0))


def _payload_bytes(channel: Channel) -> int:
    """The limit of an Apprise service is known only from its URL, so its text is cut when it is sent."""
    return channel.max_size if channel.kind == "webhook" and channel.max_size else PAYLOAD_BYTES
