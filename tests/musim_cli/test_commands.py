import json
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from typer.testing import CliRunner

from musim.errors import SettingError
from musim_cli.main import app
from tasks.summarise.heartbeat import beat
from tests.projects import drop, feed, make_project, simulated

HEAVY = {"prefect", "pandas", "numpy", "pydantic", "numba"}


def imported_by(*arguments, cwd):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from musim_cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], cwd=cwd, capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_help_imports_nothing_heavy(tmp_path):
    assert not imported_by("--help", cwd=tmp_path) & HEAVY


@pytest.mark.parametrize("arguments", [["read", "inbox"], ["forecast", "inbox"], ["status"]])
def test_commands_that_run_no_flow_never_import_prefect(tmp_path, arguments):
    modules = imported_by(*arguments, cwd=make_project(tmp_path, simulated("A")))
    assert "pandas" in modules
    assert "prefect" not in modules


def test_outside_a_project_the_message_says_how_to_make_one(musim_command):
    done = musim_command("run")
    assert (done.returncode, done.stdout) == (2, "")
    assert "musim init" in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_init_makes_a_project_and_never_overwrites_one(tmp_path):
    folder = tmp_path / "kantor"
    invoke("init", folder)
    assert (folder / "inbox").is_dir()
    assert json.loads(invoke("status", "--json", "--project", folder).stdout)["origin"] is None
    (folder / "musim.toml").write_text('title = "mine"')
    for command in ("init", "demo"):
        with pytest.raises(SettingError):
            invoke(command, folder)
    assert (folder / "musim.toml").read_text() == 'title = "mine"'


@pytest.mark.slow
def test_an_operator_sees_acknowledges_mutes_and_accepts_an_alert(tmp_path, flows):
    rows = simulated("A", first="2001-01", variable="temp_mean")
    rows.loc[rows["month"] >= "2021-03", "value"] += 2
    project = make_project(tmp_path, rows)
    drop(project, "b.csv", simulated("B", last="2021-06"))
    flows.run(project)

    def listed(*flags):
        return {row["kind"]: row for row in json.loads(invoke("alerts", "--json", *flags, "--project", project).stdout)}

    status = json.loads(invoke("status", "--json", "--project", project).stdout)
    assert (status["origin"], status["last_run"]["exit_status"], status["serving"]) == ("2021-12", 0, False)
    assert status["stale"] == [{"station": "B", "variable": "rainfall", "last": "2021-06"}]
    shift = listed()["level_shift"]["id"]
    assert shift in invoke("status", "--project", project).stdout
    assert shift in invoke("alerts", "--project", project).stdout

    for action, column in (("acknowledge", "acknowledged"), ("mute", "muted")):
        invoke("alerts", action, shift, "--project", project)
        assert listed()["level_shift"][column] is True
    invoke("alerts", "accept", shift, "--project", project)
    flows.run(project)
    assert "level_shift" not in listed()
    assert listed("--all")["level_shift"]["state"] == "resolved"
    assert feed(project, "alerts").query("kind == 'level_shift'")["state"].tolist() == ["resolved"]
    with pytest.raises(SettingError):
        invoke("alerts", "mute", "nonesuch", "--project", project)


@pytest.fixture
def watchdog(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.paths.append(self.path)
            self.send_response(server.status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.paths, server.status = [], 200
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("MUSIM_TEST_HEARTBEAT", f"http://127.0.0.1:{server.server_port}/ping/s3cret")
        yield server
        server.shutdown()


def test_a_failed_heartbeat_is_reported_without_its_address(watchdog):
    watchdog.status = 503
    assert (
        beat("MUSIM_TEST_HEARTBEAT")
        == "The heartbeat failed (it answered 503). Check the address in MUSIM_TEST_HEARTBEAT."
    )
    assert "is not set" in beat("MUSIM_TEST_UNSET")


@pytest.mark.slow
def test_only_a_run_that_published_sends_the_heartbeat(tmp_path, flows, watchdog):
    project = make_project(tmp_path, settings='[schedule]\nheartbeat_url_env = "MUSIM_TEST_HEARTBEAT"')
    with pytest.raises(Exception, match="no whole month"):
        flows.run(project)
    assert watchdog.paths == []
    drop(project, "a.csv", simulated("A"))
    flows.run(project)
    flows.run(project)
    assert watchdog.paths == ["/ping/s3cret"] * 2
