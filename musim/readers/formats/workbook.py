"""xlsx, xlsb, xls and ods, through calamine."""

import io
import re
import zipfile
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from musim.errors import InputError
from musim.readers.formats.archive import opened
from musim.readers.grid import Grid, grid_of_rows
from musim.readers.size_limits import MAX_SHEET_CELLS, check_limit
from musim.translations.text import Text

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FAR_CELL = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')
_CELL = re.compile(rb'c r="[A-Z]+(\d+)"[^>/]*>')
_CHUNK = 1 << 22


def grids(data: bytes, file: str) -> list[Grid]:
    """One grid for each worksheet."""
    if data.startswith(b"PK"):
        with opened(data, file) as archive:
            for name in archive.namelist():
                if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                    _check_extent(archive, name, file)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            return [_grid(book, sheet.name, sheet.visible != SheetVisibleEnum.Visible, file) for sheet in sheets]
    except BaseException as error:
        # A damaged file can make the Rust library panic, which Python sees as a BaseException with no importable name.
        if not isinstance(error, CalamineError | OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise InputError.of(file, "readers.damaged_workbook", detail=str(error)) from None


def _grid(book: CalamineWorkbook, name: str, hidden: bool, file: str) -> Grid:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return replace(grid_of_rows(file, []), sheet=name, hidden=hidden)
    check_limit(file, (sheet.total_height + 1) * (sheet.total_width + 1), MAX_SHEET_CELLS, Text("readers.sheet_cells"))
    margin = [""] * sheet.start[1]
    # As dictionary keys True and 1.0 are the same, so truth values become text first.
    rows = ([*margin, *(str(cell) if type(cell) is bool else cell for cell in row)] for row in sheet.iter_rows())
    return replace(grid_of_rows(file, rows), sheet=name, hidden=hidden, widths=None)


def _check_extent(archive: zipfile.ZipFile, name: str, file: str) -> None:
    """Refuse a sheet that spans too many cells.

    One stray value in a far corner would make calamine allocate the whole rectangle, so look before it does.
    """
    height, width, tail = 0, 26, b""
    with archive.open(name) as sheet:
        while chunk := sheet.read(_CHUNK):
            text, tail = tail + chunk, chunk[-200:]
            for letters in set(_FAR_CELL.findall(text)):
                width = max(width, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])))
            last = _CELL.findall(text[-20_000:]) or _CELL.findall(text)
            height = max(height, int(last[-1]) if last else 0)
            remedy = Text("readers.delete_stray_cells")
            check_limit(file, height * width, MAX_SHEET_CELLS, Text("readers.sheet_cells"), remedy)
