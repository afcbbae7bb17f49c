"""What the labels beside and above a table with time across its columns say, other than time."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from musim.readers.context import Context, NoObservations, ReadError, in_unit, quoted
from musim.readers.dates import DAY, MONTH, stamp_of
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.headings import MODIFIERS, TIME_ROLES, Heading, heading_of, modified
from musim.readers.layouts.axes import Band
from musim.readers.numbers import is_number, whole_number
from musim.readers.row_stations import row_labels
from musim.readers.table import Table, role_by_content
from musim.readers.units import is_unit
from musim.readers.words import is_total, phrase
from musim.translations.text import Text


class Meaning(NamedTuple):
    """What the labels say of a block of values."""

    variable: str
    unit: str
    station: str = ""


def label_columns(grid: Grid, band: Band, rows: AnyIntegers, context: Context) -> dict[int, Heading]:
    """The other columns, with a role from their heading or else, left of the values, from what they hold."""
    first, last = min(band.times), max(band.times)
    open_roles = (
        "",
        "variable",
        *TIME_ROLES,
        *(["ignore"] if np.count_nonzero(grid.codes[rows[0], :first]) == 1 else []),
    )
    headings = {}
    for column in [*range(first), *range(last + 1, grid.width)]:
        texts = [grid.text(row, column) for row in range(band.bottom, max(band.top - 2, -1), -1)]
        heading = heading_of(next(filter(None, texts), ""), context)
        if column < first and not heading.is_mapped and heading.role in open_roles:
            heading = replace(heading, role=_role(grid, band, rows, column, context) or heading.role)
        # A Tanggal on the right of labelled rows is the day of their maximum, or the like.
        if column < first or (heading.role and not (first and heading.role in ("date", "month"))):
            headings[column] = heading
    unheaded = [column for column, heading in headings.items() if heading.role == "label"]
    if unheaded and not {heading.role for heading in headings.values()} & {"wmo", "station", "name"}:
        column = max(unheaded, key=lambda each: len(grid.distinct(rows, each)[0]))
        headings[column] = replace(headings[column], role="name")
    return headings


def _role(grid: Grid, band: Band, rows: AnyIntegers, column: int, context: Context) -> str:
    has_values = grid.block(rows, list(band.times)).any(axis=1)
    rows = rows[has_values & ~grid.words_that(is_total)[grid.codes[rows, column]]]
    texts = [as_text(cell) for cell in grid.distinct(rows, column)[0] if cell != ""]
    numbers = [number for text in texts if (number := whole_number(text)) is not None]
    if not texts:
        return ""
    if numbers[:3] == [1, 2, 3]:
        others = [each for each in range(min(band.times)) if each != column]
        numbers_rows = any(len(grid.distinct(rows, each)[0]) > len(rows) / 2 for each in others)
        counted = {12: "month" * (MONTH not in band.parts), 31: "date" * (DAY not in band.parts), 36: "dasarian"}
        return "" if numbers_rows else counted.get(max(numbers), "")
    if all((stamp := stamp_of(text)) and stamp.dasarian for text in texts[:3]):
        return "dasarian"
    if role := role_by_content(grid, rows[:40], column):
        return role
    if any(map(is_number, texts[:3])) or stamp_of(texts[0], "dasarian"):
        return ""
    if all(map(is_unit, texts)) and not all(len(text) == 1 and text.isalpha() for text in texts):
        return "unit"
    headings = [heading_of(text, context) for text in texts]
    return "variable" if any(each.variable and (each.is_mapped or not each.rest) for each in headings) else "label"


def blocks_of(table: Table, band: Band, has_stations: bool) -> dict[Meaning, tuple[list[int], list[int]]]:
    """For each variable, unit and station label, the positions of its rows and of its columns."""
    by_column: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for position, column in enumerate(band.times):
        by_column[tuple(band.labels.get(column, ()))].append(position)
    named = any(heading_of(text, table.context).variable for labels in by_column for text in labels)
    blocks: dict[Meaning, tuple[list[int], list[int]]] = {}
    for (name, unit), rows in _by_row(table).items():
        for labels, columns in by_column.items():
            said = quoted(" ".join([name, *labels]).strip())
            meaning = _meaning(table, name, unit, labels, named)
            if meaning is None:
                table.context.explain(Text("explain.skipped", what=said))
                continue
            meaning = meaning._replace(station="") if has_stations or len(by_column) == 1 else meaning
            if meaning in blocks:
                place = table.grid.place(table.header)
                fault = ReadError.of(place, "readers.several_labels", label=said, variable=meaning.variable)
                raise fault.settled_by(columns={name or labels[0]: "ignore"}) if name or labels else fault
            blocks[meaning] = rows, columns
            table.context.explain(Text("explain.values", variable=meaning.variable, unit=in_unit(meaning.unit)))
    if not blocks:
        raise NoObservations.of(table.grid.place(), "readers.no_known_label", how=table.context.how_columns)
    return blocks


def _by_row(table: Table) -> dict[tuple[str, str], list[int]]:
    """The positions of the rows of each variable's name and unit."""
    name_column, unit_column = table.column("variable"), table.column("unit")
    nothing = [""] * len(table.rows)
    names = (
        nothing
        if name_column is None
        else list(row_labels(table, table.rows, name_column, Text("readers.the_variable")))
    )
    units = nothing if unit_column is None else list(table.texts(table.rows, unit_column))
    positions = defaultdict(list)
    for position, key in enumerate(zip(names, units, strict=True)):
        positions[key].append(position)
    return positions


def _meaning(table: Table, name: str, unit: str, labels: tuple[str, ...], named: bool) -> Meaning | None:
    """What a row's and a column's labels say together, or None if it is something that Musim does not read."""
    units = [text for text in labels if is_unit(text) and not (len(text) == 1 and text.isalpha())]
    unit, texts = unit or next(iter(units), ""), [text for text in (name, *labels) if text and text not in units]
    headings = [heading_of(text, table.context) for text in texts]
    own = next((each for each in headings if each.is_mapped), heading_of(" ".join(texts), table.context))
    modifier = next((phrase(text) for text in texts if phrase(text) in MODIFIERS), "")
    sites = [each.text for each in headings if not (each.variable or each.is_amount or is_total(each.text))]
    if own.variable:
        return (
            None
            if own.is_other
            else Meaning(own.variable, unit or own.unit, " ".join(sites) or own.text * bool(own.rest))
        )
    if own.role == "ignore" or name or named or (own.is_other and not modifier):
        return None
    variable = modified(table.quantity.variable, modifier, table.context.variables)
    return Meaning(variable, unit or own.unit or table.quantity.unit, " ".join(sites)) if variable else None
