"""Cells to numbers, with the decimal mark decided by the whole table."""

import math
import re
from collections.abc import Iterable
from enum import IntEnum

from musim.readers.grid import Cell
from musim.readers.words import folded, phrase


class Kind(IntEnum):
    """What a cell in a column of values is."""

    NUMBER = 0
    EMPTY = 1
    DASH = 2
    TRACE = 3
    MISSING = 4
    TEXT = 5
    AMBIGUOUS = 6


_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_DASHES = re.compile(r"[-–—−_]+")
_TRACES = {"ttu", "tr", "trace", "tidak terukur"}
_MISSING = {"", "na", "n a", "nan", "null", "none", "nd", "x", "xx", "xxx", "tad", "kosong", "missing", "no data"}
_MISSING |= {"tidak ada data", "rusak", "alat rusak", "div 0"}


def _plain(text: str) -> str:
    return text if text.isascii() else folded(text).replace("−", "-")


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells prove to be decimal: 12.5 and 1,234,567 both prove the point."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str) or marks.issuperset({".", ","}.intersection(cell)):
            continue
        text = _plain(cell)
        if _AMBIGUOUS.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.update(grouped[3] or {".": ",", ",": "."}.get(grouped[2], ""))
        elif _PLAIN.fullmatch(text):
            marks.update({".", ","}.intersection(text))
    return marks


def to_number(cell: Cell, decimal: str | None = None) -> tuple[float, Kind]:
    """A cell's number, or NaN, and its kind.

    With no `decimal`, 1.234 is AMBIGUOUS, and its value is the one with a fraction.
    """
    if not isinstance(cell, str):
        return cell, Kind.NUMBER
    text = _plain(cell)
    if (ambiguous := _AMBIGUOUS.fullmatch(text)) and decimal != ambiguous[1]:
        if decimal is None:
            return float(text.replace(",", ".")), Kind.AMBIGUOUS
    elif _PLAIN.fullmatch(text):
        value = float(text.replace(",", "."))
        return (value, Kind.NUMBER) if math.isfinite(value) else (math.nan, Kind.TEXT)
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"), Kind.NUMBER
    return math.nan, _kind_of_text(text)


def _kind_of_text(text: str) -> Kind:
    if not text:
        return Kind.EMPTY
    if _DASHES.fullmatch(text):
        return Kind.DASH
    said = phrase(text)
    return Kind.TRACE if said in _TRACES else Kind.MISSING if said in _MISSING else Kind.TEXT


def is_number(cell: Cell) -> bool:
    """Whether the cell can be read as a number."""
    return not math.isnan(to_number(cell)[0])


def whole_number(text: str) -> int | None:
    """The whole number that the text is, or None."""
    match = re.fullmatch(r"(\d{1,9})(?:[.,]0*)?", text)
    return int(match[1]) if match else None
