"""Where a command's table goes: to the terminal, or unrounded into the file that `--out` names."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from musim.disk import replacing
from musim.errors import MusimError, SettingError, system_reason
from musim.translations.text import Text
from musim_cli.common import console

if TYPE_CHECKING:
    import pandas as pd

ENDINGS = (".csv", ".xlsx", ".json", ".parquet")
CPT_ENDINGS = (".tsv", ".cpt")


def check_out(out: Path | None, endings: tuple[str, ...] = ENDINGS) -> None:
    """Refuse a file that could not be written, before any work is spent on it."""
    if out is None:
        return
    if out.is_dir():
        raise SettingError.of(f"--out {out}", "reading.out_is_folder", example=out / f"result{endings[0]}")
    if out.suffix.lower() not in endings:
        raise SettingError.of(f"--out {out}", "reading.unknown_ending", endings=", ".join(endings))


def emit(table: "pd.DataFrame", out: Path | None) -> None:
    """Print the table, or write it in the format that the ending of `out` names."""
    if out is None:
        print(render(table))
        return
    check_out(out)
    _save(out, len(table), lambda path: _write(table, path, out.suffix.lower()))


def emit_cpt(table: "pd.DataFrame", stations: "pd.DataFrame", out: Path) -> None:
    """Write observations in CPT's station format, and name the stations whose position CPT will ask for."""
    from musim.readers.context import some
    from musim.reports.cpt import cpt_text

    text = cpt_text(table, stations, str(out))
    placed = set(stations.dropna(subset=["latitude", "longitude"])["station"])
    if unplaced := sorted(set(table["station"]) - placed):
        console.warn(Text("reading.cpt_without_positions", stations=some(unplaced)))
    _save(out, len(table), lambda path: path.write_text(text, encoding="utf-8"))


def _save(out: Path, rows: int, write: Callable[[Path], object]) -> None:
    try:
        with replacing(out) as partial:
            write(partial)
    except OSError as error:
        raise MusimError.of(str(out), "reading.cannot_write", reason=system_reason(error)) from error
    console.inform(Text("reading.wrote_one" if rows == 1 else "reading.wrote", count=rows, file=out))


def render(table: "pd.DataFrame") -> str:
    """Every row, in aligned columns: text to the left and numbers to the right."""
    columns = [_aligned(str(name), column) for name, column in table.items()]
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))


def _write(table: "pd.DataFrame", path: Path, ending: str) -> None:
    from musim.reports import table_files, xlsx

    if ending == ".xlsx":
        xlsx.write_xlsx(table, path)
    elif ending == ".csv":
        table_files.write_csv(table_files.in_chunks(table), path)
    elif ending == ".json":
        table_files.write_json(table_files.in_chunks(table), path)
    else:
        table_files.write_parquet(table_files.in_chunks(table), path)


def _aligned(name: str, column: "pd.Series[Any]") -> list[str]:
    if column.dtype.kind == "f":
        cells = [name, *map(_number, column.astype("float64"))]
    else:
        cells = [name, *map(_printable, column.astype("str").fillna(""))]
    width = max(map(len, cells))
    return [cell.rjust(width) if column.dtype.kind in "fiu" else cell.ljust(width) for cell in cells]


def _number(value: float) -> str:
    """Two decimals, or three significant digits where that shows more."""
    if math.isnan(value):
        return ""
    return f"{value:#.3g}" if 0 < abs(value) < 1 else f"{value:z.2f}"


def _printable(text: str) -> str:
    """The text with spaces for control characters.

    A line break or an escape code in a name must not steer the terminal.
    """
    return text if text.isprintable() else "".join(mark if mark.isprintable() else " " for mark in text)
