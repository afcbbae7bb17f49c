"""A request after every run that published, to a service that raises the alarm when the requests stop."""

import os

import requests

from musim.translations.text import Text

TIMEOUT = 10


def beat(url_env: str | None) -> str | None:
    """Request the watchdog's address, and return what went wrong, if anything, without quoting that secret."""
    if url_env is None:
        return None
    url = os.environ.get(url_env)
    if not url:
        return Text("summary.no_heartbeat", name=url_env)
    reason: str | None
    try:
        with requests.get(url, timeout=TIMEOUT, stream=True) as response:
            reason = None if response.ok else Text("summary.heartbeat_status", status=response.status_code)
    except (requests.RequestException, ValueError) as error:
        reason = type(error).__name__
    return reason and Text("summary.heartbeat_failed", reason=reason, name=url_env)
