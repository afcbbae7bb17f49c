"""Sending what waits in the store's outbox. A message is committed before it is sent, so none is lost."""

import warnings

import pandas as pd

from musim.errors import MusimError, MusimWarning
from musim.translations.text import Text, loads
from storage import tables
from storage.writer import Writer, writing
from tasks.context.project import Project
from tasks.notify import compose_failure, send_messages


def enqueue(store: Writer, messages: pd.DataFrame) -> None:
    """Stage the messages that the outbox does not already hold."""
    store.add(tables.OUTBOX, messages[~messages["id"].isin(store.read(tables.OUTBOX)["id"])])


def send_pending(project: Project, store: Writer) -> list[str]:
    """Try each waiting message, and say which channels are still waiting."""
    outbox = store.read(tables.OUTBOX).drop(columns="run")
    pending = outbox[outbox["state"] == "pending"]
    if pending.empty:
        return []
    tried = send_messages(pending, project.settings.channels)
    store.update(tables.OUTBOX, tried)
    store.commit()
    return _unsent(tried)


def announce_failure(project: Project, text: str) -> None:
    """Tell the channels that a run failed; past the outbox if the store itself is what failed."""
    settings = project.settings
    if not settings.channels:
        return
    message = compose_failure(
        text, settings.channels, title=settings.title, today=settings.today(), language=settings.language
    )
    try:
        with writing(project.store) as store:
            enqueue(store, message)
            store.commit()
            problems = send_pending(project, store)
    except (MusimError, OSError):
        problems = _unsent(send_messages(message, settings.channels))
    for problem in problems:
        warnings.warn(MusimWarning(problem), stacklevel=1)


def _unsent(messages: pd.DataFrame) -> list[str]:
    pending = messages[messages["state"] == "pending"].drop_duplicates("channel", keep="last")
    return [
        Text("delivery.not_sent", channel=row["channel"], cause=loads(row["error_text"]) or row["error"])
        for row in pending.to_dict("records")
    ]
