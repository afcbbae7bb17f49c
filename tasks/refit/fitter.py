"""Fitting batches in a child process, so that a crash or a hang costs one series its models and nothing more."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from musim.columns.forecasts import FITS
from musim.errors import MusimError
from musim.forecasting import Job, Refit, refit, warm_up
from musim.forecasting.batch import FailedFit, tabulate
from musim.models.auto.indices import NO_INDICES
from musim.translations.text import Text, dumps
from tasks.context.child_process import Child, ChildLostError, StoppedError

MOST_LOST = 3  # More lost fits than this in one batch point to the machine, and end the run. A judgement.
COMPILE_TIMEOUT = 1800  # Seconds for a new worker to compile the models. A judgement, set wide for a slow machine.
Fitting = Callable[[Sequence[Job], pd.DataFrame, int], Refit]


class Fitter:
    """One child process, started when needed and again after it is lost."""

    def __init__(self, timeout: float, fitting: Fitting = refit) -> None:
        self._timeout, self._fitting = timeout, fitting
        self._child: Child | None = None
        self._closed = False

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        """Fit a batch. If the child is lost, fit its series one by one, to find the one that cost it."""
        try:
            return self._ready().call(self._fitting, jobs, indices, horizon, timeout=self._timeout)
        except ChildLostError:
            return self._one_by_one(jobs, indices, horizon)

    def close(self) -> None:
        """End the child, and start no other."""
        self._closed = True
        if self._child:
            self._child.close()

    def _one_by_one(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        results, lost = [], 0
        for job in jobs:
            try:
                results.append(self._ready().call(self._fitting, [job], indices, horizon, timeout=self._timeout))
            except ChildLostError as error:
                if (lost := lost + 1) > MOST_LOST:
                    raise MusimError.of("refit", "refit.many_lost", series=job.series.place, cause=error) from error
                results.append(_stand_in(job, horizon, error.text))
        return joined(results)

    def _ready(self) -> Child:
        if self._closed:
            raise StoppedError
        if self._child is None or not self._child.alive:
            if self._child:
                self._child.close()
            self._child = Child()
            try:
                self._child.call(warm_up, timeout=COMPILE_TIMEOUT)
            except ChildLostError as error:
                raise MusimError.of("refit", "refit.no_worker", cause=error) from error
        return self._child


def joined(results: Sequence[Refit]) -> Refit:
    """Several batches' results as one."""
    return Refit(
        pd.concat([result.forecasts for result in results], ignore_index=True),
        pd.concat([result.outlooks for result in results], ignore_index=True),
        pd.concat([result.fits for result in results], ignore_index=True),
        tuple(fit for result in results for fit in result.failed),
    )


def _stand_in(job: Job, horizon: int, cause: str) -> Refit:
    """Climatology, under its own name, beside a row that says what became of the wanted model."""
    series, plain = job.series, Job(job.series, "climatology")
    baseline = tabulate([plain], [plain.fit(NO_INDICES, horizon, also=())])
    row = {"station": series.station, "variable": series.variable.name, "origin": str(series.origin)}
    failure = pd.DataFrame([{**row, "model": job.model, "published": False, "status": "failed"}])
    lost = FailedFit(series.station, series.variable.name, Text("refit.lost", cause=cause))
    fits = pd.concat([baseline.fits, failure.assign(note=lost.note, note_text=dumps(lost.note), failure="lost")])
    return replace(baseline, fits=FITS.conform(fits), failed=(lost,))


_per_thread = threading.local()


def refit_on_this_machine(jobs: Sequence[Job], indices: pd.DataFrame, horizon: int, timeout: float) -> Refit:
    """Fit a batch on a cluster's worker. Each of its threads keeps a child, which ends when the worker does."""
    fitters: dict[float, Fitter] = vars(_per_thread).setdefault("fitters", {})
    return fitters.setdefault(timeout, Fitter(timeout)).refit(jobs, indices, horizon)
