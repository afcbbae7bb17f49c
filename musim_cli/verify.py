"""`musim verify`"""

import typer

from musim.translations.text import Text
from musim_cli.common.console import show
from musim_cli.common.project import HERE, ProjectOption


def command(project: ProjectOption = HERE) -> None:
    """Check the store against its checksums."""
    from storage.integrity import inspect
    from tasks.context.project import Project

    found = inspect(Project.at(project).store)
    if not found.damage:
        show(Text("repair.whole", files=found.files, runs=found.runs))
        return
    for line in found.damage:
        show(Text("repair.damaged", line=line))
    show(Text("repair.copy_back"))
    raise typer.Exit(1)
