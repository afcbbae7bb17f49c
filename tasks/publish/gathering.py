"""Gathering an origin's publication from the store."""

from datetime import datetime

import pandas as pd

from musim.columns.forecasts import published_outlooks
from musim.reports.publication import Publication
from storage import queries, tables
from storage.accuracy import read_accuracy
from storage.store import Store
from tasks.context.project import Project
from tasks.fetch.sources import credit


def gather(project: Project, store: Store, checked: pd.DataFrame, origin: str) -> Publication:
    """The publication of an origin, as the store's last run left it."""
    settings = project.settings
    last = store.read(tables.RUNS).iloc[-1]
    revisions = queries.standing_revisions(store, origin, checked)
    accuracy = read_accuracy(store, origin)
    inputs = store.read(tables.INPUTS).sort_values("arrival")
    return Publication(
        origin=origin,
        run=int(last["run"]),
        created=datetime.fromisoformat(last["created"]),
        version=last["version"],
        title=settings.title,
        language=settings.language,
        # One agency need not learn where another's copy goes.
        settings={key: value for key, value in settings.recorded().items() if key != "destinations"},
        credits=tuple(dict.fromkeys(filter(None, (*settings.credits, *map(credit, settings.sources))))),
        variables=settings.known_variables,
        stations=queries.stations(store, set(checked["station"].unique())),
        inputs=inputs.loc[~inputs["withdrawn"], ["arrival", "file", "checksum"]],
        observations=checked,
        forecasts=queries.of_revisions(store, tables.FORECASTS, revisions),
        outlooks=published_outlooks(queries.of_revisions(store, tables.OUTLOOKS, revisions)),
        fits=queries.of_revisions(store, tables.FITS, revisions),
        accuracy=accuracy.whole,
        accuracy_recent=accuracy.recent,
        accuracy_network=accuracy.network,
        track_record=queries.track_record(store),
        alerts=store.read(tables.ALERTS).drop(columns="run"),
        drift=store.read(tables.DRIFT).drop(columns="run"),
    )
