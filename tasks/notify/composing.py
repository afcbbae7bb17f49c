"""Which alerts go to which channel, as one message each."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from musim.alerts import wording
from musim.columns.outbox import OUTBOX
from musim.settings.channels import Channel
from musim.severity import SEVERITY_RANK
from musim.translations import Language, month_name, translate
from musim.variables import Variables
from tasks.notify.message import Message, stable_id

PAYLOAD_BYTES = 250_000  # The largest message, kept under the 256 KB that many queues and gateways take.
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
    """One pending message for each channel that has something to hear.

    `language` serves the channels that set none. `run` tells apart the messages of an alert that opens, resolves and
    opens again at one origin, which are otherwise the same.
    """
    names = dict(zip(stations["station"], stations["name"], strict=True))
    messages = []
    for channel in channels:
        routed = _most_urgent_first(alerts[_is_routed(alerts, channel)])
        if routed.empty:
            continue
        spoken = channel.language or language
        message = Message(
            id=stable_id(channel.name, title, origin, run, routed[[*_FACTS, "details"]].to_numpy().tolist()),
            event="alerts",
            project=title,
            language=spoken,
            subject=_subject(routed, title, origin, spoken),
            origin=origin,
            alerts=[_entry(row, names.get(row["station"], ""), spoken, variables) for row in routed.to_dict("records")],
        )
        messages.append((channel, message))
    return _pending(messages)


def compose_failure(
    text: str, channels: Sequence[Channel], *, title: str, today: date, language: Language = "id"
) -> pd.DataFrame:
    """A message that a run failed. One cause has one id for a day, however often the run is tried."""

    def message(channel: Channel) -> Message:
        spoken = channel.language or language
        return Message(
            id=stable_id(channel.name, title, today.isoformat(), text),
            event="run_failed",
            project=title,
            language=spoken,
            subject=translate("delivery", "failure_subject", spoken, title=title, date=today.isoformat()),
            text=translate("delivery", "failure_text", spoken, cause=text),
        )

    return _pending([(channel, message(channel)) for channel in channels if channel.failures])


def _is_routed(alerts: pd.DataFrame, channel: Channel) -> "pd.Series[bool]":
    """Which alerts pass the channel's filters. One with no station or variable concerns them all."""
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
        "message": wording.message(row, language, variables, name),
        "details": json.loads(row["details"] or "{}", parse_constant=lambda _: None),
    }


def _pending(messages: Sequence[tuple[Channel, Message]]) -> pd.DataFrame:
    rows = [
        {"id": message.id, "channel": channel.name, "payload": message.within_bytes(_payload_bytes(channel)).as_json()}
        for channel, message in messages
    ]
    return OUTBOX.conform(pd.DataFrame(rows).assign(state="pending", attempts=0))


def _payload_bytes(channel: Channel) -> int:
    """The size limit of a stored message. An Apprise service's own is known only from its URL, when sending."""
    return channel.max_size if channel.kind == "webhook" and channel.max_size else PAYLOAD_BYTES
