"""The entry point: the commands, and how an expected fault ends."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from musim import MusimError, MusimWarning, __version__
from musim.errors import system_fault
from musim.translations.text import terminal_language
from musim_cli.common import console
from musim_cli.common.usage import is_usage_error, usage_fault

ON_FILES = ("read", "forecast", "compare", "fill")
ON_A_PROJECT = (
    "init",
    "demo",
    "run",
    "backfill",
    "serve",
    "status",
    "alerts",
    "inputs",
    "withdraw",
    "verify",
    "repair",
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _name in (*ON_FILES, *ON_A_PROJECT):
    app.command(_name)(import_module(f"musim_cli.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"musim {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Monthly forecasts, verification and drift alerts for a network of stations."""


def _call() -> None:
    """Run the command line. Typer's own refusals are in English, so in Indonesian they are reworded."""
    if terminal_language() == "en" or len(sys.argv) == 1:
        app()
    try:
        sys.exit(app(standalone_mode=False))
    except Exception as error:
        if not is_usage_error(error):
            raise
        console.fault(usage_fault(error))
        sys.exit(2)


def main() -> None:
    """Run the command. An expected fault ends it with a message, and no traceback."""
    # Musim's matrices are small: more BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    warnings.simplefilter("always", MusimWarning)
    warnings.showwarning = lambda message, *_, **__: console.warn(message)
    try:
        _call()
    except MusimError as error:
        console.fault(error)
        sys.exit(error.exit_status)
    except OSError as error:
        console.fault(system_fault(error))
        sys.exit(1)
