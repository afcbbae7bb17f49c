"""`musim backfill`"""

from typing import Annotated

import typer

from musim.errors import SettingError
from musim_cli.common.project import HERE, ProjectOption, finish


def command(
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first origin to make hindcasts from.")],
    last: Annotated[str, typer.Option("--to", metavar="YYYY-MM", help="The last origin to make hindcasts from.")],
    months: Annotated[
        str | None, typer.Option(metavar="6,7,8", help="Only origins in these calendar months, to verify one season.")
    ] = None,
    project: ProjectOption = HERE,
) -> None:
    """Make hindcasts from past origins, for a track record. Resumes if stopped."""
    from flows.runtime.session import prefect_session, run_flow
    from tasks.context.project import Project

    opened = Project.at(project)
    opened.check_origins({"--from": first, "--to": last})
    chosen = None if months is None else _calendar_months(months)
    with prefect_session(opened.root):
        from flows.backfill import backfill

        summary = run_flow(opened.root, lambda: backfill(first, last, str(opened.root), chosen))
    finish(summary)


def _calendar_months(text: str) -> list[int]:
    words = text.replace(";", ",").split(",")
    if not all(word.strip().isdecimal() and 1 <= int(word) <= 12 for word in words):
        raise SettingError.of("--months", "terminal.not_months", text=text)
    return sorted({int(word) for word in words})
