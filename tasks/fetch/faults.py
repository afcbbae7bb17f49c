"""The ways a download fails, in words of our own: a library's message would quote the address, and a token with it."""

import re

import requests
import urllib3

from musim.errors import InputError, MusimError

NEXT_RUN = "The next run fetches what is missing"


class RetryableError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, retry_after: float | None = None, *, timed_out: bool = False) -> None:
        super().__init__(cause)
        self.retry_after, self.timed_out = retry_after, timed_out


class GivenUp(InputError):
    """Nothing more is asked of this source in this run."""


class Refused(InputError):
    """The server answered with an error that trying again would not mend."""

    def __init__(self, place: str, status: int, said: str, remedy: str) -> None:
        words = "" if is_web_page(said.encode()) else " ".join(filter(str.isprintable, said.split()))[:200]
        super().__init__(place, f"the server answered {status}" + (f" ({words})" if words else ""), remedy)
        self.status, self.said = status, said


def as_fault(error: Exception, place: str) -> MusimError:
    """Any exception as a `MusimError`, so that it costs only its file. Its traceback could hold a token."""
    if isinstance(error, MusimError):
        return error
    return InputError(place, f"it stopped on an unexpected {type(error).__name__}: {error}", "Report this fault")


def remedy_for(status: int) -> str:
    """What to do about an HTTP status."""
    if status in (401, 403):
        return "Check the token, and that the service lets this machine in"
    return "Check the address" if status in (404, 410) else "Check the source's settings"


def explain(error: Exception, place: str, timeout: float) -> Exception:
    """A network library's exception in Musim's words, as a `RetryableError` where another try may help."""
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return RetryableError(f"no answer within {timeout:.3g} s", timed_out=True)
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error):
        remedy = "If your office inspects HTTPS, name its certificate file in REQUESTS_CA_BUNDLE"
        return InputError(place, "the server's certificate is not trusted", remedy)
    if isinstance(error, requests.exceptions.ProxyError):
        return RetryableError("the proxy cannot be reached")
    if isinstance(error, requests.ConnectionError):
        return RetryableError("the server cannot be reached")
    if isinstance(error, ValueError):
        return InputError(place, "the address or the answer's headers are not valid", "Check the address")
    return RetryableError("the download was cut off or damaged")


def is_web_page(data: bytes) -> bool:
    """Whether the bytes start as HTML or XML does."""
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*<[!?a-z]", data[:1000], re.IGNORECASE))


def web_page_fault(place: str) -> InputError:
    return InputError(place, "the server sent a web page, not data", f"Open the address in a browser. {NEXT_RUN}")


def cut_off_fault(place: str) -> InputError:
    return InputError(place, "the download was cut off", NEXT_RUN)


def check_text(data: bytes, place: str, *, measured: bool) -> None:
    """Refuse a web page or a cut-off download in place of plain text.

    With no length to go by, a cut shows only as an unfinished line.
    """
    if is_web_page(data):
        raise web_page_fault(place)
    if not measured and not data.rstrip(b"\x1a\x00").endswith((b"\n", b"\r")):
        raise cut_off_fault(place)
