"""`musim fill`: the series with its gaps reconstructed and marked."""

from pathlib import Path
from typing import Annotated

import typer

from musim.translations.text import Text
from musim_cli.common import console
from musim_cli.common.file_options import Inputs, reads_files


@reads_files
def command(
    inputs: Inputs,
    model: Annotated[str, typer.Option(help="auto, arima, or orders such as arima(1,0,0)(0,1,1).")] = "auto",
    out: Annotated[Path | None, typer.Option(help="Write CSV, xlsx, JSON or Parquet, by the ending.")] = None,
) -> None:
    """Estimate each gap from the values on both sides, with limits and the flag `filled`."""
    from musim.filling import fill
    from musim_cli.common.output import check_out, emit

    check_out(out)
    loaded = inputs.load()
    table = fill(
        loaded.table, model, variables=loaded.variables, frequency=loaded.frequency, keep_suspect=inputs.keep_suspect
    )
    if table.empty:
        raise typer.Exit(1)
    emit(table, out)
    filled, left = int((table["model"] != "").sum()), int(table["value"].isna().sum())
    console.inform(
        Text("comparing.filled", filled=filled, missing=filled + left) if filled + left else Text("comparing.no_gaps")
    )
    if left and not filled:
        raise typer.Exit(1)
