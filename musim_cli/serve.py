"""`musim serve`"""

from typing import Annotated

import typer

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
        print(f"Serving {opened.root} on the schedule '{settings.schedule.cron}' ({settings.timezone}).")
        print(f"One run starts now, and the next at {settings.next_run():%Y-%m-%d %H:%M}.")
        print(f"Prefect's UI: {address}\nStop with Ctrl+C.", flush=True)

    from flows.runtime.serving import serve

    serve(opened, port or settings.schedule.port, announce)
    print("Stopped.")
