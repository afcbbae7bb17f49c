"""Refit: forecast each series whose inputs have changed, in batches, on all workers."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from prefect.futures import PrefectFuture, as_completed
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from musim.columns.base import SERIES_KEY
from musim.forecasting import Job, Refit
from musim.translations.text import Text
from storage import queries, tables
from tasks.context.prefect_task import retried_stage, stage
from tasks.context.progress_bar import progress_bar
from tasks.context.run import Run
from tasks.context.stage_results import NOTHING_REFITTED, Refitted
from tasks.refit.fitter import joined
from tasks.refit.known import Known
from tasks.refit.plan import Planned, plan_backfill, plan_run
from tasks.refit.workers import Workers

# Few tasks, each a batch: hundreds of short ones lock Prefect's SQLite database. The numbers are judgements.
BATCHES_PER_WORKER = 4  # So that no worker idles long while another finishes.
BATCH_SIZES = (12, 100)  # The fewest and the most series in a batch.


@stage
def refit(run: Run, workers: Workers, checked: pd.DataFrame, origin: str, *, backfill: bool = False) -> Refitted:
    """Stage a new revision of each series that needs one."""
    known = Known.at(run, checked, origin)
    newest = queries.revisions(run.store, origin, prefer_issued=backfill)
    plans = (plan_backfill if backfill else plan_run)(known, newest)
    if not plans:
        return NOTHING_REFITTED
    revises = origin in run.store.counts(tables.FORECASTS, "origin")
    result = _fit_all(workers, origin, [plan.job for plan in plans], known.indices, run.settings.horizon)
    _stage(run, origin, plans, result)
    run.summary.refitted += len(plans)
    run.summary.replayed += backfill
    return Refitted(len(plans), origin, frozenset(result.forecasts["period"]), revises)


@retried_stage
def refit_batch(workers: Workers, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> list[Refit]:
    """Fit one batch. The result is in a list for the caller to empty: Prefect holds on to it until the flow ends."""
    return [workers.refit(jobs, indices, horizon)]


def in_batches(jobs: Sequence[Job], workers: int) -> list[Sequence[Job]]:
    """The jobs in order, cut into batches for that many workers."""
    smallest, largest = BATCH_SIZES
    size = min(max(math.ceil(len(jobs) / (workers * BATCHES_PER_WORKER)), smallest), largest)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def _fit_all(workers: Workers, origin: str, jobs: list[Job], indices: pd.DataFrame, horizon: int) -> Refit:
    batches = in_batches(jobs, workers.count)
    runner: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=workers.count)
    with runner, progress_bar(Text("refit.progress", origin=origin), len(jobs)) as advance:
        calls = [
            {"workers": workers, "jobs": quote(batch), "indices": indices, "horizon": horizon} for batch in batches
        ]
        futures: list[PrefectFuture[list[Refit]]] = [runner.submit(refit_batch, call) for call in calls]
        sizes = {future: len(batch) for future, batch in zip(futures, batches, strict=True)}
        try:
            for future in as_completed(futures):
                future.result()
                advance(sizes[future])
        except BaseException:
            workers.stop()  # Or leaving the runner would wait for every other batch.
            raise
        return joined([future.result().pop() for future in futures])


def _stage(run: Run, origin: str, plans: list[Planned], result: Refit) -> None:
    for fit in result.failed:
        run.summary.problems.append(
            Text("refit.tried_again", station=fit.station, variable=fit.variable, note=fit.note)
        )
    revisions = pd.DataFrame(
        [(p.job.series.station, p.job.series.variable.name, p.kind, p.job.model, p.checksum) for p in plans],
        columns=[*SERIES_KEY, "kind", "model", "checksum"],
    )
    has_failed = pd.MultiIndex.from_frame(revisions[SERIES_KEY]).isin(
        [(fit.station, fit.variable) for fit in result.failed]
    )
    run.store.add(
        tables.REVISIONS, revisions.assign(origin=origin, checksum=revisions["checksum"].mask(has_failed, ""))
    )
    kinds = revisions[[*SERIES_KEY, "kind"]]
    for stored, rows in (
        (tables.FORECASTS, result.forecasts),
        (tables.OUTLOOKS, result.outlooks),
        (tables.FITS, result.fits),
    ):
        run.store.add(stored, rows.assign(kind=rows[SERIES_KEY].merge(kinds, how="left")["kind"]))
