"""One message for each channel that has news, and what the outbox says each channel has been told."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import pandas as pd

from musim.alerts.alert import from_table
from musim.alerts.drift.sizes import harm
from musim.alerts.filters import with_ids
from musim.alerts.news import News, Told, news_for
from musim.alerts.wording import describe
from musim.columns.outbox import OUTBOX
from musim.settings.alerts import AlertSettings
from musim.settings.channels import Channel
from musim.translations import Language, month_name, translate
from musim.translations.text import say
from musim.variables import Variables
from tasks.notify.message import Message, stable_id

PAYLOAD_BYTES = 250_000  # The largest message, kept under the 256 KB that many queues and gateways take.
_FACTS = ["id", "kind", "severity", "state", "station", "variable", "subject", "opened", "resolved"]


def compose(
    alerts: pd.DataFrame,
    outbox: pd.DataFrame,
    channels: Sequence[Channel],
    *,
    origin: str,
    title: str,
    variables: Variables,
    stations: pd.DataFrame,
    language: Language = "id",
    run: int = 0,
    last_origin: str = "",
) -> pd.DataFrame:
    """One pending message for each channel that has not yet heard all that it should of the `ALERTS` table.

    `outbox` holds every earlier message. `language` serves the channels that set none. `run` tells apart the
    messages of an alert that opens, resolves and opens again at one origin, which are otherwise the same.
    `last_origin` is the last run's: an alert that resolved before it is old news.
    """
    names, rows = dict(zip(stations["station"], stations["name"], strict=True)), []
    known = from_table(alerts) if channels else []
    for channel in with_ids(channels, stations, variables):
        if news := news_for(channel, known, _told(outbox, channel, variables), min(last_origin or origin, origin)):
            spoken, told = channel.language or language, [item.as_told(origin) for item in news]
            message = Message(
                id=stable_id(channel.name, title, run, told),
                event="alerts",
                project=title,
                language=spoken,
                subject=_subject(news, title, origin, spoken),
                origin=origin,
                alerts=[_entry(item, names.get(item.alert.station, ""), spoken, variables) for item in news],
            )
            rows.append(_row(channel, message, told))
    return OUTBOX.conform(pd.DataFrame(rows))


def compose_failure(
    text: str, channels: Sequence[Channel], *, title: str, today: date, language: Language = "id"
) -> pd.DataFrame:
    """A message that a run failed, whose cause is a `Text`. One cause has one id for a day, however often it recurs."""

    def message(channel: Channel) -> Message:
        spoken = channel.language or language
        return Message(
            id=stable_id(channel.name, title, today.isoformat(), text),
            event="run_failed",
            project=title,
            language=spoken,
            subject=translate("delivery", "failure_subject", spoken, title=title, date=today.isoformat()),
            text=translate("delivery", "failure_text", spoken, cause=say(text, spoken)),
        )

    return OUTBOX.conform(pd.DataFrame([_row(each, message(each), []) for each in channels if each.failures]))


def _told(outbox: pd.DataFrame, channel: Channel, variables: Variables) -> Iterator[Told]:
    """What a channel has been sent, or is waiting to be. A message from before the `told` column says so itself."""
    own = outbox[(outbox["channel"] == channel.name) & (outbox["state"] != "dropped")]
    for told, payload in zip(own["told"], own["payload"], strict=True):
        if told:
            yield from (Told(*item) for item in json.loads(told))
        else:
            message = Message(**json.loads(payload))
            yield from (Told(a["id"], _regraded(a, variables), a["state"], message.origin) for a in message.alerts)


def _regraded(entry: dict[str, Any], variables: Variables) -> str:
    """The severity of such a message's alert. They called even small steps critical, which would hide a graver one."""
    is_step = entry["kind"] == "level_shift" and entry["severity"] == "critical" and "neighbours" in entry["details"]
    if is_step and harm(variables[entry["variable"]], AlertSettings(), entry["details"]) != "critical":
        return "warning"
    return str(entry["severity"])


def _subject(news: Sequence[News], title: str, origin: str, language: Language) -> str:
    counts = Counter(item.change for item in news)
    words = ", ".join(
        translate("delivery", f"{change}_{'one' if counts[change] == 1 else 'many'}", language, count=counts[change])
        for change in ("opened", "graver", "resolved")
        if counts[change]
    )
    return translate("delivery", "subject", language, title=title, month=month_name(origin, language), counts=words)


def _entry(news: News, name: str, language: Language, variables: Variables) -> dict[str, Any]:
    row = news.alert.as_row()
    return {
        **{fact: row[fact] for fact in _FACTS},
        "name": name,
        "change": news.change,
        "earlier": list(dict.fromkeys(item.alert for item in news.earlier)),
        "message": describe(news.alert, language, variables, name),
        "details": json.loads(row["details"]),
    }


def _row(channel: Channel, message: Message, told: Sequence[Told]) -> dict[str, object]:
    """An outbox row. An Apprise service's own size limit is known only from its URL, so it is applied on sending."""
    limit = channel.max_size if channel.kind == "webhook" and channel.max_size else PAYLOAD_BYTES
    stored = {"payload": message.within_bytes(limit).as_json(), "told": json.dumps(told)}
    return {"id": message.id, "channel": channel.name, "state": "pending", "attempts": 0, **stored}
