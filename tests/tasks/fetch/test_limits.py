"""What every source does about a server that misbehaves, seen through the indices."""

import gzip
import socket
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from tests.tasks.fetch.server import Reply
from tests.tasks.fetch.simulated import index_file, publish_indices

DMI = "/psl/dmi.had.long.csv"
GOOD = index_file("DMI")
ONE_INDEX = {"kind": "indices", "files": ["dmi.had.long.csv"]}


def test_both_indices_arrive_once(server, fetch):
    publish_indices(server)
    fetched = fetch(kind="indices")
    assert fetched.failure is None
    assert [(d.name, set(d.indices["index"]), len(d.indices)) for d in fetched.downloads] == [
        ("nino34.long.anom.csv", {"nino34"}, 171),
        ("dmi.had.long.csv", {"dmi"}, 171),
    ]
    assert fetch(kind="indices").downloads == []
    server.pages[DMI] = index_file("DMI", last="2024-04")
    assert [download.name for download in fetch(kind="indices").downloads] == ["dmi.had.long.csv"]


def test_one_index_failing_leaves_the_other(server, fetch):
    server.pages[DMI] = GOOD
    fetched = fetch(kind="indices")
    assert len(fetched.downloads) == 1
    assert "nino34.long.anom.csv: the server answered 404" in fetched.failure


@pytest.mark.parametrize(
    ("validator", "condition", "value"),
    [("ETag", "If-None-Match", '"v1"'), ("Last-Modified", "If-Modified-Since", "Sat, 30 Mar 2024 10:00:00 GMT")],
)
def test_a_second_request_is_conditional(server, fetch, validator, condition, value):
    server.pages[DMI] = Reply(GOOD, headers={validator: value})
    fetch(**ONE_INDEX)
    again = fetch(**ONE_INDEX)
    assert (again.downloads, again.failure) == ([], None)
    assert [request.headers.get(condition) for request in server.requests] == [None, value]


def test_a_failure_is_not_remembered_as_fetched(server, fetch):
    server.pages[DMI] = [Reply("<html>Down</html>", headers={"ETag": '"v1"'}), Reply(GOOD, headers={"ETag": '"v1"'})]
    assert fetch(**ONE_INDEX).failure
    assert len(fetch(**ONE_INDEX).downloads) == 1


def test_passing_faults_are_tried_again_with_growing_pauses(server, fetch, pauses):
    server.pages[DMI] = [Reply(status=502), Reply(GOOD[:50], length=len(GOOD)), GOOD]
    assert len(fetch(**ONE_INDEX).downloads) == 1
    assert pauses == [1, 2]


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        (Reply(status=503), "the server answered 503 (3 tries)", 3),
        (Reply(status=429, headers={"Retry-After": "2"}), "come back in 2 s", 3),
        (Reply(status=503, headers={"Retry-After": "3600"}), "come back in 3600 s", 1),
        (Reply(status=503, headers={"Retry-After": "soon"}), "503 (3 tries)", 3),
        (Reply(status=403), "the server answered 403", 1),
        (Reply(status=407), "The proxy wants a login", 1),
        (Reply(status=304), "the server answered 304", 1),
        (Reply("<!DOCTYPE html><html>Maintenance</html>"), "a web page, not data", 1),
        (Reply(""), "holds no index values", 1),
        (Reply(GOOD[:-3], length=len(GOOD)), "cut off", 3),
        (Reply(GOOD[:-3], length=None), "cut off", 1),
        (Reply(gzip.compress(GOOD.encode())[:-200], length=None, headers={"Content-Encoding": "gzip"}), "cut off", 1),
        (Reply(b"20\r\nDate, DMI\n", length=None, headers={"Transfer-Encoding": "chunked"}), "cut off", 3),
        (Reply(GOOD, length=10**9), "larger than 1 MB", 1),
        (Reply(b"\n" * 2_000_000, length=None), "larger than 1 MB", 1),
        (Reply(gzip.compress(b"\n" * 2_000_000), headers={"Content-Encoding": "gzip"}), "larger than 1 MB", 1),
        (Reply(status=302, headers={"Location": DMI}), "redirects more than 5 times", 6),
        (Reply(status=302, headers={"Location": "file:///dmi.csv"}), "less safe protocol", 1),
    ],
)
def test_a_bad_answer_is_a_failure_after_bounded_tries(server, fetch, reply, cause, requests):
    server.pages[DMI] = reply
    fetched = fetch(**ONE_INDEX, max_megabytes=1)
    assert cause in fetched.failure
    assert (fetched.downloads, len(server.requests)) == ([], requests)


def test_a_packed_or_redirected_answer_is_read(server, fetch):
    server.pages[DMI] = Reply(status=301, headers={"Location": "/moved"})
    server.pages["/moved"] = Reply(gzip.compress(GOOD.encode()), headers={"Content-Encoding": "gzip"})
    assert fetch(**ONE_INDEX).downloads[0].data == GOOD.encode()


def test_retry_after_is_honoured_as_seconds_and_as_a_date(server, fetch, pauses):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=90), usegmt=True)
    server.pages[DMI] = [*(Reply(status=429, headers={"Retry-After": wait}) for wait in ("7", later)), GOOD]
    assert fetch(**ONE_INDEX).failure is None
    assert pauses == [7, pytest.approx(80, abs=10)]


def test_a_long_retry_after_stops_the_whole_source(server, fetch):
    server.pages["/psl/nino34.long.anom.csv"] = Reply(status=429, headers={"Retry-After": "30"})
    assert "come back in 30 s" in fetch(kind="indices", deadline_seconds=20).failure
    assert len(server.requests) == 1


def test_a_silent_server_is_tried_twice(server, fetch):
    server.pages[DMI] = Reply(GOOD, wait=60)
    assert "no answer within 0.2 s (2 tries)" in fetch(**ONE_INDEX, timeout_seconds=0.2).failure


def test_a_trickle_meets_the_deadline(server, fetch):
    server.pages[DMI] = Reply(GOOD, drip=0.02)
    assert "0.5 seconds are used up" in fetch(**ONE_INDEX, deadline_seconds=0.5).failure


def test_a_closed_port(fetch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        failure = fetch(**ONE_INDEX, url=f"http://127.0.0.1:{closed.getsockname()[1]}/").failure
    assert "the server cannot be reached (3 tries)" in failure


def test_the_setting_outranks_the_environment(server, other_server, fetch):
    other_server.pages["/dmi.had.long.csv"] = GOOD
    assert fetch(**ONE_INDEX, url=other_server.url).failure is None
    assert server.requests == []


def test_a_wrong_address_in_the_environment_is_a_failure(fetch, monkeypatch):
    monkeypatch.setenv("MUSIM_INDICES_URL", "nowhere")
    assert fetch(kind="indices").failure.startswith("MUSIM_INDICES_URL: ")
