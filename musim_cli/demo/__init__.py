"""`musim demo`"""

from pathlib import Path
from typing import Annotated

import typer

from musim.errors import SettingError
from musim.translations import Language
from musim.translations.text import Text, say, terminal_language
from musim_cli.common.project import finish

MARK = "# Musim's demo."
SETTINGS = f"""{MARK} Start a project of your own with `musim init`.

title = "{{title}}"
language = "{{language}}"
as_of = 2010-09-10  # The El Niño record ends in 2010, so the demo runs as if it were then.
credits = ["{{credit}}"]

[bulletin]
reach_km = 35  # The posts are about 16 km apart.
"""


def command(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new or empty folder.")] = Path("musim-demo"),
    language: Annotated[
        Language | None, typer.Option(help="The language of alerts and the bulletin; by default the terminal's.")
    ] = None,
    project: Annotated[Path | None, typer.Option("--project", hidden=True)] = None,
) -> None:
    """Make a project of a simulated province, and run it."""
    from flows.runtime.session import prefect_session, run_flow
    from musim.disk import write_whole

    folder = (project or folder).resolve()
    _check_unused(folder)
    spoken = language or terminal_language()
    words = {"title": say(Text("demo.title"), spoken), "credit": say(Text("demo.credit"), spoken)}
    write_whole(folder / "musim.toml", SETTINGS.format(language=spoken, **words).encode())
    with prefect_session(folder):
        from musim_cli.demo.scenario import run_demo

        summary = run_flow(folder, lambda: run_demo(folder))
    finish(summary)


def _check_unused(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier demo: simulated data must never get into a real project."""
    settings = folder / "musim.toml"
    is_demo = settings.is_file() and settings.read_bytes().startswith(MARK.encode())
    if not is_demo and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise SettingError.of(str(folder), "demo.in_use")
