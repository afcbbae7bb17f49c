"""`musim read`: the observations that files hold."""

from pathlib import Path
from typing import Annotated

import typer

from musim_cli.common import console
from musim_cli.common.file_options import Inputs, reads_files


@reads_files
def command(
    inputs: Inputs,
    out: Annotated[
        Path | None, typer.Option(help="Write CSV, xlsx, JSON, Parquet or CPT (.tsv), by the ending.")
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show how each file was read.")] = False,
) -> None:
    """Show the monthly observations that files hold."""
    from musim_cli.common.output import CPT_ENDINGS, ENDINGS, check_out, emit, emit_cpt

    check_out(out, ENDINGS + CPT_ENDINGS)
    loaded = inputs.load(explain=explain)
    for held in loaded.held:
        console.warn(held)
    if out and out.suffix.lower() in CPT_ENDINGS:
        emit_cpt(loaded.table, loaded.stations, out)
    else:
        emit(loaded.table, out)
