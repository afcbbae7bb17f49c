import os
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

# No test may touch the developer's own Prefect database or server.
PREFECT_HOME = tempfile.TemporaryDirectory(prefix="musim-prefect-", ignore_cleanup_errors=True)
os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false", PREFECT_HOME=PREFECT_HOME.name)
os.environ.pop("PREFECT_API_URL", None)
# What a command prints must not depend on the developer's language, or on whether the models are compiled yet.
os.environ.update(MUSIM_LANGUAGE="en", MUSIM_COMPILING_SAID="1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_runtest_setup(item):
    if item.get_closest_marker("realdata") and not SHARED.is_dir():
        pytest.skip("needs the real data in ../shared, which is not part of the repository")


@pytest.fixture(scope="session")
def shared():
    return SHARED


@pytest.fixture
def musim_command(tmp_path):
    """Run `musim` as a user would: in its own process, in an empty folder."""

    def call(*arguments, cwd=tmp_path, env=None, timeout=600):
        command = [str(Path(sys.executable).with_name("musim")), *map(str, arguments)]
        environment = {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=timeout)

    return call


@pytest.fixture(scope="session")
def prefect_url():
    """A real Prefect server on loopback, shared by the tests that call flows."""
    from flows.runtime.server import own_server

    with own_server(Path(PREFECT_HOME.name, "server.log")) as server:
        server.wait_until_ready()
        yield server.url


@pytest.fixture
def flows(prefect_url, monkeypatch):
    """The real flows on that server. Series are fitted in this process, which saves starting workers for each run."""
    from flows.backfill import backfill
    from flows.monthly import monthly
    from flows.runtime.session import using_server
    from tests.projects import InProcess

    monkeypatch.setattr("tasks.refit.workers.start_workers", lambda compute: nullcontext(InProcess()))
    with using_server(prefect_url):
        yield SimpleNamespace(
            run=lambda project, origin=None: monthly(str(project), origin),
            backfill=lambda project, first, last: backfill(first, last, str(project)),
        )
