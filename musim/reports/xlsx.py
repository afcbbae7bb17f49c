"""Workbooks in which text stays text and numbers stay numbers."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from musim.errors import SettingError

MAX_ROWS = 1_048_576  # Excel's limit for one sheet.
WIDEST = 60  # The widest column, in characters: a judgement.


class Book:
    """A workbook being written. Rows go to disk at once, so write each sheet from the top down."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}

    def style(self, **properties: object) -> Any:
        """The cell format with those properties, made only once."""
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        """A new sheet under the nearest name that Excel allows."""
        legal = "".join(" " if mark in "[]:*?/\\" or not mark.isprintable() else mark for mark in name)
        legal = legal[:31].strip("' ") or "Sheet"
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()} | {"history"}
        candidates = (f"{legal[:26]} {number}" if number > 1 else legal for number in range(1, len(taken) + 2))
        sheet = self.workbook.add_worksheet(next(name for name in candidates if name.casefold() not in taken))
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet


@contextmanager
def open_book(path: Path) -> Iterator[Book]:
    """Open a new workbook, which is saved on leaving."""
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        yield Book(workbook)


def put(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    """Write a cell by its value's type. XlsxWriter's own `write` would turn some texts into formulas and links."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, str) and value:
        # XlsxWriter takes a text of this shape for ready-made XML.
        sheet.write_string(row, column, f"{value} " if value.startswith("<r>") else value, style)
    else:
        sheet.write_blank(row, column, None, style)


def width_of(texts: Iterable[object], least: int = 8) -> int:
    """The width of a column that shows those texts whole, within limits."""
    return min(max(least, max((len(str(text)) for text in texts), default=0) + 3), WIDEST)


def write_xlsx(table: pd.DataFrame, path: Path) -> None:
    """Write one sheet that holds the table as it is, under a frozen header."""
    if len(table) >= MAX_ROWS:
        raise SettingError.of("--out", "feeds.too_many_rows", count=len(table))
    cells = table.astype({name: "str" for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)})
    with open_book(path) as book:
        sheet = book.sheet("Musim")
        for at, (name, column) in enumerate(cells.items()):
            texts = [] if pd.api.types.is_numeric_dtype(column) else column.unique()
            sheet.set_column(at, at, width_of([f"{name}  ", *texts], least=11))
            put(sheet, 0, at, str(name), book.style(bold=True, bottom=1))
        for row, values in enumerate(cells.itertuples(index=False, name=None), start=1):
            for at, value in enumerate(values):
                put(sheet, row, at, value)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(cells), len(cells.columns) - 1)
