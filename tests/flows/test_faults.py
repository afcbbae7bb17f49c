import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from flows.runtime.server import own_server
from musim.errors import MusimError
from musim.reports.feeds import damaged
from storage import tables
from storage.integrity import inspect
from tests.projects import drop, feed, fingerprints, make_project, simulated, stored, wait_for

STAGES = ["fetch", "ingest", "refit", "score", "monitor", "commit", "publish", "notify"]


@pytest.fixture
def july_waiting(tmp_path, flows):
    """June is published, and July's file is in the inbox."""
    project = make_project(tmp_path / "project", simulated(last="2021-06"), as_of="2021-08-10")
    flows.run(project)
    drop(project, "july.csv", simulated(first="2021-07", last="2021-07"))
    return project


def stopped_run(project, target, how, url):
    command = [sys.executable, str(Path(__file__).with_name("stopped_run.py")), target, how, "run"]
    environment = {**os.environ, "PREFECT_API_URL": f"{url}/api"}
    return subprocess.Popen(
        command, cwd=project, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def assert_same_as_undisturbed(project, flows, undisturbed):
    assert flows.run(project).exit_status == 0
    flows.run(undisturbed)
    for table in (tables.OBSERVATIONS, tables.FORECASTS, tables.SCORES):
        pd.testing.assert_frame_equal(
            stored(project, table).drop(columns="run"), stored(undisturbed, table).drop(columns="run")
        )
    for name in ("forecasts", "accuracy", "alerts"):
        pd.testing.assert_frame_equal(
            *(feed(p, name).drop(columns="run", errors="ignore") for p in (project, undisturbed))
        )
    assert inspect(project / "store").damage == damaged(project / "feeds/latest") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "target", [*(f"flows.monthly.{stage}" for stage in STAGES), "tasks.publish.stage.install_feed"]
)
def test_sigkill_after_any_stage_loses_nothing(july_waiting, tmp_path, flows, prefect_url, target):
    undisturbed = shutil.copytree(july_waiting, tmp_path / "undisturbed")
    process = stopped_run(july_waiting, target, "kill", prefect_url)
    _, errors = process.communicate(timeout=600)
    assert process.returncode not in (0, 1, 2, 3), errors

    committed = target.rpartition(".")[2] not in STAGES[:5]
    for table, column in ((tables.MONTHLY, "period"), (tables.FORECASTS, "origin"), (tables.SCORES, "period")):
        assert ("2021-07" in set(stored(july_waiting, table)[column])) == committed
    assert_same_as_undisturbed(july_waiting, flows, undisturbed)


@pytest.mark.slow
def test_a_month_committed_but_never_published_gets_its_feed_later(july_waiting, flows, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("flows.monthly.publish", lambda *_: 1 / 0)
        flows.run(july_waiting)
    drop(july_waiting, "august.csv", simulated(first="2021-08", last="2021-08"))
    (july_waiting / "musim.toml").write_text((july_waiting / "musim.toml").read_text().replace("08-10", "09-10"))
    flows.run(july_waiting)
    assert [set(feed(july_waiting, "forecasts", name)["origin"]) for name in ("2021-07", "latest")] == [
        {"2021-07"},
        {"2021-08"},
    ]


@pytest.mark.slow
@pytest.mark.parametrize("nth", [1, 6, 12, 30])
def test_a_full_disk_is_a_plain_message_and_loses_nothing(july_waiting, tmp_path, flows, monkeypatch, nth):
    undisturbed = shutil.copytree(july_waiting, tmp_path / "undisturbed")
    writes, sync = [], os.fsync

    def filling(descriptor):
        writes.append(descriptor)
        if len(writes) >= nth:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    with (
        monkeypatch.context() as patch,
        pytest.warns(match="musim status"),
        pytest.raises(MusimError, match=r"disk is full|the feed cannot be written.*free space"),
    ):
        patch.setattr(os, "fsync", filling)
        flows.run(july_waiting)
    assert_same_as_undisturbed(july_waiting, flows, undisturbed)


@pytest.mark.slow
def test_of_two_runs_at_once_the_second_is_told_and_the_first_finishes(july_waiting, prefect_url, musim_command):
    first = stopped_run(july_waiting, "flows.monthly.ingest", "pause", prefect_url)
    wait_for((july_waiting / "paused").exists, "the first run")
    second = musim_command("run", cwd=july_waiting, env={"PREFECT_API_URL": f"{prefect_url}/api"})
    assert "Origin:      2021-06" in musim_command("status", cwd=july_waiting).stdout
    (july_waiting / "go").touch()
    first.communicate(timeout=600)
    assert (first.returncode, second.returncode) == (0, 1)
    assert "another Musim run is writing" in second.stderr
    assert "Traceback" not in second.stderr
    assert set(feed(july_waiting, "forecasts")["origin"]) == {"2021-07"}


@pytest.mark.slow
def test_prefects_server_going_away_costs_only_its_own_record(july_waiting, tmp_path, monkeypatch, musim_command):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    with own_server(tmp_path / "server.log") as server:
        server.wait_until_ready()
        process = stopped_run(july_waiting, "flows.monthly.ingest", "pause", server.url)
        wait_for((july_waiting / "paused").exists, "the run")
    (july_waiting / "go").touch()
    _, errors = process.communicate(timeout=600)
    assert process.returncode == 0, errors
    assert "Prefect's server went away" in errors
    assert "Traceback" not in errors
    assert set(feed(july_waiting, "forecasts")["origin"]) == {"2021-07"}

    later = musim_command("run", cwd=july_waiting, env={"PREFECT_API_URL": f"{server.url}/api"})
    assert later.returncode == 1
    assert "Prefect's server does not answer" in later.stderr
    assert "Traceback" not in later.stderr


@pytest.mark.slow
def test_a_truncated_file_is_named_by_run_and_verify_and_a_backup_restores_it(
    july_waiting, tmp_path, flows, musim_command
):
    backup = shutil.copytree(july_waiting, tmp_path / "backup")
    path = july_waiting / "store/runs/000001/forecasts.parquet"
    path.write_bytes(path.read_bytes()[:1000])
    feeds = fingerprints(july_waiting / "feeds")
    with pytest.raises(MusimError, match=r"forecasts\.parquet: it has 1000 bytes"):
        flows.run(july_waiting)
    assert fingerprints(july_waiting / "feeds") == feeds
    verified = musim_command("verify", cwd=july_waiting)
    assert (verified.returncode, str(path) in verified.stdout) == (1, True)

    restored = tmp_path / "another machine"
    shutil.copytree(backup, restored, ignore=shutil.ignore_patterns("feeds", ".musim"))
    assert musim_command("verify", cwd=restored).returncode == 0
    assert_same_as_undisturbed(restored, flows, backup)
