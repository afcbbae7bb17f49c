"""`musim run`"""

from typing import Annotated

import typer

from musim_cli.common.project import HERE, ProjectOption, finish


def command(
    origin: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Forecast from this month, not the latest reported.")
    ] = None,
    project: ProjectOption = HERE,
) -> None:
    """Ingest, refit, score, monitor, publish and notify."""
    from flows.runtime.session import prefect_session, run_flow
    from tasks.context.project import Project

    opened = Project.at(project)
    opened.check_origins({"--origin": origin})
    with prefect_session(opened.root):
        from flows.monthly import monthly

        summary = run_flow(opened.root, lambda: monthly(str(opened.root), origin))
    finish(summary)
