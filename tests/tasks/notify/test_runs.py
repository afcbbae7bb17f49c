"""Messages and uploads through whole runs, as an operator meets them."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from musim.errors import MusimError
from musim.reports.feeds import damaged
from storage import tables
from tests.projects import configure, make_project, simulated, stored
from tests.tasks.notify.servers import SECRET

pytestmark = pytest.mark.slow

SETTINGS = """
horizon = 3
compute = { workers = 1 }
channels = [
    { name = "hook", kind = "webhook", url_env = "HOOK_URL", secret_env = "HOOK_KEY" },
    { name = "mail", url_env = "MAIL_URL" },
]
destinations = [{ name = "dinas", url_env = "DINAS_URL" }]
"""


@pytest.fixture
def project(tmp_path, receiver, mailbox, monkeypatch):
    """Station B has stopped reporting, which is an alert."""
    monkeypatch.setenv("DINAS_URL", str(tmp_path / SECRET / "musim"))
    history = pd.concat([simulated(["A"], "2019-01"), simulated(["B"], "2021-01", "2021-06")])
    return make_project(tmp_path / "project", history, SETTINGS)


def holders(text, *folders):
    """The files that hold a text. Parquet is compressed, so it is read and not only searched."""

    def content(path):
        return pd.read_parquet(path).to_csv().encode() if path.suffix == ".parquet" else path.read_bytes()

    return [
        path for folder in folders for path in folder.rglob("*") if path.is_file() and text.encode() in content(path)
    ]


def test_what_failed_is_done_once_by_the_next_run_and_no_secret_is_kept(
    project, receiver, mailbox, musim_command, prefect_url, flows, tmp_path
):
    receiver.answers.append(500)
    mailbox.answers.append("451 Try again later")
    (tmp_path / SECRET).write_bytes(b"a file where the destination's folder should be")
    talkative = {"PREFECT_LOGGING_LEVEL": "DEBUG", "PREFECT_LOGGING_EXTRA_LOGGERS": "apprise,urllib3,fsspec"}

    first = musim_command("run", cwd=project, env={"PREFECT_API_URL": f"{prefect_url}/api", **talkative})
    said = first.stdout + first.stderr
    assert first.returncode == 3, said
    assert [name for name in ("'hook'", "'mail'", "'dinas'", SECRET) if name in said] == ["'hook'", "'mail'", "'dinas'"]
    assert damaged(project / "feeds/latest") == []

    (tmp_path / SECRET).unlink()
    assert [flows.run(project).problems for _ in range(2)] == [[], []]
    assert [request.answer for request in receiver.requests] == [500, 200]
    assert len({request.headers["webhook-id"] for request in receiver.requests}) == 1
    [alert] = json.loads(receiver.requests[1].body)["alerts"]
    assert (alert["kind"], alert["station"], len(mailbox.messages)) == ("stale", "B", 1)
    assert damaged(tmp_path / SECRET / "musim/latest") == []

    prefect = Path(os.environ["PREFECT_HOME"])
    assert holders("destination 'dinas'", prefect), "the run's records are where the secret is looked for"
    assert holders(SECRET, project, prefect, tmp_path / SECRET) == []


def test_a_run_that_fails_outright_notifies(project, receiver, mailbox, flows):
    (project / "feeds").write_bytes(b"a file where the feeds should be")
    with pytest.raises(MusimError):
        flows.run(project)
    assert json.loads(receiver.requests[-1].body)["event"] == "run_failed"
    assert mailbox.messages[-1]["subject"] == "Musim: the run of 2022-01-10 failed"


def test_a_backfill_after_a_live_run_leaves_the_alerts_and_the_channels_as_they_were(project, receiver, flows):
    configure(project, SETTINGS + "alerts.outlook = [{ above = 1 }]\n")
    flows.run(project)
    live = stored(project, tables.ALERTS).drop(columns="run")
    flows.backfill(project, "2021-09", "2021-12")
    alerts = stored(project, tables.ALERTS).drop(columns="run")
    pd.testing.assert_frame_equal(alerts[~alerts["hindcast"]], live)
    backfilled = alerts[alerts["hindcast"]]
    assert set(backfilled["kind"]) == set(live["kind"]) == {"outlook", "stale"}
    assert backfilled["resolved"].between("2021-09", "2021-11").all()
    flows.run(project)
    pd.testing.assert_frame_equal(stored(project, tables.ALERTS).drop(columns="run"), alerts)
    assert len(receiver.requests) == 1
