"""Bytes to grids of cells. The format is told from the content, since endings are often wrong."""

from dataclasses import replace

from musim.errors import InputError
from musim.readers.context import Context
from musim.readers.formats import cpt, ghcn_dly, markup, netcdf, structured, text, workbook
from musim.readers.grid import Grid, as_text
from musim.translations.text import Text

_NOT_TABLES = {
    b"%PDF": Text("readers.a_pdf"),
    b"\x89PNG": Text("readers.a_picture"),
    b"\xff\xd8\xff": Text("readers.a_picture"),
    b"Rar!": Text("readers.a_rar"),
}


def grids_of(data: bytes, file: str, context: Context) -> list[Grid]:
    """One grid for each sheet of a file."""
    return [_split_again(grid) for grid in _grids(data, file, context)]


def _split_again(grid: Grid) -> Grid:
    """The grid with its lines split, if it has one column only.

    A spreadsheet that expects another separator keeps each line of a CSV in one cell, and saves it so.
    """
    if not grid.width or grid.codes[:, 1:].any() or len(grid.filled_rows) < 2:
        return grid
    lines = "\n".join(map(as_text, grid.cells[grid.codes[:, 0]]))
    return replace(text.grid(lines.encode(), grid.file, "utf-8"), sheet=grid.sheet, hidden=grid.hidden)


def _grids(data: bytes, file: str, context: Context) -> list[Grid]:
    if not data or data.isspace():
        raise InputError.of(file, "readers.empty_file")
    for signature, kind in _NOT_TABLES.items():
        if data.startswith(signature):
            raise InputError.of(file, "readers.not_a_table", kind=kind)
    if data.startswith((b"PK", workbook.OLD_EXCEL)):
        return workbook.grids(data, file)
    if data.startswith(b"PAR1"):
        return [structured.parquet_grid(data, file)]
    if data.startswith(netcdf.SIGNATURES):
        return netcdf.grids(data, file)
    return _text_grids(data, file, context)


def _text_grids(data: bytes, file: str, context: Context) -> list[Grid]:
    encoding = text.encoding_of(data, file, context)
    start = data[:2000].decode(encoding, errors="ignore").lstrip("\ufeff \t\r\n")
    if cpt.is_cpt(start):
        return cpt.grids(data.decode(encoding, errors=text.STRAY_BYTES).lstrip("\ufeff"), file)
    if ghcn_dly.LINE.match(start):
        return [ghcn_dly.grid(data.decode(encoding, errors=text.STRAY_BYTES).lstrip("\ufeff"), file)]
    if start.startswith("<"):
        return markup.grids(data.decode(encoding, errors=text.STRAY_BYTES), file)
    if structured.JSON_START.match(start):
        return [structured.json_grid(data.decode(encoding, errors=text.STRAY_BYTES), file)]
    return [text.grid(data, file, encoding)]
