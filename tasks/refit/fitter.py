"""Fitting batches in a child process, so that a crash or a hang costs one series its models and nothing more."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from musim.columns.forecasts import FITS
from musim.errors import MusimError
from musim.forecasting import Job, Refit, refit, warm_up
from musim.forecasting.batch import tabulate
from musim.forecasting.fitting import hold_contest
from musim.models.auto import Drivers
from tasks.context.child_process import Child, ChildLostError, StoppedError

LOST = "The fit was lost"
MOST_LOST = 3
COMPILE_TIMEOUT = 1800
Fitting = Callable[[Sequence[Job], pd.DataFrame, int], Refit]


class Fitter:
    """One child process, started when needed and again after it is lost."""

    def __init__(self, timeout: float, fitting: Fitting = refit) -> None:
        self._timeout, self._fitting = timeout, fitting
        self._child: Child | None = None
        self._closed = False

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        try:
            return self._ready().call(self._fitting, jobs, indices, horizon, timeout=self._timeout)
        except ChildLostError:
            return self._one_by_one(jobs, indices, horizon)

    def close(self) -> None:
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
                    raise _broken(f"one fit after another was lost ({job.series.place}: {error})") from error
                results.append(_stand_in(job, horizon, str(error)))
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
                raise _broken(f"a worker could not start: {error}") from error
        return self._child


def joined(results: Sequence[Refit]) -> Refit:
    return Refit(
        pd.concat([result.forecasts for result in results], ignore_index=True),
        pd.concat([result.outlooks for result in results], ignore_index=True),
        pd.concat([result.fits for result in results], ignore_index=True),
    )


def _stand_in(job: Job, horizon: int, cause: str) -> Refit:
    """Climatology, under its own name, beside a row that says what became of the wanted model."""
    series = job.series
    baseline = tabulate([hold_contest(series, "climatology", horizon, Drivers.of(None))])
    row = {"station": series.station, "variable": series.variable.name, "origin": str(series.origin)}
    failure = pd.DataFrame([{**row, "model": job.model, "published": False, "status": "failed"}])
    fits = pd.concat([baseline.fits, failure.assign(note=f"{LOST}: {cause}")])
    return replace(baseline, fits=FITS.conform(fits))


def _broken(cause: str) -> MusimError:
    return MusimError("refit", cause, "Check the machine's free memory, and `workers` and `fit_timeout` in [compute]")


_per_thread = threading.local()


def refit_on_this_machine(jobs: Sequence[Job], indices: pd.DataFrame, horizon: int, timeout: float) -> Refit:
    """What a cluster's worker runs. Each of its threads keeps a child, which ends when the worker does."""
    fitters: dict[float, Fitter] = vars(_per_thread).setdefault("fitters", {})
    return fitters.setdefault(timeout, Fitter(timeout)).refit(jobs, indices, horizon)
