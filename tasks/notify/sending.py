"""Sending the outbox. What fails stays pending, with a reason that holds no secret."""

import json
import time
import uuid
from collections.abc import Sequence

import pandas as pd

from musim.columns.outbox import OUTBOX
from musim.errors import MusimError
from musim.settings.channels import Channel
from musim.translations import Language, translate
from musim.translations.text import Text, dumps
from tasks.notify import services, webhook
from tasks.notify.message import Message, NotSent, stable_id

# How often one run tries a message, and the most seconds that it waits between tries. Judgements.
TRIES, LONGEST_WAIT = 3, 30


def send_messages(pending: pd.DataFrame, channels: Sequence[Channel]) -> pd.DataFrame:
    """Send each pending row, in order, and return every row as it now stands.

    A channel that is out of reach is not tried again for its later rows, so that a backlog costs one timeout.
    """
    by_name = {channel.name: channel for channel in channels}
    out_of_reach: dict[str, NotSent] = {}
    rows = pending.to_dict("records")
    for row in rows:
        name = row["channel"]
        if row["state"] != "pending":
            continue
        if name not in by_name:
            row.update({"state": "dropped", **_error(Text("delivery.channel_removed"))})
            continue
        fault = out_of_reach.get(name) or _send_with_retries(row["payload"], by_name[name])
        if fault and not fault.refused:
            out_of_reach[name] = fault
        row.update(
            {
                "state": "pending" if fault else "sent",
                "attempts": row["attempts"] + 1,
                **_error(fault.cause if fault else ""),
            }
        )
    return OUTBOX.conform(pd.DataFrame(rows))


def try_channels(channels: Sequence[Channel], title: str, language: Language = "id") -> dict[str, str | None]:
    """Send each channel a test message, and give the reason for each that did not take it."""
    faults = {
        channel.name: _send(_test(title, channel.language or language).as_json(), channel) for channel in channels
    }
    return {name: fault.cause if fault else None for name, fault in faults.items()}


def _error(cause: str) -> dict[str, str]:
    return {"error": str(cause), "error_text": dumps(cause)}


def _test(title: str, language: Language) -> Message:
    # A fresh id, or a receiver that drops repeats would show only the first test.
    subject = translate("delivery", "test_subject", language, title=title)
    text = translate("delivery", "test_text", language)
    return Message(stable_id(uuid.uuid4().hex), "test", title, language, subject, text=text)


def _send_with_retries(payload: str, channel: Channel) -> NotSent | None:
    fault = _send(payload, channel)
    for _ in range(TRIES - 1):
        if fault is None or fault.retry_after is None or fault.retry_after > LONGEST_WAIT:
            break
        time.sleep(fault.retry_after)
        fault = _send(payload, channel)
    return fault


def _send(payload: str, channel: Channel) -> NotSent | None:
    try:
        message = Message(**json.loads(payload))
        (webhook.send if channel.kind == "webhook" else services.send)(message, channel)
    except NotSent as fault:
        return fault
    except MusimError as error:
        return NotSent(error.cause)
    except Exception as error:  # noqa: BLE001
        # Only the type is passed on: the text of a library's exception may quote the URL.
        return NotSent(Text("delivery.unexpected", error=type(error).__name__), refused=True)
    return None
