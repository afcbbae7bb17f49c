"""Fitting on a Dask cluster. Series go out and tables come back, so its workers need no disk and no Prefect server."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

import pandas as pd

from musim import __version__
from musim.errors import MusimError, SettingError
from musim.forecasting import Job, Refit
from musim.translations.text import Text
from tasks.refit.fitter import refit_on_this_machine

PATIENCE = 60  # Seconds to wait for the cluster to have a worker. A judgement.


class ClusterWorkers:
    """The workers of a Dask cluster."""

    def __init__(self, client: Any, address: str, timeout: float) -> None:
        self._client, self._address, self._timeout = client, address, timeout
        self._await_a_worker()
        self.count = sum(client.nthreads().values())

    def refit(self, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int) -> Refit:
        """Fit one batch. The scheduler hands a dead worker's batch to another, so only an empty cluster fails."""
        future = self._client.submit(_refit, __version__, tuple(jobs), indices, horizon, self._timeout, pure=False)
        while True:
            try:
                result: Refit = future.result(timeout=PATIENCE)
            except TimeoutError:
                self._await_a_worker()
            except (CancelledError, OSError) as error:
                raise _unavailable(self._address, Text("refit.dask_gone")) from error
            else:
                return result

    def stop(self) -> None:
        """Leave the cluster, which abandons the batches under way."""
        self._client.close()

    def _await_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise _unavailable(self._address, Text("refit.dask_empty", seconds=PATIENCE)) from error


@contextmanager
def cluster_workers(address: str, timeout: float) -> Iterator[ClusterWorkers]:
    """Connect to the Dask scheduler at that address."""
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError as error:
        raise SettingError.of("compute.dask_address", "refit.dask_missing") from error
    with DaskTaskRunner(address=address) as runner:
        try:
            client = runner.client
        except (OSError, ValueError) as error:
            raise _unavailable(address, Text("refit.dask_silent")) from error
        yield ClusterWorkers(client, address, timeout)


def _refit(version: str, jobs: Sequence[Job], indices: pd.DataFrame, horizon: int, timeout: float) -> Refit:
    if version != __version__:
        raise MusimError.of("compute.dask_address", "refit.dask_version", theirs=__version__, ours=version)
    return refit_on_this_machine(jobs, indices, horizon, timeout)


def _unavailable(address: str, cause: str) -> MusimError:
    return MusimError(address, cause, Text("refit.dask_remedy"))
