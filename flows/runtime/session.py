"""Running flows from the command line: on the configured Prefect server, or else on a temporary one."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from flows.runtime.proxies import keep_loopback_direct
from flows.runtime.server import own_server
from musim.errors import MusimError
from musim.settings.loading import load_settings
from musim.translations.text import Text

if TYPE_CHECKING:
    from tasks.context.summary import Summary

SERVER_LOG = Path(".musim", "prefect-server.log")


def configured_server() -> str | None:
    """The address of the user's own Prefect server, from PREFECT_API_URL or Prefect's profile."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def set_command_line_defaults() -> None:
    """Quieten Prefect and shorten its retries. It must be called before Prefect is imported."""
    # The summary is the run's voice on the terminal; Prefect's own lines go to its server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    # With Prefect's five, a server that has gone would hold a finished run for over five minutes.
    os.environ.setdefault("PREFECT_CLIENT_MAX_RETRIES", "2")


@contextmanager
def prefect_session(project: Path) -> Iterator[None]:
    """Give the block a Prefect server: the configured one, or else a temporary one."""
    set_command_line_defaults()
    keep_loopback_direct(load_settings(project), configured_server())
    with ExitStack() as stack:
        if not configured_server():
            server = stack.enter_context(own_server(project / SERVER_LOG))
            _import_flows()  # Seconds of work, while the server starts.
            server.wait_until_ready()
            stack.enter_context(using_server(server.url))
        yield


def _import_flows() -> None:
    """Import the flows, and spare the garbage collector their million objects, which all last until the end."""
    gc.disable()
    try:
        import_module("flows.monthly")
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def using_server(url: str) -> Iterator[None]:
    """Point Prefect at a server on loopback for the block."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: f"{url}/api"}):
        try:
            yield
        finally:  # While the server is still there to take them.
            APILogWorker.drain_all(timeout=10)
            EventsWorker.drain_all(timeout=10)


def run_flow(project: Path, call: Callable[[], "Summary"]) -> "Summary":
    """Call a flow. A server that goes away meanwhile costs only Prefect's record of the run."""
    from flows.runtime.final_state import finished

    summaries: list[Summary] = []
    token = finished.set(summaries)
    try:
        return call()
    except Exception as error:
        if not is_about_the_server(error):
            raise
        if summaries:
            summaries[-1].warnings.append(Text("running.server_gone"))
            summaries[-1].server_gone = True
            return summaries[-1]
        raise unreachable(project) from error
    finally:
        finished.reset(token)


def is_about_the_server(error: BaseException | None) -> bool:
    """Whether an exception means that Prefect's server did not answer."""
    from httpx import HTTPError

    return isinstance(error, HTTPError) or (type(error) is RuntimeError and is_about_the_server(error.__cause__))


def unreachable(project: Path) -> MusimError:
    """Report that Prefect's server does not answer, and return that fault."""
    from flows.runtime.unattended import report_failure
    from tasks.context.project import Project

    fault = MusimError.of("PREFECT_API_URL", "running.server_silent")
    report_failure(Project.at(project), fault)
    return fault
