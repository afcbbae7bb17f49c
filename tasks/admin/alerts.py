"""What an operator can do to an alert."""

from collections.abc import Callable

import pandas as pd

from musim.verification import alerts
from storage import queries, tables
from tasks.project import Project
from tasks.run import holding


def change_alert(project: Project, action: str, alert: str) -> None:
    with holding(project) as run:
        origin = queries.published_origin(run.store)
        actions: dict[str, Callable[[pd.DataFrame, str], pd.DataFrame]] = {
            "acknowledge": alerts.acknowledge,
            "mute": alerts.mute,
            "unmute": alerts.unmute,
            "accept": lambda table, chosen: alerts.accept(table, chosen, origin),
        }
        run.store.replace(tables.ALERTS, actions[action](run.store.read(tables.ALERTS).drop(columns="run"), alert))
        if run.store.has_changes:
            run.commit("alerts", origin)
