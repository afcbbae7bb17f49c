"""Listing alerts, and what an operator can do to one."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from musim.alerts import actions
from musim.alerts.wording import message
from musim.translations import Language
from storage import queries, tables
from storage.store import Store
from tasks.context.project import Project
from tasks.context.run import holding


def list_alerts(project: Project, language: Language, *, everything: bool = False) -> list[dict[Any, Any]]:
    """The rows of the open faults' leading alerts, or of all alerts, with their messages in that language."""
    store, variables = Store(project.store), project.settings.known_variables
    alerts = store.read(tables.ALERTS).drop(columns="run") if everything else queries.open_alerts(store)
    names = queries.stations(store, set(alerts["station"])).set_index("station")["name"].to_dict()
    rows = alerts.to_dict("records")
    return [{**row, "message": message(row, language, variables, names.get(row["station"], ""))} for row in rows]


def change_alert(project: Project, action: str, alert: str) -> None:
    """Acknowledge, mute, unmute or accept an alert, and commit that."""
    with holding(project) as run:
        origin = queries.published_origin(run.store)
        changes: dict[str, Callable[[pd.DataFrame, str], pd.DataFrame]] = {
            "acknowledge": actions.acknowledge,
            "mute": actions.mute,
            "unmute": actions.unmute,
            "accept": lambda table, chosen: actions.accept(table, chosen, origin, run.variables),
        }
        run.store.replace(tables.ALERTS, changes[action](run.store.read(tables.ALERTS).drop(columns="run"), alert))
        if run.store.has_changes:
            run.commit("alerts", origin)
