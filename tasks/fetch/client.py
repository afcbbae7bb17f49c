"""GET with every limit that a run left alone at night needs: time, tries, size, and where a token may go.

urllib3's own Retry is not used: it does not cover the body, and sleeps as long as a server asks, past any deadline.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from musim import __version__
from musim.errors import InputError
from musim.settings.sources import Fetching
from musim.translations.text import Text
from tasks.context.retry_after import seconds_to_wait
from tasks.fetch.faults import GivenUp, Refused, RetryableError, explain, remedy_for
from tasks.fetch.token import Token

# Judgements: seconds before the first retry, which then doubles, and the longest Retry-After that is waited for.
FIRST_PAUSE = 1.0
LONGEST_PAUSE = 120.0
MOST_REDIRECTS = 5
# Files that may fail one after another before the server is given up for this run.
FAILURES_IN_A_ROW = 3
RETRYABLE_STATUSES = frozenset({408, 425, 429, 500, 502, 503, 504})
REDIRECTS = frozenset({301, 302, 303, 307, 308})
CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


@dataclass(frozen=True)
class Answer:
    """A server's answer. `measured` says whether it marked the body's end, without which a cut cannot be seen."""

    url: str
    data: bytes
    validators: dict[str, str]
    next_link: str | None = None
    measured: bool = True
    unchanged: bool = False


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Follow no redirect: requests would read its body whole, and pass most headers to the next host."""


class Client:
    """One source's HTTP session, with its limits and its count of failures."""

    def __init__(self, limits: Fetching, token: Token | None = None) -> None:
        self.token = token or Token()
        self._limits = limits
        self._ends = time.monotonic() + limits.deadline_seconds
        self._failures = 0
        self._session = _Session()
        self._session.headers["User-Agent"] = f"musim/{__version__}"
        self._session.auth = lambda request: request  # Or else a .netrc file would replace the token.

    def close(self) -> None:
        self._session.close()

    def place(self, url: str) -> str:
        """How a message names an address."""
        return self.token.hide(url).partition("?")[0]

    def get(self, url: str, validators: Mapping[str, str] | None = None) -> Answer:
        """The whole body, or `unchanged` if the validators of an earlier answer still hold.

        Once one address has used up its tries, the following ones get one each, and the third failure in a row gives
        the server up: a dead server costs seconds, however many files were wanted.
        """
        if self._failures >= FAILURES_IN_A_ROW:
            raise GivenUp.of(self.place(url), "sources.given_up", count=self._failures)
        conditions = {CONDITIONS[name]: value for name, value in (validators or {}).items() if name in CONDITIONS}
        tries = 0
        while True:
            tries += 1
            try:
                answer = self._follow(url, conditions)
            except RetryableError as fault:
                self._pause_or_fail(url, fault, tries)
            else:
                self._failures = 0
                return answer

    def link(self, base: str, target: str) -> str:
        """Where a redirect or a next-page link leads, if it is safe to go there."""
        try:
            url = requests.Request("GET", urljoin(base, target)).prepare().url or ""
            leaks = self.token.would_leak(url)
        except ValueError as error:
            raise InputError.of(self.place(base), "sources.invalid_link") from error
        if urlsplit(url).scheme not in ("https", urlsplit(base).scheme):
            raise InputError.of(self.place(base), "sources.unsafe_link")
        if leaks:
            raise InputError.of(self.place(base), "sources.token_would_leak", host=urlsplit(url).netloc)
        return url

    def _pause_or_fail(self, url: str, fault: RetryableError, tries: int) -> None:
        self._time_left(url)
        allowed = 0 if self._failures else min(self._limits.retries, 1 if fault.timed_out else 10)
        pause = min(FIRST_PAUSE * 2 ** (tries - 1), 30) if fault.retry_after is None else fault.retry_after
        if fault.retry_after and (tries > self._limits.retries or pause > min(LONGEST_PAUSE, self._time_left(url))):
            raise GivenUp.of(self.place(url), "sources.come_back", cause=fault.cause, seconds=pause) from None
        if tries > allowed and not fault.retry_after:
            self._failures += 1
            cause = Text("sources.tries", cause=fault.cause, count=tries) if tries > 1 else fault.cause
            raise InputError(self.place(url), cause, Text("sources.check_connection")) from None
        time.sleep(min(pause, self._time_left(url)))

    def _time_left(self, url: str) -> float:
        left = self._ends - time.monotonic()
        if left <= 0:
            raise GivenUp.of(self.place(url), "sources.deadline", seconds=self._limits.deadline_seconds)
        return left

    def _follow(self, url: str, conditions: Mapping[str, str]) -> Answer:
        for _ in range(MOST_REDIRECTS + 1):
            headers = {**conditions, **self.token.headers_for(url)}
            timeout = min(self._limits.timeout_seconds, self._time_left(url))
            try:
                with self._session.get(url, headers=headers, timeout=timeout, stream=True) as response:
                    if response.status_code not in REDIRECTS or "Location" not in response.headers:
                        return self._answer(url, response, conditional=bool(conditions))
            except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
                raise explain(error, self.place(url), timeout) from None
            url = self.link(url, response.headers["Location"])
        raise InputError.of(self.place(url), "sources.redirects", count=MOST_REDIRECTS)

    def _answer(self, url: str, response: requests.Response, *, conditional: bool) -> Answer:
        status, headers = response.status_code, response.headers
        if status == 304 and conditional:
            return Answer(url, b"", {}, unchanged=True)
        if status in RETRYABLE_STATUSES:
            raise RetryableError(
                Text("sources.answered", status=status), seconds_to_wait(headers.get("Retry-After", ""))
            )
        data = self._body(url, response)
        if status != 200:
            self._failures += status in (401, 403, 407)  # A wrong token or login is wrong for every file.
            said = self.token.hide_bytes(data).decode("utf-8", errors="replace")
            raise Refused(self.place(url), status, said, remedy_for(status))
        validators = {name: self.token.hide(headers[name]) for name in CONDITIONS if name in headers}
        measured = "Content-Length" in headers or "chunked" in headers.get("Transfer-Encoding", "").lower()
        return Answer(url, data, validators, response.links.get("next", {}).get("url"), measured)

    def _body(self, url: str, response: requests.Response) -> bytes:
        """Read the body within the size limit, counting unpacked bytes.

        It takes what has arrived, not a fixed amount, so that a trickle meets the deadline.
        """
        declared = response.headers.get("Content-Length", "")
        self.check_size(url, int(declared) if declared.isdecimal() else 0)
        body = bytearray()
        while piece := response.raw.read1(1 << 16, decode_content=True):
            body += piece
            self.check_size(url, len(body))
            self._time_left(url)
        return bytes(body)

    def check_size(self, url: str, size: int) -> None:
        """Refuse a download over `max_megabytes`."""
        if size > self._limits.max_megabytes * 1e6:
            raise InputError.of(self.place(url), "sources.too_large", megabytes=self._limits.max_megabytes)
