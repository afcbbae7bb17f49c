"""Monitor: bring the alerts up to date, and put each channel's news of them in the outbox."""

from dataclasses import replace

import pandas as pd

from musim.alerts import monitor as monitors
from musim.columns.base import SERIES_KEY
from musim.memory import release_memory
from musim.periods import add_months, months_between
from storage import queries, tables
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.context.stage_results import Ingested
from tasks.notify import compose
from tasks.notify.outbox import enqueue


@stage
def monitor(run: Run, ingested: Ingested, origin: str, *, hindcast: bool = False) -> None:
    """Stage the alerts and their messages. A hindcast is given what was known at its origin, and sends nothing."""
    store, settings = run.store, run.settings
    evidence = _evidence(run, ingested, origin)
    release_memory()
    if not hindcast:
        evidence = replace(evidence, guidance=queries.guidance(store))
    found = monitors.monitor(evidence, store.read(tables.ALERTS), settings.alerts, hindcast=hindcast)
    store.replace(tables.ALERTS, found.alerts)
    paths = store.read(tables.DRIFT)
    live = set(found.alerts.loc[~found.alerts["hindcast"], "id"]) if hindcast else set()
    store.replace(tables.DRIFT, pd.concat([paths[paths["id"].isin(live)], found.drift[~found.drift["id"].isin(live)]]))
    if not hindcast:
        run.summary.notes += found.notes
        enqueue(store, _messages(run, found.alerts, evidence))


def _evidence(run: Run, ingested: Ingested, origin: str) -> monitors.Evidence:
    store, checked = run.store, ingested.checked
    revisions = queries.standing_revisions(store, origin, checked)
    with_rules = revisions if run.settings.alerts.outlook else revisions[:0]  # Only those rules read the forecasts.
    scored = months_between(add_months(origin, 1 - 12 * monitors.SCORED_YEARS), origin)
    return monitors.Evidence(
        origin=origin,
        today=run.today,
        variables=run.variables,
        observations=checked,
        stations=queries.stations(store, set(checked["station"].unique())),
        track_record=queries.track_record(store, period=scored),
        forecasts=queries.of_revisions(store, tables.FORECASTS, with_rules, "published"),
        outlooks=queries.of_revisions(store, tables.OUTLOOKS, with_rules),
        fits=queries.of_revisions(store, tables.FITS, revisions).assign(description="", parameters=""),
        wanted_models=revisions[[*SERIES_KEY, "model"]],
        refused=ingested.refused,
        failed_sources=ingested.failed_sources,
        findings=ingested.findings,
        live_origin=queries.live_origin(store),
    )


def _messages(run: Run, alerts: pd.DataFrame, evidence: monitors.Evidence) -> pd.DataFrame:
    return compose(
        alerts,
        run.store.read(tables.OUTBOX),
        run.settings.channels,
        origin=evidence.origin,
        title=run.settings.title,
        variables=run.variables,
        stations=evidence.stations,
        language=run.settings.language,
        run=run.store.run,
        last_origin=evidence.live_origin,
    )
