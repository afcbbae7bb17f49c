import json
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
import requests
import yaml

from flows.runtime.server import own_server
from tests.projects import configure, drop, feed, fingerprints, make_project, simulated, wait_for

REPOSITORY = Path(__file__).parents[3]
BIN = Path(sys.executable).parent
EVERY_MINUTE = '[schedule]\ncron = "* * * * *"'


def with_own_scripts(folder):
    for name in ("tasks", "storage", "flows"):
        (folder / f"{name}.py").write_text("raise SystemExit('the user\\'s own script was imported')")
    return folder


def post(url, path, **body):
    answer = requests.post(f"{url}/api/{path}", json=body, timeout=60)
    answer.raise_for_status()
    return answer.json()


def published(project, origin):
    return (project / "feeds" / origin / "datapackage.json").exists()


def completed(url, **wanted):
    runs = post(url, "flow_runs/filter")
    assert not [run["state"]["message"] for run in runs if run["state_type"] in ("FAILED", "CRASHED")]
    return [run for run in runs if run["state_type"] == "COMPLETED" and wanted.items() <= run.items()]


@contextmanager
def background(*command, cwd, log):
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), cwd=cwd, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(log.read_text())


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_importing_the_flows_switches_analytics_off_and_gives_the_server_time():
    script = (
        "import flows, os, prefect.settings; server = prefect.settings.get_current_settings().server;"
        "print(os.environ['DO_NOT_TRACK'], server.analytics_enabled, server.ephemeral.startup_timeout_seconds)"
    )
    environment = {
        key: value for key, value in os.environ.items() if "TRACK" not in key and "PREFECT_SERVER" not in key
    }
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["1", "False", "300"]


def test_prefect_yaml_looks_for_news_daily_in_jakarta_and_asks_for_no_remote_storage():
    settings = yaml.safe_load((REPOSITORY / "prefect.yaml").read_text())
    assert settings["pull"] == []
    [schedule] = settings["deployments"][0]["schedules"]
    _, _, day, month, weekday = schedule["cron"].split()
    assert (day, month, weekday, schedule["timezone"]) == ("*", "*", "*", "Asia/Jakarta")


@pytest.mark.slow
def test_a_run_needs_no_server_ends_quietly_and_prefects_database_is_no_memory(tmp_path, musim_command):
    project = with_own_scripts(make_project(tmp_path / "kantor cuaca é", simulated()))
    home = tmp_path / "prefect"
    first = musim_command("run", cwd=project, env={"PREFECT_HOME": str(home)})
    assert first.returncode == 0, first.stderr
    assert first.stdout.startswith("Origin 2021-12: 2 series forecast.")
    assert [line.split()[:2] for line in first.stderr.splitlines()] == [["Refitting", "2021-12"]]
    assert "Traceback" not in (project / ".musim/prefect-server.log").read_text()
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        assert database.execute("select state_type from flow_run").fetchall() == [("COMPLETED",)]
        tasks = {name.split("-")[0] for (name,) in database.execute("select name from task_run")}
    assert tasks >= {"fetch", "ingest", "refit", "refit_batch", "score", "monitor", "publish", "notify"}

    before = fingerprints(project / "store", project / "feeds")
    shutil.rmtree(home)
    again = musim_command("run", cwd=project, env={"PREFECT_HOME": str(home)})
    assert (again.returncode, again.stderr, "Nothing new" in again.stdout) == (0, "", True)
    assert fingerprints(project / "store", project / "feeds") == before


@pytest.mark.slow
def test_the_flow_can_be_called_from_a_plain_script_beside_a_users_own_tasks_py(tmp_path, prefect_url):
    project = make_project(tmp_path, simulated())
    (project / "tasks.py").write_text("raise SystemExit('imported')")
    (project / "mine.py").write_text("from flows.monthly import monthly\nprint(monthly().forecast)")
    environment = {**os.environ, "PREFECT_API_URL": f"{prefect_url}/api"}
    done = subprocess.run([sys.executable, "mine.py"], cwd=project, env=environment, capture_output=True, text=True)
    assert done.stdout == "2\n", done.stderr


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="uses signals and process groups")
def test_serve_publishes_on_schedule_stops_cleanly_and_catches_up_after_a_restart(tmp_path, monkeypatch, musim_command):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    project = with_own_scripts(make_project(tmp_path / "project", simulated(last="2021-06"), EVERY_MINUTE))
    port, log = free_port(), tmp_path / "serve.log"
    url = f"http://127.0.0.1:{port}"

    with background(BIN / "musim", "serve", "--port", port, cwd=project, log=log) as process:
        wait_for(lambda: url in log.read_text(), "the UI's address")
        assert "<html" in requests.get(url, timeout=60).text.lower()
        wait_for(lambda: published(project, "2021-06"), "the first run")
        drop(project, "july.csv", simulated(first="2021-07", last="2021-07"))
        wait_for(lambda: published(project, "2021-07") and completed(url, auto_scheduled=True), "a scheduled run")
        assert json.loads(musim_command("status", "--json", cwd=project).stdout)["serving"] is True
        process.terminate()
        assert process.wait(90) == 0
    assert log.read_text().endswith("Stopped.\n")
    with pytest.raises(requests.ConnectionError):
        requests.get(url, timeout=5)

    configure(project, '[schedule]\ncron = "0 0 29 2 *"')  # Only catching up can publish August.
    drop(project, "august.csv", simulated(first="2021-08", last="2021-08"))
    with background(BIN / "musim", "serve", "--port", port, cwd=project, log=log):
        wait_for(lambda: published(project, "2021-08"), "the missed month")
        [deployment] = post(url, "deployments/filter")
        assert deployment["paused"] is False
        assert [(s["active"], s["schedule"]["cron"]) for s in deployment["schedules"]] == [(True, "0 0 29 2 *")]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="uses signals and process groups")
def test_prefect_deploy_and_a_process_worker_publish_a_scheduled_run(tmp_path, monkeypatch):
    project = make_project(tmp_path / "project", simulated())
    checkout = tmp_path / "checkout"
    checkout.mkdir()
    shutil.copy(REPOSITORY / "prefect.yaml", checkout)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    monkeypatch.setenv("MUSIM_PROJECT", str(project))
    with own_server(tmp_path / "server.log", temporary=False) as server:
        server.wait_until_ready()
        monkeypatch.setenv("PREFECT_API_URL", f"{server.url}/api")
        for command in (["work-pool", "create", "musim", "--type", "process"], ["deploy", "--all"]):
            subprocess.run([BIN / "prefect", "--no-prompt", *command], cwd=checkout, check=True, timeout=300)
        deployments = {deployment["name"]: deployment for deployment in post(server.url, "deployments/filter")}
        assert set(deployments) == {"monthly", "backfill"}
        assert deployments["monthly"]["schedules"][0]["schedule"]["timezone"] == "Asia/Jakarta"
        # The shipped schedule is up to a day away, so a second one brings a run forward.
        soon = [{"schedule": {"cron": "* * * * *"}}]
        requests.post(
            f"{server.url}/api/deployments/{deployments['monthly']['id']}/schedules", json=soon, timeout=60
        ).raise_for_status()
        with background(
            BIN / "prefect", "worker", "start", "--pool", "musim", cwd=tmp_path, log=tmp_path / "worker.log"
        ):
            wait_for(lambda: completed(server.url, auto_scheduled=True), "a scheduled run")
    assert set(feed(project, "forecasts")["origin"]) == {"2021-12"}
