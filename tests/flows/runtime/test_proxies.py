"""Runs behind a proxy that refuses everything, as an office's does for this machine's loopback."""

import os
import socketserver
import sqlite3
import threading
import urllib.request
from contextlib import closing

import httpx
import pytest
import requests
from websockets.proxy import get_proxy
from websockets.uri import parse_uri

from flows.runtime.proxies import keep_loopback_direct
from musim.settings.project import Settings
from tests.flows.runtime.test_prefect import BIN, background, completed, free_port, published
from tests.projects import make_project, simulated, wait_for

NAMES = ["HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy", "ws_proxy", "socks_proxy"]
SOURCE = '[[sources]]\nkind = "url"\nname = "posts"\nurl = "http://posts.invalid/rain.csv"\nretries = 0'


class Refusing(socketserver.StreamRequestHandler):
    def handle(self):
        self.server.asked.append(self.rfile.readline().decode("latin-1"))
        self.wfile.write(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")


@pytest.fixture
def proxy():
    before = {name: os.environ.pop(name) for name in list(os.environ) if name.lower().endswith("_proxy")}
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Refusing) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        del os.environ[name]
    os.environ.update(before)


def assert_loopback_is_direct(proxy, host="127.0.0.1"):
    port = free_port()
    assert get_proxy(parse_uri(f"ws://{host}:{port}/api/events/in")) is None
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"http://{host}:{port}/api/health")
    assert proxy.asked == []


@pytest.mark.parametrize("name", NAMES)
def test_no_variable_diverts_loopback(proxy, name):
    os.environ.update({name: proxy.url, "NO_PROXY": "intranet.invalid"})
    keep_loopback_direct(Settings(), None)
    assert_loopback_is_direct(proxy)
    assert urllib.request.proxy_bypass("intranet.invalid") and not urllib.request.proxy_bypass("posts.invalid")


def test_a_socks_proxy_and_a_server_of_the_users_own_on_localhost(proxy):
    os.environ["ALL_PROXY"] = proxy.url.replace("http", "socks5")
    keep_loopback_direct(Settings(), "http://localhost:4200/api")
    assert_loopback_is_direct(proxy, "localhost")


def test_a_proxy_in_the_systems_settings_still_serves_the_sources_and_keeps_its_exceptions(proxy, monkeypatch):
    """As on Windows, where Python reads the registry only while no variable ends in _proxy."""
    from_environment = urllib.request.getproxies_environment
    with monkeypatch.context() as windows:
        windows.setattr(urllib.request, "getproxies", lambda: from_environment() or {"http": proxy.url})
        windows.setattr(urllib.request, "proxy_bypass", lambda host: host == "intranet.invalid")
        sources = [{"kind": "url", "name": name, "url": f"http://{name}.invalid/"} for name in ("intranet", "posts")]
        keep_loopback_direct(Settings(sources=sources), None)
    assert_loopback_is_direct(proxy)
    assert requests.utils.get_environ_proxies("http://intranet.invalid/") == {}
    assert requests.get("http://posts.invalid/", timeout=5).status_code == 403


def test_with_no_proxy_nothing_is_set(proxy):
    keep_loopback_direct(Settings(), None)
    assert urllib.request.getproxies_environment() == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["HTTPS_PROXY", "http_proxy", "ALL_PROXY"])
def test_a_run_records_its_tasks_and_only_its_source_goes_to_the_proxy(tmp_path, musim_command, proxy, name):
    scheme = "https" if name == "HTTPS_PROXY" else "http"
    project = make_project(tmp_path / "project", simulated(), SOURCE.replace("http", scheme))
    done = musim_command("run", cwd=project, env={name: proxy.url, "PREFECT_HOME": str(tmp_path / "prefect")})
    assert (done.returncode, published(project, "2021-12")) == (3, True), done.stderr
    assert proxy.asked and all("posts.invalid" in line for line in proxy.asked)
    with closing(sqlite3.connect(tmp_path / "prefect" / "prefect.db")) as database:
        assert database.execute("select count(*) from task_run").fetchone()[0] >= 8


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
def test_serve_runs_behind_every_variable_at_once(tmp_path, monkeypatch, proxy):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    os.environ.update(dict.fromkeys(NAMES, proxy.url))
    project, port = make_project(tmp_path / "project", simulated(), SOURCE), free_port()
    with background(BIN / "musim", "serve", "--port", port, cwd=project, log=tmp_path / "serve.log"):
        wait_for(lambda: published(project, "2021-12"), "the first run")
        os.environ["no_proxy"] = "127.0.0.1"
        wait_for(lambda: completed(f"http://127.0.0.1:{port}"), "its end")
    assert proxy.asked and all("posts.invalid" in line for line in proxy.asked)
