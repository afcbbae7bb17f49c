import logging
from types import SimpleNamespace

import pytest

from tasks.notify import sending
from tests.tasks.notify.servers import SECRET, http_server, mail_server


@pytest.fixture
def receiver(monkeypatch):
    with http_server() as server:
        monkeypatch.setenv("HOOK_URL", f"http://{server.address}/hook/{SECRET}?token={SECRET}")
        monkeypatch.setenv("HOOK_KEY", SECRET)
        monkeypatch.setenv("CHAT_URL", f"json://bot:{SECRET}@{server.address}/{SECRET}")
        yield server


@pytest.fixture
def mailbox(monkeypatch, caplog):
    caplog.set_level(logging.CRITICAL, "mail.log")
    with mail_server() as server:
        monkeypatch.setenv("MAIL_URL", server.url)
        yield server


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between tries, noted instead of slept."""
    noted = []
    monkeypatch.setattr(sending, "time", SimpleNamespace(sleep=noted.append))
    return noted
