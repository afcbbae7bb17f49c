"""Several tables under one another, each with the notes above it."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd

from musim.readers.context import Context, NoObservations, quoted
from musim.readers.facts import Facts, facts_of
from musim.readers.grid import AnyIntegers, Grid
from musim.readers.layouts.marked_rows import subtitles, without_estimates
from musim.readers.numbers import whole_number
from musim.translations.text import Text

_MOST_NOTE_ROWS = 60  # rows above a table that may speak of it: a judgement


class Heads(Protocol):
    """The header of a table, in rows `top` to `bottom`."""

    @property
    def top(self) -> int: ...

    @property
    def bottom(self) -> int: ...

    def notes(self, above: list[list[str]]) -> list[list[str]]:
        """The rows that speak of this table, given the rows above it."""


_Heads = TypeVar("_Heads", bound=Heads)


def read_sections(
    grid: Grid,
    context: Context,
    headers: Sequence[_Heads],
    read: Callable[[_Heads, AnyIntegers, Facts], list[pd.DataFrame]],
) -> list[pd.DataFrame] | None:
    """The observations of the table under each header.

    A table that holds no observations, such as a summary at the foot, is skipped if another one reads.
    """
    frames: list[pd.DataFrame] = []
    skipped: list[tuple[int, NoObservations]] = []
    facts, floor = Facts(), 0
    for header, stop in zip(headers, [*(each.top for each in headers[1:]), grid.height], strict=False):
        above = [grid.row(row) for row in grid.rows_between(floor, header.top)[-_MOST_NOTE_ROWS:]]
        facts, floor = facts_of(header.notes(above), context).after(facts), header.bottom + 1
        body = _body(grid, header.bottom, stop)
        titles = subtitles(grid, body, context)
        for title, rows in zip([None, *titles], np.split(body, np.searchsorted(body, titles)), strict=True):
            if title is not None:
                facts, rows = facts_of([grid.row(title)], context).after(facts), rows[1:]
            try:
                if facts.not_observed:
                    raise NoObservations.of(grid.place(), "readers.not_observations", title=quoted(facts.not_observed))
                rows = without_estimates(grid, header.bottom, rows, context)
                found = read(header, rows, facts) if len(rows) else []
            except NoObservations as fault:
                skipped.append((header.top if title is None else title, fault))
                continue
            frames += found
            floor = max([floor, *(int(frame["row"].max()) + 1 for frame in found if len(frame))])
    if skipped and not frames:
        raise skipped[0][1]
    for top, error in skipped:
        context.warn(grid.place(top), Text("readers.table_skipped", cause=error.cause))
    return frames or None


def _body(grid: Grid, header: int, stop: int) -> AnyIntegers:
    """The filled rows under a header, without one that numbers the columns, as printed tables have."""
    rows = grid.rows_between(header + 1, stop)
    if len(rows) < 2:
        return rows
    first, second = ([whole_number(text.strip("()-")) for text in grid.row(row) if text] for row in rows[:2])
    is_numbering = len(first) > 2 and first == list(range(1, len(first) + 1)) and second[0] != 2
    return rows[1:] if is_numbering else rows
