"""`musim verify`"""

import typer

from musim_cli.common.project import HERE, ProjectOption


def command(project: ProjectOption = HERE) -> None:
    """Check the store against its checksums."""
    from storage.integrity import inspect
    from tasks.context.project import Project

    found = inspect(Project.at(project).store)
    if not found.damage:
        print(f"The store is whole: {found.files:,} files of {found.runs:,} commits match their checksums.")
        return
    print(*(f"Damaged: {line}" for line in found.damage), sep="\n")
    print("Copy these files back from a backup. The store never changes a file, so any backup that has one will do.")
    raise typer.Exit(1)
