"""Everything that a user's program may rely on, one fact a line.

`python -m tests.promises.public_interface` adds what is new to the pinned list, and never takes a line away.
"""

import inspect
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import musim
from flows.backfill import backfill
from flows.monthly import monthly
from musim.reports.feeds.catalogue import FEEDS
from musim.settings.loading import sections_in
from musim.settings.project import Settings
from musim_cli.main import app

PINNED = Path(__file__).with_name("public_interface.txt")


def commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")


def functions():
    yield from (f"name musim.{name}" for name in musim.__all__)
    for function in (musim.read, musim.forecast, musim.compare, musim.fill, monthly.fn, backfill.fn):
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            position = f" at {place}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else ""
            yield f"argument {function.__name__} {parameter.name}{position}"


def settings(section: type[BaseModel] = Settings, prefix=""):
    for name, field in section.model_fields.items():
        yield f"setting {prefix}{name}"
        for inner in sections_in(field.annotation):
            yield from settings(inner, f"{prefix}{name}.")


def columns():
    yield from (f"column {feed.table.name} {c.name} {c.type}" for feed in FEEDS for c in feed.table.columns)


def present():
    return {*commands(), *functions(), *settings(), *columns()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | present())), encoding="utf-8")
