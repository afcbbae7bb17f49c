"""`musim init`"""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from musim.errors import SettingError
from musim.translations.text import Text
from musim_cli.common import console
from musim_cli.common.project import HERE, LanguageOption


def command(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where; by default here.")] = None,
    wmo: Annotated[
        str | None, typer.Option(metavar="IDS", help="Fetch BMKG's monthly reports: 96745,96749 or indonesia.")
    ] = None,
    language: LanguageOption = "id",
    project: Annotated[Path, typer.Option("--project", hidden=True)] = HERE,
) -> None:
    """Start a project: a commented musim.toml and an inbox."""
    from musim.disk import write_whole
    from musim.settings.sources import wmo_source_text

    folder = folder or project
    path = folder / "musim.toml"
    if path.exists():
        raise SettingError.of(str(path), "terminal.exists")
    text = files("musim_cli").joinpath("musim.toml.template").read_text(encoding="utf-8").format(language=language)
    write_whole(path, (text if wmo is None else f"{text}\n{wmo_source_text(wmo)}").encode())
    (folder / "inbox").mkdir(exist_ok=True)
    run = "musim run" if folder == HERE else f'musim run --project "{folder}"'
    console.show(Text("terminal.made", path=path))
    console.show(Text("terminal.next_run" if wmo else "terminal.next_files", inbox=folder / "inbox", command=run))
