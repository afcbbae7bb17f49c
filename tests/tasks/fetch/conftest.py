from contextlib import closing
from datetime import date
from types import SimpleNamespace

import pytest
from pydantic import TypeAdapter

from musim.settings.sources import Source
from musim.variables import Variables
from tasks.fetch import client
from tasks.fetch.sources import fetch_source
from tests.tasks.fetch.server import Server


@pytest.fixture
def server(monkeypatch):
    """Every default address leads here too, so that no test can reach a real service."""
    with closing(Server()) as running:
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("MUSIM_CLIMAT_URL", f"{running.url}/climat/")
        monkeypatch.setenv("MUSIM_INDICES_URL", f"{running.url}/psl/")
        monkeypatch.setenv("MUSIM_NASA_POWER_URL", f"{running.url}/power")
        yield running


@pytest.fixture
def other_server():
    with closing(Server()) as running:
        yield running


@pytest.fixture
def pauses(monkeypatch):
    """The client's pauses between tries, noted instead of slept."""
    noted = []
    monkeypatch.setattr(client, "time", SimpleNamespace(monotonic=client.time.monotonic, sleep=noted.append))
    return noted


@pytest.fixture
def fetch(server, pauses):
    """Fetch as successive runs do, each remembering what the earlier ones stored."""
    known = {}

    def run(today=date(2024, 6, 15), **settings):
        fetched = fetch_source(TypeAdapter(Source).validate_python(settings), known, Variables(), today)
        known.update(fetched.known)
        return fetched

    return run
