"""`musim demo`"""

from pathlib import Path
from typing import Annotated

import typer

from musim.errors import SettingError
from musim_cli.common import console
from musim_cli.common.project import LanguageOption, finish

MARK = "# Musim's demo."
SETTINGS = f"""{MARK} Start a project of your own with `musim init`.

title = "Musim demo ({{simulated}})"
language = "{{language}}"
as_of = 2011-01-10  # The real sea temperatures end in 2010, so the demo runs as if it were then.
credits = [
    "Niño 1+2 sea surface temperature: NOAA National Weather Service, public domain",
    "SIM-1 to SIM-6: simulated stations (stasiun simulasi)",
]
"""
SIMULATED = {"en": "simulated stations", "id": "stasiun simulasi"}


def command(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new or empty folder.")] = Path("musim-demo"),
    language: LanguageOption = "id",
    project: Annotated[Path | None, typer.Option("--project", hidden=True)] = None,
) -> None:
    """Make a project of example data, and run it."""
    from flows.runtime.session import prefect_session, run_flow
    from musim.disk import write_whole

    folder = (project or folder).resolve()
    _check_unused(folder)
    write_whole(folder / "musim.toml", SETTINGS.format(language=language, simulated=SIMULATED[language]).encode())
    with prefect_session(folder):
        from musim_cli.demo.scenario import run_demo

        summary = run_flow(folder, lambda: run_demo(folder, console.inform))
    finish(summary)


def _check_unused(folder: Path) -> None:
    """Simulated data must never get into someone's real project. An earlier demo may be run again."""
    settings = folder / "musim.toml"
    is_demo = settings.is_file() and settings.read_bytes().startswith(MARK.encode())
    if not is_demo and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise SettingError(str(folder), "it is in use", "Name a new or empty folder for the demo")
