"""The ways a download fails, in words of our own: a library's message would quote the address, and a token with it."""

import re

import requests
import urllib3

from musim.errors import InputError, MusimError
from musim.translations.text import Text


class RetryableError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, retry_after: float | None = None, *, timed_out: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.retry_after, self.timed_out = cause, retry_after, timed_out


class GivenUp(InputError):
    """Nothing more is asked of this source in this run."""


class Refused(InputError):
    """The server answered with an error that trying again would not mend."""

    def __init__(self, place: str, status: int, said: str, remedy: str) -> None:
        words = "" if is_web_page(said.encode()) else " ".join(filter(str.isprintable, said.split()))[:200]
        cause = Text("sources.answered", status=status)
        super().__init__(place, Text("common.with_detail", text=cause, detail=words) if words else cause, remedy)
        self.status, self.said = status, said


def as_fault(error: Exception, place: str) -> MusimError:
    """Any exception as a `MusimError`, so that it costs only its file. Its traceback could hold a token."""
    if isinstance(error, MusimError):
        return error
    return InputError.of(place, "sources.unexpected", kind=type(error).__name__, reason=str(error))


def remedy_for(status: int) -> str:
    """What to do about an HTTP status."""
    if status == 407:
        return Text("sources.check_proxy_login")
    if status in (401, 403):
        return Text("sources.check_token")
    return Text("sources.check_address") if status in (404, 410) else Text("sources.check_settings")


def explain(error: Exception, place: str, timeout: float) -> Exception:
    """A network library's exception in Musim's words, as a `RetryableError` where another try may help."""
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return RetryableError(Text("sources.timed_out", seconds=timeout), timed_out=True)
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error):
        return InputError.of(place, "sources.certificate")
    if isinstance(error, requests.exceptions.ProxyError):
        return RetryableError(Text("sources.no_proxy"))
    if isinstance(error, requests.ConnectionError):
        return RetryableError(Text("sources.no_server"))
    if isinstance(error, ValueError):
        return InputError.of(place, "sources.invalid_address")
    return RetryableError(Text("sources.damaged"))


def is_web_page(data: bytes) -> bool:
    """Whether the bytes start as HTML or XML does."""
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*<[!?a-z]", data[:1000], re.IGNORECASE))


def web_page_fault(place: str) -> InputError:
    return InputError.of(place, "sources.web_page")


def cut_off_fault(place: str) -> InputError:
    return InputError.of(place, "sources.cut_off")


def check_text(data: bytes, place: str, *, measured: bool) -> None:
    """Refuse a web page or a cut-off download in place of plain text.

    With no length to go by, a cut shows only as an unfinished line.
    """
    if is_web_page(data):
        raise web_page_fault(place)
    if not measured and not data.rstrip(b"\x1a\x00").endswith((b"\n", b"\r")):
        raise cut_off_fault(place)
