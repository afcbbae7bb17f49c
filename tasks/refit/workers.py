"""Where batches of series are fitted: in processes on this machine, or on a Dask cluster."""

import os
import queue
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cached_property
from typing import Protocol

import pandas as pd

from musim.forecasting import Job, Refit
from musim.settings.project import Compute
from tasks.refit.fitter import Fitter


class Workers(Protocol):
    """Whatever fits batches."""

    @property
    def count(self) -> int:
        """How many batches can be fitted at once."""

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        """Fit one batch. Safe to call from `count` threads at once."""

    def stop(self) -> None:
        """Abandon the batches under way, and refuse more."""


class LocalWorkers:
    """Child processes on this machine."""

    def __init__(self, fitters: list[Fitter]) -> None:
        self.count, self._fitters = len(fitters), fitters
        # Last in, first out: a small run keeps to the process that is already warm.
        self._idle: queue.LifoQueue[Fitter] = queue.LifoQueue()
        for fitter in fitters:
            self._idle.put(fitter)

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        """Fit one batch in a process that is idle."""
        fitter = self._idle.get()
        try:
            return fitter.refit(jobs, indices, horizon)
        finally:
            self._idle.put(fitter)

    def stop(self) -> None:
        """End every process."""
        for fitter in self._fitters:
            fitter.close()


class _OnDemand:
    def __init__(self, compute: Compute, cleanup: ExitStack) -> None:
        self._compute, self._cleanup = compute, cleanup

    @cached_property
    def _started(self) -> Workers:
        return self._cleanup.enter_context(start_workers(self._compute))

    @property
    def count(self) -> int:
        return self._started.count

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        return self._started.refit(jobs, indices, horizon)

    def stop(self) -> None:
        self._started.stop()


@contextmanager
def workers_on_demand(compute: Compute) -> Iterator[Workers]:
    """Workers that start on first use, so that a run with nothing new starts none."""
    with ExitStack() as cleanup:
        yield _OnDemand(compute, cleanup)


def start_workers(compute: Compute) -> AbstractContextManager[Workers]:
    """Connect to the Dask cluster that the settings name, or else prepare processes on this machine."""
    if compute.dask_address:
        from tasks.refit.cluster import cluster_workers

        return cluster_workers(compute.dask_address, compute.fit_timeout)
    return _local_workers(compute)


@contextmanager
def _local_workers(compute: Compute) -> Iterator[Workers]:
    workers = LocalWorkers([Fitter(compute.fit_timeout) for _ in range(compute.workers or _cores())])
    try:
        yield workers
    finally:
        workers.stop()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
