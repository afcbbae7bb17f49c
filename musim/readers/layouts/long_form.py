"""A column of values, split by what the variable, unit and flag columns say row by row."""

from functools import cache

import numpy as np
import pandas as pd

from musim.readers.calendar import Periods, Spacing, periods_of
from musim.readers.cells import Measure, Values
from musim.readers.context import NoObservations
from musim.readers.grid import EMPTY, AnyIntegers, as_text
from musim.readers.headings import heading_of
from musim.readers.landings import LANDINGS
from musim.readers.row_stations import row_labels
from musim.readers.table import Table, constant, relabelled
from musim.readers.words import phrase, word_set
from musim.translations.text import Text

# Flags that say how a value came about stay with it. Those of quality control are worked out afresh.
_LASTING_FLAGS = word_set(
    "blank missing_days missing_hours impossible_day gridded unit_slip inconsistent contradicts_report "
    "accepted rejected"
)


def values_of(
    table: Table, chosen: list[Measure], times: AnyIntegers, seconds: AnyIntegers | None, stations: pd.Categorical
) -> list[Values]:
    """The cells of each measure, split by what the variable and unit columns say. `seconds` are a logger's."""
    by_month = bool(table.columns("month")) and not any(map(table.columns, ("date", "period", "dasarian")))
    trace = table.column("trace")
    flags, kept = _flags(table)
    is_logger = seconds is not None or any(measure.second is not None for measure in chosen)
    spacing: Spacing = "days" if is_logger else "months" if by_month else "dates"
    of_all_rows = cache(lambda: periods_of(times, stations, spacing, table.context))

    def periods(measure: Measure, variable: str, own: AnyIntegers | slice) -> Periods:
        days = (
            of_all_rows() if isinstance(own, slice) else periods_of(times[own], stations[own], spacing, table.context)
        )
        if measure.second is not None:
            return days.at(measure.second)
        return days if seconds is None or variable == LANDINGS else days.at(seconds[own])

    found = [
        Values(
            variable,
            unit,
            table.rows[own],
            measure.column,
            times[own],
            (constant(measure.station, len(times)) if measure.station else stations)[own],
            periods(measure, variable, own),
            flags=None if flags is None else flags[own],
            reported=None if trace is None else table.grid.codes[table.rows[own], trace] != EMPTY,
            in_own_unit=phrase(table.headings[measure.column].text) in ("value", "y", phrase(variable)),
        )
        for measure in chosen
        for variable, unit, own in _parts(table, measure, kept, alone=len(chosen) == 1)
    ]
    if not found:
        raise NoObservations.of(table.grid.place(), "readers.no_known_row", how=table.context.how_columns)
    return found


def _flags(table: Table) -> tuple[pd.Categorical | None, AnyIntegers | None]:
    """The flags that come along, and the rows to keep: what `musim fill` reconstructed was never observed."""
    column = table.column("flag")
    if column is None:
        return None, None
    cells, positions = table.grid.distinct(table.rows, column)
    said = [as_text(cell).replace(" ", "").split(";") for cell in cells]
    filled = np.array(["filled" in each for each in said])[positions]
    if filled.any():
        table.context.warn(table.grid.place(), Text("readers.filled_left_out", count=filled.sum()))
    lasting = [";".join(word for word in each if word in _LASTING_FLAGS) for each in said]
    return relabelled(positions, lasting), np.flatnonzero(~filled)


def _parts(
    table: Table, measure: Measure, kept: AnyIntegers | None, *, alone: bool
) -> list[tuple[str, str, AnyIntegers | slice]]:
    """Each variable and unit in a column of values, with the positions of its rows."""
    name_column = None if measure.variable else table.column("variable")
    unit_column = table.column("unit") if alone else None
    if name_column is None and unit_column is None and kept is None:
        return [(measure.variable, measure.unit, slice(None))]
    nothing = constant("", len(table.rows))
    names = nothing if name_column is None else row_labels(table, table.rows, name_column, Text("readers.the_variable"))
    units = nothing if unit_column is None else table.texts(table.rows, unit_column)
    positions = np.arange(len(table.rows)) if kept is None else kept
    pairs = names.codes.astype(np.int64) * len(units.categories) + units.codes
    parts: list[tuple[str, str, AnyIntegers | slice]] = []
    for own in pd.Series(positions).groupby(pairs[positions]).indices.values():
        name, unit = names[positions[own[0]]], units[positions[own[0]]]
        if name.isdecimal() and len(names.categories) == 1:  # a service's own code, which a title or the user explains
            name = table.quantity.variable
        heading = heading_of(name, table.context)
        if not (heading.is_mapped and heading.role == "ignore"):
            is_known = heading.variable and not heading.rest and not heading.is_other
            variable, stated = (heading.variable, heading.unit) if is_known else (name, "")
            parts.append((measure.variable or variable, unit.strip("-") or stated or measure.unit, positions[own]))
    return parts
