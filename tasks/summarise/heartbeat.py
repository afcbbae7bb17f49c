"""A request after every run that published, to a service that raises the alarm when the requests stop."""

import os

import requests

TIMEOUT = 10


def beat(url_env: str | None) -> str | None:
    """Request the watchdog's address, and return what went wrong, if anything, without quoting that secret."""
    if url_env is None:
        return None
    url = os.environ.get(url_env)
    if not url:
        return f"No heartbeat was sent: the environment variable {url_env} is not set."
    try:
        with requests.get(url, timeout=TIMEOUT, stream=True) as response:
            reason = None if response.ok else f"it answered {response.status_code}"
    except (requests.RequestException, ValueError) as error:
        reason = type(error).__name__
    return reason and f"The heartbeat failed ({reason}). Check the address in {url_env}."
