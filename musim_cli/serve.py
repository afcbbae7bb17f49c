"""`musim serve`"""

from typing import Annotated

import typer

from musim.translations.text import Text
from musim_cli.common import console
from musim_cli.common.project import HERE, ProjectOption


def command(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="The port of Musim's own Prefect server.")] = None,
    project: ProjectOption = HERE,
) -> None:
    """Run now, and then on the schedule in musim.toml."""
    from tasks.context.project import Project

    opened = Project.at(project)
    settings = opened.settings

    def announce(address: str) -> None:
        schedule = {"cron": settings.schedule.cron, "zone": settings.timezone}
        next_run = f"{settings.next_run():%Y-%m-%d %H:%M}"
        console.show(Text("terminal.serving", folder=opened.root, next=next_run, address=address, **schedule))

    from flows.runtime.serving import serve

    serve(opened, port or settings.schedule.port, announce)
    console.show(Text("terminal.stopped"))
