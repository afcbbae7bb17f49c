"""What the commands on a project share."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from musim_cli.common import console

if TYPE_CHECKING:
    from tasks.context.summary import Summary

ProjectOption = Annotated[Path, typer.Option("--project", metavar="DIR", help="The project's folder.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, for another program.")]
LanguageOption = Annotated[Literal["id", "en"], typer.Option(help="The language of alerts and the bulletin.")]
HERE = Path()


def finish(summary: "Summary") -> None:
    """Print a run's summary, and end with its exit status."""
    console.show(summary.headline())
    for line in summary.faults():
        console.inform(line)
    for line in summary.results():
        console.show(line)
    if summary.server_gone:  # A normal exit would wait minutes while Prefect offers it every event again.
        os._exit(summary.exit_status)
    raise typer.Exit(summary.exit_status)
