"""How a project stands, from its store alone and without taking its lock."""

from typing import Any

from musim.columns.base import SERIES_KEY
from musim.periods import add_months
from musim.translations import Language
from musim.translations.text import loads
from storage import queries, tables
from storage.arrivals import Arrivals
from storage.store import Store
from tasks.admin.alerts import list_alerts
from tasks.context.outcome import last_outcome
from tasks.context.project import Project
from tasks.context.serving_lock import is_served

Records = list[dict[Any, Any]]


def project_status(project: Project, language: Language) -> dict[str, Any]:
    """What `musim status --json` prints, with the alerts' messages in that language."""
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
        "open_alerts": [
            {name: value for name, value in row.items() if name != "details"} for row in list_alerts(project, language)
        ],
        "undelivered": [
            {name: row[name] for name in ("id", "channel", "attempts")}
            | {"error": loads(row["error_text"]) or row["error"]}
            for row in outbox[outbox["state"] == "pending"].to_dict("records")
        ],
        "unpublished": unpublished[["target", "origin"]].to_dict("records"),
        "set_aside": _set_aside(store),
    }


def _stale(project: Project, store: Store) -> Records:
    """The series with no value in the last `stale_months` months that have ended, the most recently heard first."""
    settings, months = project.settings, queries.monthly(store)
    now = f"{settings.today():%Y-%m}"
    months = queries.without_series(months.dropna(subset="value"), queries.ended_series(store, months, now))
    last = months.groupby(SERIES_KEY, as_index=False).agg(last=("period", "max"))
    overdue = last[last["last"] < add_months(now, -settings.alerts.stale_months)]
    return overdue.sort_values("last", ascending=False, kind="stable").to_dict("records")


def _set_aside(store: Store) -> int:
    """How many values are set aside, of the files that stand and have not been sent again."""
    arrivals = Arrivals(store)
    rows = arrivals.standing_rows(store.read(tables.SET_ASIDE))
    return int((~rows["arrival"].isin([arrival.follows for arrival in arrivals if arrival.stands])).sum())
