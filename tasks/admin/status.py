"""How a project stands, from its store alone and without taking its lock."""

from typing import Any

import pandas as pd

from musim.alerts.actions import message
from musim.columns.base import SERIES_KEY
from musim.periods import add_months
from storage import queries, tables
from storage.store import Store
from tasks.context.outcome import last_outcome
from tasks.context.project import Project
from tasks.context.serving_lock import is_served

Records = list[dict[Any, Any]]


def project_status(project: Project) -> dict[str, Any]:
    """What `musim status --json` prints."""
    store, settings = Store(project.store), project.settings
    runs, outbox, published = (store.read(table) for table in (tables.RUNS, tables.OUTBOX, tables.PUBLISHED))
    changes = runs[["run", "command", "origin", "created", "version"]].to_dict("records")
    targets = [tables.OWN_FEED, *(destination.name for destination in settings.destinations)]
    unpublished = published[(published["shows"] == 0) & published["target"].isin(targets)]
    return {
        "project": str(project.root),
        "origin": queries.published_origin(store) or None,
        "last_run": last_outcome(project),
        "last_change": changes[-1] if changes else None,
        "next_run": settings.next_run().isoformat(),
        "serving": is_served(project),
        "stale": _stale(project, store),
        "open_alerts": spoken(project, store, queries.open_alerts(store)).drop(columns="details").to_dict("records"),
        "undelivered": outbox.loc[outbox["state"] == "pending", ["id", "channel", "attempts", "error"]].to_dict(
            "records"
        ),
        "unpublished": unpublished[["target", "origin"]].to_dict("records"),
        "set_aside": len(store.read(tables.SET_ASIDE)),
    }


def spoken(project: Project, store: Store, alerts: pd.DataFrame) -> pd.DataFrame:
    """The alerts with their messages in the project's language."""
    settings = project.settings
    names = queries.stations(store, set(alerts["station"])).set_index("station")["name"].to_dict()
    rows: Records = alerts.to_dict("records")
    texts = [message(row, settings.language, settings.known_variables, names[row["station"]]) for row in rows]
    return alerts.assign(message=texts)


def _stale(project: Project, store: Store) -> Records:
    """The series with no value in the last `stale_months` months that have ended, the most recently heard first."""
    settings = project.settings
    last = queries.monthly(store).dropna(subset="value").groupby(SERIES_KEY, as_index=False).agg(last=("period", "max"))
    overdue = last[last["last"] < add_months(f"{settings.today():%Y-%m}", -settings.alerts.stale_months)]
    return overdue.sort_values("last", ascending=False, kind="stable").to_dict("records")
