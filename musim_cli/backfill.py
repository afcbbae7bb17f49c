"""`musim backfill`"""

from typing import Annotated

import typer

from musim_cli.common.project import HERE, ProjectOption, finish


def command(
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first origin to make hindcasts from.")],
    last: Annotated[str, typer.Option("--to", metavar="YYYY-MM", help="The last origin to make hindcasts from.")],
    project: ProjectOption = HERE,
) -> None:
    """Make hindcasts from past origins, for a track record. Resumes if stopped."""
    from flows.runtime.session import prefect_session, run_flow
    from tasks.context.project import Project

    opened = Project.at(project)
    opened.check_origins({"--from": first, "--to": last})
    with prefect_session(opened.root):
        from flows.backfill import backfill

        summary = run_flow(opened.root, lambda: backfill(first, last, str(opened.root)))
    finish(summary)
