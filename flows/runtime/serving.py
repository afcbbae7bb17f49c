"""Serving the monthly flow on the project's schedule."""

import asyncio
import os
import re
import signal
from collections.abc import Callable
from contextlib import ExitStack, suppress

from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from flows.monthly import monthly
from flows.runtime.proxies import keep_loopback_direct
from flows.runtime.server import own_server
from flows.runtime.session import SERVER_LOG, configured_server, is_about_the_server, unreachable, using_server
from musim.disk import checksum
from musim.translations.text import Text
from tasks.context.project import Project
from tasks.context.serving_lock import serving


def serve(project: Project, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is given the address of Prefect's UI once the schedule is active."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ["PYTHONSAFEPATH"] = "1"  # Or each run would import from the working folder first.
    with serving(project), ExitStack() as stack, suppress(KeyboardInterrupt):
        keep_loopback_direct(project.settings, configured_server())
        server = None
        if not configured_server():
            server = stack.enter_context(own_server(project.root / SERVER_LOG, port, temporary=False))
            server.wait_until_ready()
            stack.enter_context(using_server(server.url))
        address = server.url if server else str(get_current_settings().ui_url)
        try:
            asyncio.run(_poll(project, lambda: announce(address)))
        except Exception as error:
            if server and not server.alive:
                raise server.fault(Text("running.server_stopped")) from error
            if is_about_the_server(error):
                raise unreachable(project.root) from error
            raise


def deployment_name(project: Project) -> str:
    """The deployment's name: the same after a restart, and different for two projects on one server."""
    label = re.sub(r"[^a-z0-9]+", "-", project.root.name.lower()).strip("-")
    return f"{label or 'project'}-{checksum(str(project.root).encode())[:6]}"


async def _poll(project: Project, ready: Callable[[], None]) -> None:
    settings, name = project.settings, deployment_name(project)
    # By default Prefect pauses the schedule on the way out, and a restart would find it paused.
    runner = Runner(name=name, limit=1, pause_on_shutdown=False)
    deployment = await runner.aadd_flow(
        monthly,
        name=name,
        schedule=Cron(settings.schedule.cron, timezone=settings.timezone),
        paused=False,
        parameters={"project": str(project.root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    async with get_client() as client:  # One run now takes in whatever came while nothing was serving.
        await client.create_flow_run_from_deployment(deployment, tags=["catch-up"])
    ready()
    await runner.start()
