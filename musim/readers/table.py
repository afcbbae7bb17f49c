"""One table within a grid, and the time that its label columns give each row."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.errors import InputError
from musim.readers.context import Context, NoObservations, quoted, some
from musim.readers.dates import DASARIAN, DAY, MONTH, YEAR, column_times, stamp_of
from musim.readers.facts import Facts, months_in, quantity_in, years_in
from musim.readers.grid import EMPTY, AnyIntegers, Grid, as_text, column_name
from musim.readers.guesses import likely_variable
from musim.readers.headings import TIME_ROLES, Heading, variable_named
from musim.readers.numbers import is_number, to_number
from musim.readers.words import is_total
from musim.translations.text import Text

# The share of a table that may be unreadable before it counts as misunderstood, not mistyped: a judgement.
MOST_UNREADABLE = 0.2
_A_LEAP_YEAR = 2000


@dataclass(frozen=True)
class Table:
    """A header with the rows under it.

    `rows` are the rows under the header that are not empty. `headings` has one entry per column in use.
    """

    grid: Grid
    context: Context
    header: int
    rows: AnyIntegers
    headings: dict[int, Heading]
    facts: Facts

    def columns(self, role: str) -> list[int]:
        """The filled columns of that role, or only those that the user gave it."""
        found = [column for column, heading in self.headings.items() if heading.role == role]
        found = [column for column in found if self.headings[column].is_mapped] or found
        return [column for column in found if self.grid.codes[self.rows, column].any()]

    def column(self, role: str) -> int | None:
        """The first filled column of that role, if there is one."""
        return next(iter(self.columns(role)), None)

    def label(self, column: int) -> str:
        """How a message names a column."""
        text = self.headings[column].text
        return quoted(text) if text else Text("readers.column", name=column_name(column))

    def texts(self, rows: AnyIntegers, column: int) -> pd.Categorical:
        """A column's cells as text."""
        cells, positions = self.grid.distinct(rows, column)
        return relabelled(positions, [as_text(cell) for cell in cells])

    def holds_numbers(self, rows: AnyIntegers, columns: AnyIntegers | int) -> bool:
        """Whether any of those cells is a number."""
        cells, _ = self.grid.distinct(rows, columns)
        return any(map(is_number, cells))

    @cached_property
    def quantity(self) -> Heading:
        """The variable and unit of values whose own heading names none: from a title, the sheet's name or the user."""
        named = [self.facts.quantity, quantity_in([self.grid.sheet], self.context)]
        heading = min(filter(None, named), key=lambda each: each.is_vague, default=None)
        if heading and heading.is_other:
            raise another_quantity(self.grid.place(), heading)
        supplied = variable_named(self.context.options.variable or "", self.context.variables)
        if heading and not (heading.is_vague and self.context.variables[supplied].unit == "°C"):
            return Heading(heading.text, variable=heading.variable, unit=self.facts.unit or heading.unit)
        if not supplied and self.context.unnamed:
            self.context.explain(Text("explain.unnamed_variable", variable=self.context.unnamed))
        elif not supplied:
            fault = NoObservations.of(self.grid.place(), "readers.no_variable")
            raise fault.settled_by(variable=self._likely_variable())
        return Heading("", variable=supplied or self.context.unnamed, unit=self.facts.unit)

    def _likely_variable(self) -> str:
        columns = [column for column in range(self.grid.width) if not self.headings.get(column, Heading("")).role]
        cells = self.grid.cells[self.grid.block(self.rows[:400], columns[:40])]
        numbers = np.array([[to_number(cell)[0] for cell in row] for row in cells], dtype=np.float64)
        unread = [each.text for each in self.headings.values() if not each.is_vague]
        texts = [PurePosixPath(self.context.filename).stem, *unread]
        return likely_variable(texts, self.facts.unit or self.context.options.unit or "", numbers)


def another_quantity(place: str, title: Heading) -> NoObservations:
    """The refusal of a table whose title names something that Musim does not read."""
    if title.variable:
        return NoObservations.of(place, "readers.not_itself", title=quoted(title.text), variable=title.variable)
    return NoObservations.of(place, "readers.not_observations", title=quoted(title.text))


def relabelled(positions: AnyIntegers, labels: list[str]) -> pd.Categorical:
    """`labels[position]` for each position, where labels may repeat."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    codes = np.array([numbers[label] for label in labels], dtype=np.int32)[positions]
    return pd.Categorical.from_codes(codes, dtype=_categories(tuple(numbers)), validate=False)


@lru_cache(maxsize=64)
def _categories(labels: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(labels, dtype="str"))


def constant(label: str, length: int) -> pd.Categorical:
    """One label, that many times."""
    return pd.Categorical.from_codes(np.zeros(length, dtype=np.int8), dtype=_categories((label,)), validate=False)


def carried_down(filled: Mask) -> AnyIntegers:
    """For each row the nearest filled one at or above it: a merged cell holds its label in its first row only."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def row_times(table: Table, across: frozenset[int] = frozenset()) -> AnyIntegers:
    """Each row's year, month, dasarian and day, all 0 where it has none. `across` are the parts that a header gives."""
    times = np.zeros((len(table.rows), 4), dtype=np.int16)
    sound = np.ones(len(table.rows), dtype=bool)
    given = set(across)
    for role in TIME_ROLES:
        for column in table.columns(role):
            if {YEAR, MONTH} <= given and (role in ("month", "year") or given & {DAY, DASARIAN}):
                continue
            parts = column_times(table.grid, table.rows, column, role, table.context)
            dated, filled = parts.any(axis=1), table.grid.codes[table.rows, column] != EMPTY
            new = {part for part in range(4) if 2 * np.count_nonzero(parts[:, part]) > dated.sum()} - given
            if not new or 3 * dated.sum() < filled.sum() - 20:
                continue
            if max(new) < max(given, default=-1) and (given != across or across & {DAY, DASARIAN}):
                parts = parts[carried_down(filled)]
            elif role == "date" and (named := table.columns("part")):  # a port's book dates a day's first row only
                is_trip = table.grid.codes[table.rows, named[0]] != EMPTY
                parts = np.where(is_trip[:, None], parts[carried_down(filled)], parts)
            sound &= parts[:, max(new)] > 0 if across else parts.any(axis=1)
            times = np.where(times == 0, parts, times)
            given |= new
            table.context.explain(Text("explain.time", column=table.label(column)))
            if role == "day of year":
                given.add(MONTH)
    times[~sound] = 0
    return _from_day_of_year(times) if table.columns("day of year") and not times[:, MONTH].any() else times


def has_time(times: AnyIntegers) -> Mask:
    """Which rows have any part of a time."""
    return np.asarray(times.any(axis=1))


def _from_day_of_year(times: AnyIntegers) -> AnyIntegers:
    days = pd.DatetimeIndex(
        (times[:, YEAR] - 1970).astype("datetime64[Y]") + (times[:, DAY] - 1).astype("timedelta64[D]")
    )
    parts = np.column_stack([days.year, days.month, times[:, DASARIAN], days.day]).astype(np.int16)
    return np.where(((days.year == times[:, YEAR]) & (times[:, YEAR] > 0))[:, None], parts, 0)


def completed(table: Table, times: AnyIntegers) -> AnyIntegers:
    """The times with the month and the year from around the table, where no cell of it gives them."""
    times = times.copy()
    month = (times[:, DASARIAN] + 2) // 3  # if dasarian are numbered through the year
    if month.max(initial=0) > 1 and (not times[:, MONTH].any() or (times[:, MONTH] == month).all()):
        times[:, MONTH], times[:, DASARIAN] = month, times[:, DASARIAN] - 3 * np.maximum(month - 1, 0)
    name = PurePosixPath(table.context.filename.replace("\\", "/")).stem
    if not times[:, MONTH].any() and times[:, DASARIAN:].any():
        months = table.facts.months or months_in([table.grid.sheet]) or months_in([name])
        if len(months) != 1:
            raise NoObservations.of(table.grid.place(), "readers.no_month")
        times[:, MONTH] = min(months)
    if not times[:, YEAR].any():
        times[:, YEAR] = _year(table, name)
    return times


def _year(table: Table, name: str) -> int:
    titled, sheet, supplied = table.facts.years, years_in([table.grid.sheet]), table.context.options.year
    if len(titled) == len(sheet) == 1 and titled != sheet:
        raise InputError.of(table.grid.place(), "readers.two_years", title=min(titled), sheet=min(sheet))
    sources = {
        Text("explain.the_title"): titled,
        Text("explain.the_sheet"): sheet,
        Text("explain.the_option"): {supplied} if supplied else set(),
        Text("explain.the_file"): set() if titled or sheet else years_in([name]),
    }
    for source, years in sources.items():
        if len(years) == 1:
            table.context.explain(Text("explain.year", year=min(years), source=source))
            return min(years)
    raise NoObservations.of(table.grid.place(), "readers.no_year").settled_by(year=_A_LEAP_YEAR).shown_as(year="YYYY")


def report_undated(table: Table, dated: Mask, value_columns: list[int]) -> None:
    """Warn of rows with numbers but no time, other than totals, or refuse the table if there are many."""
    grid, undated = table.grid, table.rows[~dated]
    labels = [column for column in table.headings if column not in value_columns]
    undated = undated[~grid.words_that(is_total)[grid.block(undated, labels)].any(axis=1)]
    if len(undated) < len(dated) - dated.sum():
        table.context.explain(Text("explain.total_rows", count=len(dated) - dated.sum() - len(undated)))
    timed = [column for role in TIME_ROLES for column in table.columns(role)]
    within = undated < table.rows[dated][-1]
    within |= (~grid.is_words[grid.block(undated, timed)]).any(axis=1)
    cells, positions = grid.distinct(
        np.repeat(undated[within], len(value_columns)), np.tile(value_columns, within.sum())
    )
    numbers = np.array(list(map(is_number, cells)), dtype=bool)[positions].reshape(-1, len(value_columns))
    wrong = undated[within][numbers.any(axis=1)]
    if not len(wrong):
        return
    said = quoted(" ".join(filter(None, (grid.text(wrong[0], column) for column in timed))))
    if len(wrong) > MOST_UNREADABLE * len(dated):
        raise InputError.of(grid.place(wrong[0]), "readers.not_a_date", text=said)
    table.context.warn(grid.place(), Text("readers.undated", text=said, rows=some(grid.numbers_of(wrong))))


def role_by_content(grid: Grid, rows: AnyIntegers, column: int) -> str:
    """The role of a column whose heading says nothing: dates, month names or years."""
    texts = [as_text(cell) for cell in grid.distinct(rows[:400], column)[0] if cell != ""]
    stamps = [(text, stamp) for text in texts if (stamp := stamp_of(text))]
    if 2 * sum(stamp.month > 0 and not is_number(text) for text, stamp in stamps) > len(texts):
        return "period" if any(stamp.year or stamp.dasarian or stamp.day for _, stamp in stamps) else "month"
    years = [stamp.year for _, stamp in stamps if not stamp.month and stamp.year]
    return "year" if years and 2 * len(years) >= len(texts) and max(years) - min(years) < 3 * len(years) else ""
