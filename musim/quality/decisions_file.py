"""Reading `decisions.csv`, also after Excel has opened and saved it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from datetime import date

import pandas as pd

from musim.columns.base import OWN_UNIT, PERIOD, STATION, VARIABLE, Column, Table
from musim.errors import InputError, suggest
from musim.translations.text import Text

DECISIONS = Table(
    "decisions",
    "The operator's decisions on single monthly values",
    (
        STATION,
        VARIABLE,
        PERIOD,
        Column("decision", "string", "accept, reject or correct"),
        Column("value", "number", "The corrected value; or, if given, the value accepted or rejected", OWN_UNIT),
        Column("reason", "string", "Why, in the operator's words"),
    ),
)
REQUIRED = ("station", "variable", "period", "decision")
HEADINGS = {
    **{name: name for name in DECISIONS.names},
    **dict(zip(("stasiun", "variabel", "periode", "keputusan", "nilai", "alasan"), DECISIONS.names, strict=True)),
    "month": "period",
    "bulan": "period",
}
WORDS = {
    "accept": "accept",
    "reject": "reject",
    "correct": "correct",
    "terima": "accept",
    "tolak": "reject",
    "koreksi": "correct",
}
MONTHS = (
    "jan",
    "feb|peb",
    "mar",
    "apr",
    "may|mei",
    "jun",
    "jul",
    "aug|agu|ags|agt",
    "sep",
    "oct|okt",
    "nov|nop",
    "dec|des",
)


def read_decisions(data: bytes, filename: str) -> pd.DataFrame:
    """Read the file as a DECISIONS table, with one row per value.

    One doubtful line refuses the file, so that no rejected value slips back in.
    """
    text = re.sub(r"\Asep=.\r?\n", "\n", _decode(data))
    heading = next((line for line in text.splitlines() if line.strip() and not line.lstrip('"').startswith("#")), "")
    separator = max(",;\t", key=heading.count)
    decisions: dict[tuple[object, ...], tuple[int, dict[str, object]]] = {}
    for line, cells in _lines(text, separator, filename):
        decision = _decision(cells, separator, _place(filename, line))
        first, earlier = decisions.setdefault(tuple(decision[name] for name in REQUIRED[:3]), (line, decision))
        if any(earlier[name] != decision[name] for name in ("decision", "value")):
            raise InputError.of(_place(filename, line), "quality.decided_twice", first=first)
    return DECISIONS.conform(pd.DataFrame([decision for _, decision in decisions.values()]))


def _place(filename: str, line: int) -> Text:
    return Text("common.at_line", file=filename, line=line)


def _decode(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _lines(text: str, separator: str, filename: str) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    try:
        rows = [(reader.line_num, _cells(row)) for row in reader]
    except csv.Error as error:
        raise InputError.of(_place(filename, reader.line_num), "quality.not_csv", error=str(error)) from error
    rows = [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")]
    if not rows:
        return
    has_heading = not any(cell.casefold() in WORDS for cell in rows[0][1])
    names = _headings(rows[0][1], _place(filename, rows[0][0])) if has_heading else DECISIONS.names
    for line, cells in rows[has_heading:]:
        if any(cells[len(names) :]):
            raise InputError.of(_place(filename, line), "quality.too_many_cells", separator=separator)
        yield line, dict.fromkeys(DECISIONS.names, "") | dict(zip(names, cells, strict=False))


def _cells(row: list[str]) -> list[str]:
    """A row's cells. A line that was pasted from a message into Excel is all in the first, with its commas."""
    if row and not any(row[1:]):
        row = next(csv.reader([row[0].replace("\n", " ").replace("\r", " ")]), [])
    return [cell.strip() for cell in row]


def _headings(cells: list[str], place: str) -> list[str]:
    names = [HEADINGS.get(cell.casefold(), cell) for cell in cells]
    for name in DECISIONS.names:
        if names.count(name) > 1 or (name in REQUIRED and name not in names):
            heading = ",".join(DECISIONS.names)
            raise InputError.of(place, "quality.heading", name=name, count=names.count(name), heading=heading)
    return names


def _decision(cells: Mapping[str, str], separator: str, place: str) -> dict[str, object]:
    for name in REQUIRED:
        if not cells[name]:
            raise InputError.of(place, "quality.empty_cell", name=name)
    word = WORDS.get(cells["decision"].casefold())
    if word is None:
        raise InputError.of(
            place, "quality.no_decision", text=cells["decision"], remedy=suggest(cells["decision"], WORDS)
        )
    if word == "correct" and not cells["value"]:
        raise InputError.of(place, "quality.correction_without_value")
    # An unquoted decimal comma pushes its decimals into the next cell, and the line still has no cell too many.
    if separator == "," and re.fullmatch(r"-?[0-9]+,[0-9]+", f"{cells['value']},{cells['reason']}"):
        raise InputError.of(place, "quality.value_or_reason", text=f"{cells['value']},{cells['reason']}")
    value = _number(cells["value"], separator, place) if cells["value"] else None
    return {**cells, "period": _month(cells["period"], place), "decision": word, "value": value}


def _number(text: str, separator: str, place: str) -> float:
    if not re.fullmatch(r"[-+]?[0-9]+([.,][0-9]+)?", text):
        raise InputError.of(place, "quality.not_a_number", text=text)
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}", text) and not (separator == "," and "." in text):
        raise InputError.of(place, "quality.ambiguous_mark", text=text, digits=re.sub("[.,]", "", text))
    return float(text.replace(",", "."))


def _month(text: str, place: str) -> str:
    """The month as YYYY-MM.

    Excel turns 2024-03 into the first of March, and saves that as Mar-24, 01/03/2024 or 3/1/2024.
    """
    year = month = 0
    if found := re.fullmatch(r"'?([0-9]{4})[-/]([0-9]{1,2})([-/]0?1)?", text):
        year, month = int(found[1]), int(found[2])
    elif found := re.fullmatch(r"(?:0?1[-/.])?([0-9]{1,2})(?:[-/.]0?1)?[-/.]([0-9]{4})", text):
        year, month = int(found[2]), int(found[1])
    elif found := re.fullmatch(r"(?:0?1[- ])?([a-z]{3})[a-z]*\.?[- ]([0-9]{2}|[0-9]{4})", text.casefold()):
        year = _full_year(int(found[2]))
        month = next((number for number, names in enumerate(MONTHS, 1) if found[1] in names.split("|")), 0)
    if not 1 <= month <= 12:
        raise InputError.of(place, "quality.not_a_month", text=text)
    return f"{year:04d}-{month:02d}"


def _full_year(year: int) -> int:
    """The latest year that has begun and ends in those two digits, since nobody judges a value of the future."""
    this_year = date.today().year
    return year if year >= 100 else this_year - (this_year - year) % 100
