"""Where the headers of tables with one row per date are, and what they say."""

from dataclasses import dataclass, field

import numpy as np

from musim.errors import InputError
from musim.readers.context import Context, quoted
from musim.readers.dates import stamp_of
from musim.readers.facts import key_of, years_in
from musim.readers.grid import AnyIntegers, Grid, as_text, column_name
from musim.readers.headings import MODIFIERS, TIME_ROLES, Heading, heading_of, mapping_for, role_of, with_whole_headings
from musim.readers.numbers import Kind, is_number, to_number
from musim.readers.table import role_by_content
from musim.readers.units import is_unit
from musim.readers.words import phrase, words

_LOOK_AHEAD = 5  # rows under a header in which its first time must stand: a judgement
_SAMPLE = 60  # rows that are enough to tell what a column holds: a judgement


@dataclass(frozen=True)
class Header:
    """A header in rows `top` to `bottom`. `groups` are labels that span columns; `side_notes` stand beside it."""

    top: int
    bottom: int
    headings: dict[int, Heading]
    groups: dict[int, str] = field(default_factory=dict)
    side_notes: list[list[str]] = field(default_factory=list)

    def notes(self, above: list[list[str]]) -> list[list[str]]:
        """The rows that speak of this table.

        A year in a variable's heading, as in `Curah Hujan 2024`, counts as one in a title.
        """
        named = [heading.text for heading in self.headings.values() if heading.variable or heading.unit]
        labels = [*named, *self.groups.values()]
        return [*above, *self.side_notes, *([f"Tahun {year}"] for year in years_in(labels))]


def find_headers(grid: Grid, context: Context) -> list[Header]:
    """The headers in a grid: rows that name a time column and have times under it."""

    def time_role(text: str) -> str:
        role = role_of(text) if mapping_for(text, context) is None else heading_of(text, context).role
        return role if role in TIME_ROLES else ""

    named = grid.words_that(time_role)
    rows, columns = np.nonzero(named[grid.codes])
    below = np.minimum(rows[:, None] + np.arange(1, _LOOK_AHEAD + 1), grid.height - 1)
    timely = ~grid.is_words | grid.words_that(lambda text: stamp_of(text, "dasarian"))
    timely[0] = False
    likely = timely[grid.codes[below, columns[:, None]]].any(axis=1) | (rows < _SAMPLE)
    firsts: dict[int, tuple[int, int]] = {}
    for row, column in zip(rows[likely].tolist(), columns[likely].tolist(), strict=True):
        role = time_role(grid.text(row, column))
        following = grid.rows_between(row + 1, grid.height)[:_LOOK_AHEAD]
        first = next((int(each) for each in following if stamp_of(grid.text(each, column), role)), None)
        is_tags = all(text.startswith("#") for text in grid.row(row) if text)  # HXL's second row, or a comment
        if first is not None and np.count_nonzero(grid.codes[row]) > 1 and not (is_tags or _is_data(grid, row, firsts)):
            firsts[row] = min(firsts.get(row, (first, column)), (first, column))
    starts = list(firsts)
    real = [row for row, later in zip(starts, [*starts[1:], grid.height], strict=False) if later > firsts[row][0]]
    return [_header(grid, row, *firsts[row], context) for row in real] or _by_content(grid, context)


def _is_data(grid: Grid, row: int, earlier: dict[int, tuple[int, int]]) -> bool:
    """Whether the row belongs to the table above it. A note such as `Periode` may stand beside a row of data."""
    if not earlier or row in earlier:
        return False
    first, column = earlier[next(reversed(earlier))]
    return row >= first and stamp_of(grid.text(row, column), "date") is not None


def _by_content(grid: Grid, context: Context) -> list[Header]:
    """The header of a column of dates whose heading says nothing, or that has none."""
    for column in range(min(grid.width, 8)):
        if role_by_content(grid, grid.filled_rows, column) in ("period", "month"):
            first = next(int(row) for row in grid.filled_rows if stamp_of(grid.text(row, column)))
            above = [row for row in grid.rows_between(0, first)[-1:] if np.delete(grid.codes[row], column).any()]
            if not above:
                headings = {each: Heading("", "period" if each == column else "") for each in range(grid.width)}
                return [Header(first, first - 1, headings | _by_letter([""] * grid.width, context))]
            header = _header(grid, int(above[0]), first, column, context)
            header.headings[column] = Heading(grid.text(above[0], column), "period")
            return [header]
    return []


def _header(grid: Grid, row: int, first: int, time_column: int, context: Context) -> Header:
    own = grid.row(row)
    lower = [int(each) for each in grid.rows_between(row + 1, first)[:2] if _continues(grid, each, time_column)]
    groups = _spanning(grid.row(row - 1), own) if row and _is_group_row(grid, row - 1) else [""] * grid.width
    for each in lower:
        texts = grid.row(each)
        if any(text and not is_unit(text) and not head for text, head in zip(texts, own, strict=True)):
            groups = [group if text else "" for group, text in zip(_spanning(own, texts), texts, strict=True)]
            own = [text or head for text, head in zip(texts, own, strict=True)]
        else:
            own = [_with_qualifier(head, text) for head, text in zip(own, texts, strict=True)]
    body = grid.rows_between(first, grid.height)[:_SAMPLE]
    side = _side_columns(grid, body, time_column)
    summary = _summary_columns(grid, own, body, time_column)
    context = with_whole_headings(own, context)
    headings = {
        column: _heading(own[column], groups[column], context)
        for column in range(grid.width)
        if column not in side + summary
    }
    headings |= _by_letter(own, context)
    dates = [phrase(each.text) for each in headings.values() if each.role in TIME_ROLES]
    if twice := next((text for text in dates if dates.count(text) > 1 and text != "bulan"), None):
        raise InputError.of(grid.place(row), "readers.side_by_side", heading=quoted(twice))
    notes = [[grid.text(each, column) for column in side] for each in (row, *body)] if side else []
    return Header(row - any(groups) * (not lower), max([row, *lower]), headings, dict(enumerate(groups)), notes)


def _by_letter(texts: list[str], context: Context) -> dict[int, Heading]:
    """The columns that the user named by their letters, as one must where headings are absent or repeat."""
    letters = {column: column_name(column) for column in range(len(texts))}
    named = [column for column, letter in letters.items() if letter in context.options.columns]
    free = [column for column in named if phrase(letters[column]) not in map(phrase, texts)]
    return {column: heading_of(letters[column], context) for column in free}


def _continues(grid: Grid, row: int, time_column: int) -> bool:
    """Whether a row between the header and the data is a second row of headings or of units."""
    texts = [text for column, text in enumerate(grid.row(row)) if text and column != time_column]
    is_numbering = all(text.strip("()").isdecimal() for text in texts)
    is_tags = grid.text(row, time_column).startswith("#")
    has_words = any(to_number(text)[1] == Kind.TEXT or text == "%" for text in texts)
    return has_words and not (is_numbering or is_tags or any(map(is_number, texts)))


def _is_group_row(grid: Grid, row: int) -> bool:
    texts = list(filter(None, grid.row(row)))
    is_note = any(":" in text for text in texts) or any(key_of(text) not in ("", "time") for text in texts[:1])
    return bool(texts) and not is_note and (len(texts) > 1 or not grid.text(row, 0)) and not any(map(is_number, texts))


def _spanning(upper: list[str], lower: list[str]) -> list[str]:
    """Each label of the upper row, carried to the right over the columns that a merged cell would cover."""
    spans, label = [], ""
    for text, under in zip(upper, lower, strict=True):
        label = text or (label if under else "")
        spans.append(label)
    return spans


def _with_qualifier(heading: str, text: str) -> str:
    if not text or (role_of(heading) and not role_of(text)):
        return heading
    return f"{heading} ({text.strip('()[]')})" if is_unit(text) else f"{heading} {text}".strip()


def _heading(text: str, group: str, context: Context) -> Heading:
    """What a heading says together with the label above it.

    `Min` under `Suhu` is one heading. Under `Prakiraan`, a variable is not observed.
    """
    own = heading_of(text, context)
    if group and not text:  # merged down over both rows
        return heading_of(group, context)
    if not group or own.role or own.is_mapped:
        return own
    joined, above = heading_of(f"{group} {text}", context), heading_of(group, context)
    if not own.variable:
        only_modifies = MODIFIERS.issuperset(own.rest) or is_unit(text) or not words(text)
        return joined if above.variable and (only_modifies or above.is_other) else own
    return joined if above.is_other and joined.variable == own.variable and joined.is_other else own


def _summary_columns(grid: Grid, headings: list[str], body: AnyIntegers, time_column: int) -> list[int]:
    """The columns of a table by month or year that stands beyond an empty column, beside a table by date."""
    for gap in range(time_column + 2, grid.width) if role_of(headings[time_column]) == "date" else ():
        beyond = {role_of(text) for text in headings[gap:]}
        if (
            not headings[gap]
            and not grid.codes[body, gap].any()
            and beyond & {"month", "year"}
            and "date" not in beyond
        ):
            return list(range(gap, grid.width))
    return []


def _side_columns(grid: Grid, body: AnyIntegers, time_column: int) -> list[int]:
    """The columns of a station block that was moved beside the data."""
    dated = np.array([row for row in body if stamp_of(grid.text(row, time_column), "date")], dtype=np.int64)
    for column in range(time_column + 1, grid.width):
        cells, _ = grid.distinct(dated, column)
        keys = {key_of(as_text(cell)) for cell in cells if isinstance(cell, str)}
        if len(keys & {"wmo", "name", "latitude", "longitude", "elevation"}) > 1:
            return list(range(column, min(column + 3, grid.width)))
    return []
