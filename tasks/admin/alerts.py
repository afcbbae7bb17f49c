"""What an operator can do to an alert."""

from collections.abc import Callable

import pandas as pd

from musim.alerts import actions
from storage import queries, tables
from tasks.context.project import Project
from tasks.context.run import holding


def change_alert(project: Project, action: str, alert: str) -> None:
    """Acknowledge, mute, unmute or accept an alert, and commit that."""
    with holding(project) as run:
        origin = queries.published_origin(run.store)
        changes: dict[str, Callable[[pd.DataFrame, str], pd.DataFrame]] = {
            "acknowledge": actions.acknowledge,
            "mute": actions.mute,
            "unmute": actions.unmute,
            "accept": lambda table, chosen: actions.accept(table, chosen, origin),
        }
        run.store.replace(tables.ALERTS, changes[action](run.store.read(tables.ALERTS).drop(columns="run"), alert))
        if run.store.has_changes:
            run.commit("alerts", origin)
