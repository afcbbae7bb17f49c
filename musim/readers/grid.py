"""The one thing that every format becomes and every layout reads: a rectangle of cells.

Each distinct cell is kept once and the rectangle holds its number. A million rows of measurements have only a few
thousand distinct cells, so they are small in memory and each is parsed once.
"""

import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Mask
from musim.readers.size_limits import MAX_CELLS, MAX_COLUMNS, check_limit
from musim.translations.text import Text

Cell = str | float
AnyIntegers = npt.NDArray[np.integer[Any]]
EMPTY, MISSING = 0, 1
_FIRST_CELLS = ("", "NA")
_MANY_CELLS = 10_000  # distinct ones, from which it pays to search for those that need cleaning
_NOT_PLAIN = r"[^ -~]|^[ ']| $|  "
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet or text file.

    `cells[codes[row, column]]` is a cell: trimmed text, or a number where the format has numbers.

    A text file also has its `separator`, and the `widths` of its rows before they were padded. `first_number` is the
    number by which the user knows the top row.
    """

    file: str
    codes: AnyIntegers
    cells: npt.NDArray[np.object_]
    sheet: str = ""
    hidden: bool = False
    separator: str = ""
    widths: AnyIntegers | None = None
    first_number: int = 1

    @property
    def height(self) -> int:
        return int(self.codes.shape[0])

    @property
    def width(self) -> int:
        return int(self.codes.shape[1])

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """How a message names the file, a row or a cell: as a spreadsheet numbers them."""
        where = Text("readers.at_sheet", file=self.file, sheet=self.sheet) if self.sheet else self.file
        if row is not None:
            where = Text("readers.at_row", where=where, row=row + self.first_number)
        return where if column is None else Text("readers.at_column", where=where, column=column_name(column))

    def numbers_of(self, rows: Iterable[int]) -> list[int]:
        """The numbers by which the user knows those rows."""
        return [int(row) + self.first_number for row in rows]

    def text(self, row: int, column: int) -> str:
        """One cell as text."""
        return as_text(self.cells[self.codes[row, column]])

    def row(self, row: int) -> list[str]:
        """One row as texts."""
        return [as_text(cell) for cell in self.cells[self.codes[row]]]

    def block(self, rows: AnyIntegers, columns: Sequence[int]) -> AnyIntegers:
        """The codes of those rows and columns."""
        return self.codes[rows[:, None], np.array(columns, dtype=np.intp)]

    def distinct(self, rows: AnyIntegers, columns: AnyIntegers | int) -> tuple[list[Cell], AnyIntegers]:
        """The distinct cells at those places in order of appearance, and each place's position among them."""
        positions, codes = pd.factorize(self.codes[rows, columns])
        return list(self.cells[codes]), positions

    @cached_property
    def filled_rows(self) -> AnyIntegers:
        """The rows that are not empty."""
        return np.flatnonzero(self.codes.any(axis=1))

    def rows_between(self, start: int, stop: int) -> AnyIntegers:
        """The rows that are not empty, from `start` to just before `stop`."""
        return self.filled_rows[slice(*np.searchsorted(self.filled_rows, [start, stop]))]

    @cached_property
    def is_words(self) -> Mask:
        """For each distinct cell, whether it is text that starts with neither a digit nor a sign."""
        return np.array([isinstance(cell, str) and cell[:1] not in "0123456789+-.," for cell in self.cells])

    def words_that(self, test: Callable[[str], object]) -> Mask:
        """For each distinct cell, whether it is words that pass the test."""
        passes = self.is_words.copy()
        passes[passes] = [bool(test(cell)) for cell in self.cells[passes]]
        return passes

    def with_cells(self, rows: AnyIntegers | Mask | slice, columns: int | slice, code: int) -> "Grid":
        """A copy in which those cells have that code."""
        codes = self.codes.copy()
        codes[rows, columns] = code
        return replace(self, codes=codes)

    def keeping(self, columns: Sequence[bool]) -> "Grid":
        """A copy in which the other columns are empty or gone, and so are the cells that only they had."""
        width = int(np.flatnonzero(columns).max()) + 1
        codes = self.codes[:, :width] * np.array(columns[:width])
        is_used = np.bincount(codes.ravel(), minlength=len(self.cells)) > 0
        is_used[: len(_FIRST_CELLS)] = True
        renumbered = (np.cumsum(is_used) - 1).astype(np.int32)
        return replace(self, codes=renumbered[codes], cells=self.cells[is_used], widths=None)

    def under(self, header: Sequence[str]) -> "Grid":
        """A copy with that header above the top row, for a layout that has none of its own."""
        top = np.zeros((1, self.width), dtype=self.codes.dtype)
        top[0, : len(header)] = len(self.cells) + np.arange(len(header))
        cells = np.concatenate([self.cells, np.array(header, dtype=object)])
        codes = np.vstack([top, self.codes])
        return replace(self, codes=codes, cells=cells, widths=None, first_number=self.first_number - 1)


def as_text(cell: Cell) -> str:
    """A cell as text, with no `.0` after a whole number. A spreadsheet keeps the id 96783 as the number 96783.0."""
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def column_name(column: int) -> str:
    """A column's letters in a spreadsheet: A for 0, AA for 26."""
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def grid_of_rows(file: str, rows: Iterable[Sequence[object]]) -> Grid:
    """The grid of rows of cells, padded to the longest."""
    numbering: dict[object, int] = defaultdict(count(len(_FIRST_CELLS)).__next__, zip(_FIRST_CELLS, count()))
    flat, lengths = array("i"), array("i")
    for row in rows:
        flat.extend(map(numbering.__getitem__, row))
        lengths.append(len(row))
    widths = np.asarray(lengths)
    width = int(widths.max(initial=0))
    check_limit(file, width, MAX_COLUMNS, Text("readers.columns"))
    check_limit(file, width * len(widths), MAX_CELLS, Text("readers.cells"))
    renumbered, cells = _cleaned(numbering)
    codes = np.zeros((len(widths), width), dtype=np.int32)
    codes[np.arange(width) < widths[:, None]] = renumbered[np.asarray(flat)]
    return Grid(file, codes, cells, widths=widths)


def grid_of_table(file: str, table: pd.DataFrame) -> Grid:
    """The grid of a DataFrame, with its column names as the first row."""
    check_limit(file, table.size, MAX_CELLS, Text("readers.cells"))
    found: list[object] = [*_FIRST_CELLS, *map(str, table.columns)]
    codes = np.zeros((len(table) + 1, table.shape[1]), dtype=np.int32)
    codes[0] = np.arange(len(_FIRST_CELLS), len(found))
    for column in range(table.shape[1]):
        positions, distinct = pd.factorize(table.iloc[:, column])
        codes[1:, column] = np.where(positions < 0, EMPTY, positions + len(found))
        found.extend(_cells_of(distinct))
    renumbered, cells = _cleaned(found)
    return Grid(file, renumbered[codes], cells)


def _cells_of(distinct: "pd.Index[Any]") -> list[object]:
    """A column's distinct values as Python's own. Times with no zone become text all at once, which is far faster."""
    if distinct.dtype == "float32":
        return list(map(float, distinct.to_numpy().astype(str)))
    if isinstance(distinct, pd.DatetimeIndex) and distinct.tz is None:
        texts = np.datetime_as_string(distinct.to_numpy(), unit="s").tolist()
        return [text.replace("T", " ").removesuffix(" 00:00:00") for text in texts]
    return list(distinct.tolist())


def _cleaned(found: Iterable[object]) -> tuple[AnyIntegers, npt.NDArray[np.object_]]:
    cells = np.fromiter(found, dtype=object)
    is_text = len(cells) > _MANY_CELLS and pd.api.types.infer_dtype(cells, skipna=False) == "string"
    # Most text is clean already, which one search over all of it shows far sooner than cleaning each cell.
    odd = pd.Series(cells, dtype="str").str.contains(_NOT_PLAIN).to_numpy() if is_text else slice(None)
    cells[odd] = np.array([_clean(each) for each in cells[odd]], dtype=object)
    renumbered, distinct = pd.factorize(cells)
    return renumbered.astype(np.int32), np.asarray(distinct, dtype=object)


def _clean(found: object) -> Cell:
    if isinstance(found, str):
        return _clean_text(found)
    if isinstance(found, float):
        return found if math.isfinite(found) else "" if math.isnan(found) else "inf"
    if isinstance(found, int) and not isinstance(found, bool) and abs(found) < 2**53:
        return float(found)
    if isinstance(found, date):
        return (found.isoformat(" ") if isinstance(found, datetime) else found.isoformat()).removesuffix(" 00:00:00")
    return "" if found is None else _clean_text(str(found))


def _clean_text(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    # Musim's own files guard would-be formulas with an apostrophe.
    return text[1:] if text[:1] == "'" and text.lstrip("' ")[:1] in ("=", "+", "-", "@") else text
