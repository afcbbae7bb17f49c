import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from musim.columns.observations import INDICES
from musim.errors import MusimError
from musim.forecasting import Job
from musim.splitting import split_series
from storage import tables
from tasks.context.child_process import ONE_THREAD, Child, ChildLostError
from tasks.refit.fitter import Fitter
from tasks.refit.stage import in_batches
from tests.projects import InProcess, make_project, simulated, stored, wait_for
from tests.tasks.refit import faulty


@pytest.fixture(autouse=True)
def importable_tests(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))


def jobs(*stations):
    return [Job(series) for series in split_series(simulated(stations))]


def test_each_worker_has_one_blas_thread(monkeypatch):
    for name in ONE_THREAD:
        monkeypatch.delenv(name, raising=False)
    with closing(Child()) as child:
        assert set(child.call(faulty.thread_counts, timeout=120)) == {1}


def test_a_child_says_whether_it_hung_or_died():
    with closing(Child()) as child, pytest.raises(ChildLostError, match=r"stopped after 0\.5 s"):
        child.call(time.sleep, 60, timeout=0.5)
    with closing(Child()) as child, pytest.raises(ChildLostError, match="died with status 7"):
        child.call(os._exit, 7, timeout=60)


def test_no_worker_outlives_a_killed_parent():
    script = (
        "import time; from tasks.context.child_process import Child; child = Child(); child.call(abs, 1, timeout=60);"
        "print(flush=True); child.call(time.sleep, 600, timeout=600)"
    )
    parent = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    parent.stdout.readline()
    parent.kill()
    # The worker shares this pipe, which therefore closes only when the worker has gone too.
    assert parent.communicate(timeout=60)[1] == b""


@pytest.mark.parametrize(("series", "most"), [(1, 1), (270, 8), (10_000, 100)])
def test_few_tasks_each_a_batch(series, most):
    batches = in_batches(range(series), workers=2)
    assert len(batches) <= most
    assert [job for batch in batches for job in batch] == list(range(series))


@pytest.mark.slow
def test_a_worker_that_dies_or_hangs_costs_only_that_series_its_models():
    with closing(Fitter(10, faulty.fit_by_name)) as fitter:
        result = fitter.refit(jobs("A", "dies", "hangs", "z"), INDICES.empty(), 12)
    published = result.forecasts.query("published").groupby("station")["model"].first().to_dict()
    assert published == {"A": "auto", "dies": "climatology", "hangs": "climatology", "z": "auto"}
    notes = result.fits.query("status == 'failed' and model == 'auto'").set_index("station")["note"]
    assert "died with status 9" in notes["dies"]
    assert "stopped after 10 s" in notes["hangs"]


@pytest.mark.slow
def test_workers_that_keep_dying_fail_the_run():
    with closing(Fitter(60, faulty.fit_by_name)) as fitter, pytest.raises(MusimError, match="one fit after another"):
        fitter.refit(jobs("dies1", "dies2", "dies3", "dies4"), INDICES.empty(), 12)


@pytest.mark.slow
def test_a_lost_fit_is_a_problem_and_is_tried_again(tmp_path, flows, monkeypatch):
    project = make_project(tmp_path, simulated(["A", "dies"]))
    with closing(Fitter(60, faulty.fit_by_name)) as fitter, monkeypatch.context() as patch:
        patch.setattr(InProcess, "refit", staticmethod(fitter.refit))
        summary = flows.run(project)
    assert (summary.exit_status, summary.forecast) == (3, 2)
    assert summary.alerts[0].startswith("model_fallback")
    again = flows.run(project)
    assert (again.exit_status, again.refitted, again.alerts) == (0, 1, [])


def forecasts(project):
    return stored(project, tables.FORECASTS).sort_values(["station", "model", "lead"], ignore_index=True)


@pytest.mark.slow
def test_any_number_of_workers_and_a_dask_cluster_that_loses_one_give_the_same_numbers(
    tmp_path, musim_command, prefect_url
):
    from distributed import Client, LocalCluster

    rows = simulated([f"S{number}" for number in range(96)])

    def run(name, compute):
        project = make_project(tmp_path / name, rows, f"[compute]\n{compute}")
        done = musim_command("run", "--project", project, env={"PREFECT_API_URL": f"{prefect_url}/api"})
        assert done.returncode == 0, done.stderr
        return forecasts(project)

    local = run("one", "workers = 1")
    pd.testing.assert_frame_equal(run("three", "workers = 3"), local, check_exact=True)

    options = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client, ThreadPoolExecutor(1) as background:
        workers = {name: dask_worker(cluster.scheduler_address, name, tmp_path) for name in ("doomed", "survivor")}
        try:
            client.wait_for_workers(2, timeout=180)
            doomed = next(address for address, worker in cluster.scheduler.workers.items() if worker.name == "doomed")
            running = background.submit(run, "dask", f'dask_address = "{cluster.scheduler_address}"')
            wait_for(lambda: running.done() or client.processing()[doomed], "a batch on the worker")
            assert not running.done(), running.result()
            workers["doomed"].kill()
            pd.testing.assert_frame_equal(running.result(), local, check_exact=True)
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def dask_worker(scheduler, name, tmp_path):
    """In an empty folder of its own, and with no Prefect server to talk to."""
    (tmp_path / name).mkdir()
    options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--name", name]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, *options]
    return subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL)
