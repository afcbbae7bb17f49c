"""Ways for a fit to go wrong, importable by a worker process."""

import os
import time

from musim.forecasting import refit


def fit_by_name(jobs, indices, horizon):
    stations = [job.series.station for job in jobs]
    if any(station.startswith("dies") for station in stations):
        os._exit(9)
    if "hangs" in stations:
        time.sleep(600)
    print("a stray print")
    return refit(jobs, indices, horizon)


def thread_counts():
    import numpy  # noqa: F401
    import threadpoolctl

    return [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
