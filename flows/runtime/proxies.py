"""Keeping Prefect's traffic on loopback away from an office's proxy, which the sources must still use."""

import os
import urllib.request
from collections.abc import Iterator
from urllib.parse import urlsplit

from musim.settings.project import Settings
from musim.settings.sources import UrlSource

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def keep_loopback_direct(settings: Settings, prefect_url: str | None) -> None:
    """Exempt Prefect's server from whatever proxy is set, for this process and those that it starts.

    httpx and websockets honour only NO_PROXY. But once that is set, Python no longer looks at the proxy in Windows'
    registry or macOS's settings, so such a proxy is first copied into the environment, with the exceptions that it
    makes for this project's hosts.
    """
    proxies = urllib.request.getproxies()
    exempt = [host for host in proxies.pop("no", "").split(",") if host]
    if not proxies or exempt == ["*"]:
        return
    server = _host(prefect_url)
    if not urllib.request.getproxies_environment():
        hosts = {server, *map(_host, _addresses(settings))} - {""}
        exempt += sorted(host for host in hosts if urllib.request.proxy_bypass(host))
        os.environ.update({f"{scheme}_proxy": address for scheme, address in proxies.items()})
    listed = ",".join(dict.fromkeys([*exempt, LOOPBACK[0], *[server] * (server in LOOPBACK)]))
    os.environ.update(no_proxy=listed, NO_PROXY=listed)


def _addresses(settings: Settings) -> Iterator[str | None]:
    """The addresses that the project sends requests to."""
    for source in settings.sources:
        yield source.url if isinstance(source, UrlSource) else source.url or os.environ.get(source.URL_VARIABLE)
    for variable in (settings.schedule.heartbeat_url_env, *(channel.url_env for channel in settings.channels)):
        yield os.environ.get(variable or "")
    yield from (destination.options.get("endpoint_url") for destination in settings.destinations)


def _host(url: str | None) -> str:
    """The host of an http(s) address, or nothing. In Apprise's other schemes that place may hold a token."""
    if not url or not url.startswith(("http://", "https://")):
        return ""
    try:
        return urlsplit(url).hostname or ""
    except ValueError:  # Whatever uses the address reports that it is malformed.
        return ""
