"""`musim read`: the observations that files hold."""

from pathlib import Path
from typing import Annotated

import typer

from musim_cli.common import console
from musim_cli.common.file_options import Inputs, reads_files


@reads_files
def command(
    inputs: Inputs,
    out: Annotated[Path | None, typer.Option(help="Write CSV, xlsx, JSON or Parquet, by the ending.")] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show how each file was read.")] = False,
) -> None:
    """Show the monthly observations that files hold."""
    from musim_cli.common.output import check_out, emit

    check_out(out)
    loaded = inputs.load(explain=explain)
    for held in loaded.held:
        console.warn(held)
    emit(loaded.table, out)
