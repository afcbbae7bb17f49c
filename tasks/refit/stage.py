"""Refit: forecast each series whose inputs have changed, in batches, on all workers."""

import math
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any

import pandas as pd
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from musim.columns.base import SERIES_KEY
from musim.forecasting import Job, Refit
from musim.forecasting.batch import FailedFit
from musim.translations.text import Text
from storage import queries, tables
from storage.precision import trimmed
from tasks.context.prefect_task import retried_stage, stage
from tasks.context.progress_bar import progress_bar
from tasks.context.run import Run
from tasks.context.stage_results import NOTHING_REFITTED, Refitted
from tasks.refit.fitter import joined
from tasks.refit.known import Known
from tasks.refit.plan import Planned, plan_backfill, plan_run
from tasks.refit.workers import Workers

# Few tasks, each a batch: hundreds of short ones lock Prefect's SQLite database. The numbers are judgements.
BATCHES_PER_WORKER = 2  # So that no worker idles long while another finishes. Each costs a task's overhead.
BATCH_SIZES = (12, 100)  # The fewest and the most series in a batch.
ROWS_WRITTEN_TOGETHER = 60_000  # Fewer would compress worse, and make a month of them slower to read.
_RESULTS = (tables.FORECASTS, tables.OUTLOOKS, tables.FITS)


@stage
def refit(run: Run, workers: Workers, checked: pd.DataFrame, origin: str, *, backfill: bool = False) -> Refitted:
    """Stage a new revision of each series that needs one. `checked` is as it was known at the origin."""
    known = Known.at(run, checked, origin)
    newest = queries.revisions(run.store, origin, prefer_issued=backfill)
    plans = (plan_backfill if backfill else plan_run)(known, newest)
    if not plans:
        return NOTHING_REFITTED
    revises = origin in run.store.counts(tables.FORECASTS, "origin")
    periods = _stage(run, origin, plans, _fitted(workers, origin, plans, known.indices, run.settings.horizon))
    run.summary.refitted += len(plans)
    run.summary.replayed += backfill
    return Refitted(len(plans), origin, periods, revises)


@retried_stage
def refit_batch(workers: Workers, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> list[Refit]:
    """Fit one batch. The caller empties the jobs and the result's list, which Prefect holds until the flow ends."""
    return [workers.refit(jobs, indices, horizon)]


def in_batches(jobs: Sequence[Job], workers: int) -> list[list[Job]]:
    """The jobs in order, cut into batches for that many workers."""
    smallest, largest = BATCH_SIZES
    size = min(max(math.ceil(len(jobs) / (workers * BATCHES_PER_WORKER)), smallest), largest)
    return [list(jobs[start : start + size]) for start in range(0, len(jobs), size)]


def _fitted(
    workers: Workers, origin: str, plans: list[Planned], indices: pd.DataFrame, horizon: int
) -> Generator[Refit, None, None]:
    """Each batch's results in order. Only a few are under way or waiting at a time, which bounds the memory."""
    batches = in_batches([plan.job for plan in plans], workers.count)
    runner: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=workers.count)
    calls = ({"workers": workers, "jobs": quote(batch), "indices": indices, "horizon": horizon} for batch in batches)
    submitted: Iterator[PrefectFuture[list[Refit]]] = (runner.submit(refit_batch, call) for call in calls)
    with runner, progress_bar(Text("refit.progress", origin=origin), len(plans)) as advance:
        try:
            futures = deque(islice(submitted, workers.count * BATCHES_PER_WORKER))
            for batch in batches:
                result = futures.popleft().result().pop()
                futures.extend(islice(submitted, 1))
                advance(len(batch))
                batch.clear()
                yield result
        except BaseException:
            workers.stop()  # Or leaving the runner would wait for every other batch.
            raise


def _gathered(results: Iterable[Refit]) -> Iterator[Refit]:
    """The results joined into pieces that are worth writing."""
    piece: list[Refit] = []
    for result in results:
        piece.append(result)
        if sum(len(each.forecasts) for each in piece) >= ROWS_WRITTEN_TOGETHER:
            yield joined(piece)
            piece = []
    if piece:
        yield joined(piece)


def _stage(run: Run, origin: str, plans: list[Planned], results: Generator[Refit, None, None]) -> frozenset[str]:
    """Stage the results as they come, and then their revisions. Returns the months that they forecast."""
    store, periods = run.store, set[str]()
    failed: list[FailedFit] = []
    revisions = pd.DataFrame(
        [(p.job.series.station, p.job.series.variable.name, p.kind, p.job.model, p.checksum) for p in plans],
        columns=[*SERIES_KEY, "kind", "model", "checksum"],
    )
    with closing(results), ExitStack() as files:
        adders = {stored: files.enter_context(store.adding(stored)) for stored in _RESULTS}
        for result in _gathered(results):
            for stored, rows in zip(_RESULTS, (result.forecasts, result.outlooks, result.fits), strict=True):
                kinds = rows[SERIES_KEY].merge(revisions[[*SERIES_KEY, "kind"]], how="left")["kind"]
                adders[stored](trimmed(stored, rows.assign(kind=kinds), run.variables))
            periods |= set(result.forecasts["period"].unique())
            failed += result.failed
    run.summary.problems += [
        Text("refit.tried_again", station=fit.station, variable=fit.variable, note=fit.note) for fit in failed
    ]
    has_failed = pd.MultiIndex.from_frame(revisions[SERIES_KEY]).isin([(fit.station, fit.variable) for fit in failed])
    store.add(tables.REVISIONS, revisions.assign(origin=origin, checksum=revisions["checksum"].mask(has_failed, "")))
    return frozenset(periods)
