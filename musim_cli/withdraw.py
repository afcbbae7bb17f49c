"""`musim withdraw`"""

from typing import Annotated

import typer

from musim.translations.text import Text
from musim_cli.common.console import show
from musim_cli.common.project import HERE, ProjectOption

_WHICH = "The file's path inside inbox/, whether or not it is still there, or its number in `musim inputs`."


def command(
    which: Annotated[str, typer.Argument(metavar="FILE|NUMBER", help=_WHICH)],
    undo: Annotated[bool, typer.Option("--undo", help="Restore it.")] = False,
    every_version: Annotated[bool, typer.Option("--all", help="Also its earlier versions.")] = False,
    project: ProjectOption = HERE,
) -> None:
    """Take back a file or a download. Nothing leaves the store."""
    from tasks.admin.inputs import withdraw
    from tasks.context.project import Project

    done = withdraw(Project.at(project), which, undo=undo, every_version=every_version)
    number = done.meant.arrival
    for arrival in done.changed or [done.meant]:
        named = {"number": arrival.arrival, "file": arrival.path}
        if done.changed:
            show(Text("inputs.restored", **named) if undo else Text("inputs.withdrawn", **named))
        else:
            show(Text("inputs.already_standing", **named) if undo else Text("inputs.already_withdrawn", **named))
    if any(arrival.holds == "observations" for arrival in done.changed):
        show(Text("inputs.effect", gone=done.gone, back=done.back, other=done.other))
    if done.earlier and not undo:
        numbers = ", ".join(str(arrival.arrival) for arrival in done.earlier)
        show(Text("inputs.earlier_versions", numbers=numbers, number=number))
    if done.changed and not undo:
        show(Text("inputs.how_to_undo", which=f"{number} --all" if every_version else str(number)))
    if done.changed:
        show(Text("inputs.next"))
