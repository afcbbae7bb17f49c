"""Headers that lay time across the columns: months, years, days or dasarian, in one row or in several."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from musim.errors import InputError
from musim.readers.dates import MONTH, Stamp, stamp_of
from musim.readers.facts import key_of
from musim.readers.grid import Grid
from musim.readers.headings import quantity_of, role_of
from musim.readers.numbers import Kind, is_number, to_number, whole_number
from musim.readers.units import is_unit
from musim.readers.words import is_total
from musim.variables import Variables

Axis = dict[int, Stamp]
_SEARCHED_ROWS = 80  # how far down the first header may stand: a judgement
_FOUR_DIGITS = re.compile(r"(?<!\d)\d{4}(?!\d)")
_BUILT_IN = Variables()
_NUMBERED = {12: "month", 28: "date", 29: "date", 30: "date", 31: "date", 36: "dasarian"}


@dataclass(frozen=True)
class Band:
    """The header rows `top` to `bottom`: each value column's time, and the other labels that stand over it."""

    top: int
    bottom: int
    times: Axis
    labels: dict[int, list[str]]
    corner: list[str]

    def notes(self, above: list[list[str]]) -> list[list[str]]:
        """The rows that speak of this table, given the rows above it."""
        return [*(row[: max(self.times) + 1] for row in above), self.corner]

    @property
    def parts(self) -> frozenset[int]:
        """Which of year, month, dasarian and day the header gives."""
        return frozenset(part for stamp in self.times.values() for part in range(4) if stamp[part])


def find_bands(grid: Grid) -> list[Band]:
    """The first header of times near the top, and those of the same kind below it."""
    bands: list[Band] = []
    records = 0
    for position, row in enumerate(grid.filled_rows.tolist()):
        if not bands:
            records += any(map(_written_time, grid.row(row)[:6])) and any(map(is_number, grid.row(row)))
            if position > _SEARCHED_ROWS or records > 6:
                break
        if (bands and row <= bands[-1].bottom) or not (axis := _axis(grid, row)):
            continue
        band = _band(grid, row, axis)
        if not bands or band.parts == bands[0].parts:
            bands.append(band)
    return bands


def _axis(grid: Grid, row: int) -> Axis:
    texts = _without_side_table(grid.row(row))
    written = {column: stamp for column, text in enumerate(texts) if (stamp := _written_time(text))}
    shapes = dict.fromkeys(map(_shape, written.values()))
    alike = ({column: stamp for column, stamp in written.items() if _shape(stamp) == shape} for shape in shapes)
    written = next(filter(_is_axis, alike), {})  # the leftmost: summaries stand to the right
    if written and not any(is_number(text) and not _year(text) for text in texts[: max(written)]):
        are_firsts = all(stamp.day == 1 and not stamp.either_order for stamp in written.values())
        return {column: stamp._replace(day=0) if are_firsts else stamp for column, stamp in written.items()}
    return _numbered(texts) or _years(grid, row, texts)


def _without_side_table(texts: list[str]) -> list[str]:
    """A row up to the gap after a run of times, if numbers stand beyond that gap: those belong to another table."""
    run = 0
    for column, text in enumerate(texts):
        if run >= 3 and not text and any(is_number(each) and not _year(each) for each in texts[column:]):
            return texts[:column]
        run = run + 1 if _written_time(text) else run * bool(text)
    return texts


def _written_time(text: str) -> Stamp | None:
    """The time in a heading such as `Jan`, `Januari/January`, `Jan-24`, `2024-01`, `Jan I` or `Das 2`."""
    if not text or is_number(text.strip("()")):
        return None
    stamp = stamp_of(text) or stamp_of(text, "dasarian")
    if stamp is None and text.endswith(")") and is_unit(text.rpartition("(")[2]):
        stamp = stamp_of(text.rpartition("(")[0].strip())
    return stamp if stamp and (stamp.month or stamp.dasarian) else None


def _shape(stamp: Stamp) -> tuple[bool, ...]:
    return tuple(part > 0 for part in stamp[:4])


def _is_axis(stamps: Axis) -> bool:
    """Whether the times make a header: three different ones, or two months in a row."""
    distinct = sorted(set(stamps.values()))
    if len(distinct) == 2:
        return not distinct[0].day and (distinct[1].month - distinct[0].month) % 12 == 1
    return len(distinct) > 2


def _numbered(texts: list[str]) -> Axis:
    """The times of numbered columns: 1 to 12 are months, 1 to 31 days and 1 to 36 dasarian."""
    numbers = [whole_number(text) for text in texts]
    if 1 not in numbers[1:]:
        return {}
    first = last = numbers.index(1, 1)
    while numbers[last + 1 : last + 2] == [last - first + 2]:
        last += 1
    role = _NUMBERED.get(last - first + 1)
    if not role or any(number is not None and number < 1700 for number in numbers[:first]):
        return {}
    return {column: stamp_of(texts[column], role) or Stamp() for column in range(first, last + 1)}


def _years(grid: Grid, row: int, texts: list[str]) -> Axis:
    """The years that head columns: if months stand under them, or if three or more follow one another."""
    years = {column: stamp for column, text in enumerate(texts) if (stamp := _year(text) or _labelled_year(text))}
    others = {column: text for column, text in enumerate(texts) if text and column not in years}
    if not years or any(is_number(text) or stamp_of(text) for text in others.values()):
        return {}
    steps = [abs(after.year - before.year) for before, after in pairwise(years.values())]
    if steps.count(1) >= max(2, len(steps) / 2):
        return years
    is_fact = any(
        key_of(text) or is_total(text) for text in others.values() if role_of(text) not in ("month", "dasarian", "date")
    )
    if len(years) == 1 and (is_fact or not _year(texts[min(years)])):
        return {}
    below = [grid.row(each) for each in grid.rows_between(row + 1, row + 6)[:3]]
    for column in {*range(min(years)), *(each for each, text in others.items() if role_of(text) == "month")}:
        labels = [each[column] for each in below if each[column] and each[column] != "(1)"]
        stamp = stamp_of(labels[0], "month" if role_of(texts[column]) == "month" else "period") if labels else None
        if stamp and stamp.month and not stamp.year:
            return years
    return {}


def _year(text: str) -> Stamp | None:
    """The year in a heading such as `2024`, `Tahun 2024`, `2024*`, or R's `X2024`."""
    stamp = stamp_of(text.removeprefix("X"), "period") if len(text) > 3 else None
    return stamp if stamp and stamp.year and not any(stamp[1:4]) else None


def _labelled_year(text: str) -> Stamp | None:
    """The year in a heading such as `CH 2024` or `2024 (mm)`."""
    years = _FOUR_DIGITS.findall(text)
    return _year(years[0]) if len(years) == 1 and _beside_time(text) else None


def _beside_time(text: str) -> str:
    """The variable or unit that a heading gives along with its year or month."""
    if unit := next(filter(is_unit, re.findall(r"\((.+)\)$", text)), ""):
        text = text if _FOUR_DIGITS.search(text) and not _year(text.rpartition("(")[0].strip()) else unit
    rest = _FOUR_DIGITS.sub("", text).strip(" _-")
    heading = quantity_of(rest, _BUILT_IN)
    return rest if rest == unit or (heading.variable and not heading.rest) else ""


def _band(grid: Grid, row: int, axis: Axis) -> Band:
    top = bottom = row
    labels = {column: [rest] for column in axis if (rest := _beside_time(grid.text(row, column)))}
    while bottom + 1 < grid.height and (finer := _finer(grid, bottom + 1, axis)):
        axis, bottom = _under(grid, bottom, axis, finer), bottom + 1
    if bottom + 1 < grid.height and _holds_labels(grid.row(bottom + 1), axis):
        texts = grid.row(bottom + 1)
        axis = _under(grid, bottom, axis, {column: Stamp() for column in range(min(axis), grid.width) if texts[column]})
        labels, bottom = {column: [texts[column]] for column in axis}, bottom + 1
    while top and row - top < 3 and np.count_nonzero(grid.codes[top - 1, min(axis) : max(axis) + 1]) > 1:
        texts = grid.row(top - 1)
        if not texts[min(axis)] or any(":" in text or (is_number(text) and not _year(text)) for text in texts):
            break
        top -= 1
        for column in axis:
            text = next(filter(None, texts[column::-1]))
            stamp = _year(text) or _written_time(text)
            axis[column] = _merged(axis[column], stamp or Stamp())
            labels[column] = labels.get(column, []) + ([] if stamp else [text])
    return Band(top, bottom, axis, labels, [text for text in grid.row(top)[: min(axis)] if not role_of(text)])


def _finer(grid: Grid, row: int, upper: Axis) -> Axis:
    """The row under merged labels: days or dasarian under months, months under years, years under months."""
    texts = grid.row(row)
    if not any(after - before > 1 for before, after in pairwise([*upper, grid.width])):
        return {}
    for count in (["1", "2", "3", "4", "5"], ["I", "II", "III"], ["1", "2", "3", "1"]):
        if any(texts[column : column + len(count)] == count for column in range(1, min(upper))):
            raise InputError.of(grid.place(row - 1), "readers.labels_astray")
    if any(is_number(text) or _written_time(text) for text in texts[: min(upper)]):
        return {}
    given = {part for stamp in upper.values() for part in range(4) if stamp[part]}
    own = {column: text for column, text in enumerate(texts) if text and column >= min(upper)}
    numbers = [whole_number(text) for text in own.values()][:4]
    role = "month" if MONTH not in given else "date" if numbers == [1, 2, 3, 4] else "dasarian"
    stamps = {column: _written_time(text) or stamp_of(text, role) for column, text in own.items()}
    finer = {column: stamp for column, stamp in stamps.items() if stamp and not any(stamp[part] for part in given)}
    if len(finer) <= len(upper):
        return {}
    first = own[min(finer)]
    return finer if not is_number(first) or numbers[:3] == [1, 2, 3] or _year(first) else {}


def _under(grid: Grid, row: int, upper: Axis, lower: Axis) -> Axis:
    """Each lower column with the time of the merged label above it, which stands over its first column."""
    texts = grid.row(row)
    joined: Axis = {}
    for column, stamp in lower.items():
        owner = next((each for each in range(column, -1, -1) if texts[each]), 0)
        if owner in upper:
            joined[column] = _merged(upper[owner], stamp)
    return joined


def _merged(one: Stamp, other: Stamp) -> Stamp:
    return Stamp._make(ours or theirs for ours, theirs in zip(one, other, strict=True))


def _holds_labels(texts: list[str], axis: Axis) -> bool:
    """Whether the row under the times has labels of its own: variables, units or stations."""
    if any(text and not role_of(text) for text in texts[: min(axis)]):
        return False
    return all(texts[column] == "%" or to_number(texts[column])[1] == Kind.TEXT for column in axis)
