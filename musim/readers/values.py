"""From the cells that a layout points at to observations: numbers, codes, units and resolutions."""

import re
from itertools import compress

import numpy as np
import pandas as pd

from musim.arrays import Floats, Mask
from musim.errors import InputError
from musim.readers import calendar
from musim.readers.cells import Values
from musim.readers.context import NoObservations, ReadError, quoted, some
from musim.readers.dry_days import dry_days_of_form, keep_blanks_of_reported_days
from musim.readers.grid import AnyIntegers, Cell, as_text
from musim.readers.guesses import likely_unit
from musim.readers.headings import variable_named
from musim.readers.loggers import RATE
from musim.readers.numbers import Kind, decimal_marks, to_number
from musim.readers.observations import flagged, observations
from musim.readers.plausibility import rescaled, typed_zeros
from musim.readers.table import MOST_UNREADABLE, Table, relabelled
from musim.readers.units import Conversion, conversion
from musim.translations.text import Text
from musim.variables import Variable

TRACE_CODE, MISSING_CODE = 8888, 9999
NEGATIVE_CODES = (-999, -9999, -999.9, -9999.9)
_SHORT_CODES = (-99, -99.9, -99.99)
_UNIT_VARIES = {"fish_landings": ("kg", "ton"), "water_level": ("m", "cm")}
_WITH_UNIT = re.compile(r"([-\d.,]*\d) ?([^\d\s.,].*)")


class _NotNumbers(NoObservations):
    pass


def observe(table: Table, found: list[Values], *, is_tidy: bool = False) -> list[pd.DataFrame]:
    """A frame of observations for each of `found`. A column of text beside others that read is left out."""
    decimal = table.context.options.decimal or _decimal_mark(table, found, is_tidy)
    supplied = _takers_of_supplied_unit(table, {values.variable for values in found})
    frames, read = [], []
    for values in found:
        unit = values.unit or (table.context.options.unit if values.variable in supplied else None)
        try:
            frames.append(_observed(table, values, decimal, _conversion(table, values, unit or "", decimal)))
            read.append(values)
        except _NotNumbers as fault:
            if (not read and values is found[-1]) or np.array_equal(found[0].columns, found[-1].columns):
                raise
            table.context.warn(fault.place, Text("readers.column_of_text", cause=fault.cause))
    keep_blanks_of_reported_days(table, frames, read)
    return _without_rescaled(table, frames)


def _without_rescaled(table: Table, frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    is_rescaled = rescaled(frames, table.context)
    if not any(is_rescaled):
        return frames
    names = dict.fromkeys(frame["variable"].iloc[0] for frame in compress(frames, is_rescaled))
    fault = NoObservations.of(table.grid.place(max(table.header, 0)), "readers.rescaled", variables=some(list(names)))
    kept = [frame for frame, wrong in zip(frames, is_rescaled, strict=True) if not wrong]
    if not any(frame["value"].notna().any() for frame in kept):
        raise fault
    table.context.warn(fault.place, Text("readers.skipped", cause=fault.cause))
    return kept


def _decimal_mark(table: Table, found: list[Values], is_tidy: bool) -> str | None:
    """The one mark that the table's numbers prove. In Musim's own form it is the point, failing such proof."""
    codes = np.unique(np.concatenate([pd.unique(table.grid.codes[each.rows, each.columns]) for each in found]))
    cells = table.grid.cells[codes]
    marks = decimal_marks(cells)
    dotted = [cell for cell in cells if isinstance(cell, str) and cell.count(".") > 1] if marks == {","} else []
    if dotted and any(isinstance(cell, float) and cell % 1 for cell in cells):
        raise InputError.of(table.grid.place(), "readers.points_lost", text=quoted(dotted[0]))
    if not marks and is_tidy and not any(isinstance(cell, str) and "," in cell for cell in cells):
        return "."
    return min(marks) if len(marks) == 1 else None


def _takers_of_supplied_unit(table: Table, names: set[str]) -> set[str]:
    """The variables that `--unit` is meant for.

    With `--unit cm`, a table of water level and rainfall must not have its rainfall multiplied by ten.
    """
    options, variables = table.context.options, table.context.variables
    fitting = {name for name in names if conversion(options.unit or "", variables[name].unit)}
    meant = names & {variable_named(options.variable or "", variables)}
    return meant or (fitting & _UNIT_VARIES.keys()) or fitting or names


def _observed(table: Table, values: Values, decimal: str | None, how: Conversion) -> pd.DataFrame:
    variable = table.context.variables[values.variable]
    cells, positions = table.grid.distinct(values.rows, values.columns)
    numbers, kinds = _numbers(table, values, [_bare(cell, variable, how) for cell in cells], positions, decimal)
    numbers = _without_codes(table, numbers, kinds, variable, how)[positions]
    kinds = kinds[positions]
    start, resolution, days = values.periods
    numbers = _without_typed_zeros(table, values, numbers, variable)
    if how != Conversion():
        numbers = np.round((numbers + how.shift) * how.factor * (days if how.per_day else 1), 9)
    blank = np.isin(kinds, [Kind.EMPTY, Kind.DASH]) & (resolution == calendar.DAILY) & (variable.name == "rainfall")
    if values.is_form and variable.name == "rainfall":
        numbers, blank = dry_days_of_form(table, values, numbers, kinds, ~np.isnat(start))
    flags = values.flags
    if flags is None or blank.any():
        flags = relabelled(np.where(blank, 1, 2 * (kinds == Kind.TEXT)), ["", "blank", "unreadable"])
    _report_impossible_dates(table, values, np.isnat(start) & (np.nan_to_num(numbers) != 0))
    frame = observations(values.stations, variable.name, resolution, start, numbers, flags, days)
    frame["row"] = values.rows.astype(np.int32)
    if how.per_day and (resolution == calendar.READING).all():
        frame = flagged(frame, RATE)
    return frame[~np.isnat(start)] if np.isnat(start).any() else frame


def _without_typed_zeros(table: Table, values: Values, numbers: Floats, variable: Variable) -> Floats:
    zeros = typed_zeros(numbers, values.stations.codes.astype(np.int64), variable)
    if not zeros.any():
        return numbers
    place, _ = values.cell(table, int(np.argmax(zeros)))
    table.context.warn(place, Text("readers.typed_zeros", count=zeros.sum(), variable=variable.name))
    return np.where(zeros, np.nan, numbers)


def _conversion(table: Table, values: Values, unit: str, decimal: str | None) -> Conversion:
    variable, place = table.context.variables[values.variable], table.grid.place()
    if not unit and variable.name in _UNIT_VARIES and not values.in_own_unit:
        cells, positions = table.grid.distinct(values.rows, values.columns)
        guess = likely_unit(variable.name, np.array([to_number(cell, decimal or ",")[0] for cell in cells])[positions])
        one, other = _UNIT_VARIES[variable.name]
        fault = ReadError.of(place, "readers.no_unit", variable=variable.name, one=one, other=other)
        raise fault.settled_by(unit=guess)
    how = conversion(unit, variable.unit)
    if how is None:
        raise NoObservations.of(
            place, "readers.other_unit", variable=variable.name, unit=quoted(unit), own=variable.unit
        )
    if unit and not variable.unit and (first := table.context.units.setdefault(variable.name, unit)) != unit:
        table.context.warn(place, Text("readers.two_units", variable=variable.name, one=first, other=unit))
    if how != Conversion():
        table.context.explain(Text("explain.unit", variable=variable.name, unit=unit, own=variable.unit))
    return how


def _bare(cell: Cell, variable: Variable, how: Conversion) -> Cell:
    """The cell without the column's own unit, so that `12.5 mm` is a number."""
    match = isinstance(cell, str) and variable.unit and not cell[-1:].isdigit() and _WITH_UNIT.fullmatch(cell)
    return match[1] if match and conversion(match[2], variable.unit) == how else cell


def _numbers(
    table: Table, values: Values, cells: list[Cell], positions: AnyIntegers, decimal: str | None
) -> tuple[Floats, AnyIntegers]:
    """The number and the kind of each distinct cell. A few stray texts are missing values; many refuse the file."""
    parsed = np.fromiter((to_number(cell, decimal) for cell in cells), dtype="f8,i1", count=len(cells))
    numbers, kinds = parsed["f0"], parsed["f1"]
    unsure = kinds == Kind.AMBIGUOUS
    if unsure.any() and (1000 * np.abs(numbers[unsure])).max() <= table.context.variables[values.variable].possible[1]:
        place, text = values.cell(table, int(np.argmax(unsure[positions])))
        is_point = ("." in text) != (values.variable == "fish_landings" and values.unit in ("", "kg"))
        fault = ReadError.of(place, "readers.fraction_or_thousands", text=text)
        raise fault.settled_by(decimal="." if is_point else ",")
    strays = np.flatnonzero((kinds == Kind.TEXT)[positions])
    if len(strays):
        place, text = values.cell(table, int(strays[0]))
        if len(strays) > MOST_UNREADABLE * np.count_nonzero((kinds != Kind.EMPTY)[positions]):
            raise _NotNumbers.of(place, "readers.not_a_number", text=text)
        others = Text("readers.more_cells", count=len(strays) - 1) if len(strays) > 1 else ""
        table.context.warn(place, Text("readers.stray_text", text=text, others=others))
    return numbers, kinds


def _without_codes(table: Table, numbers: Floats, kinds: AnyIntegers, variable: Variable, how: Conversion) -> Floats:
    """The numbers with codes replaced by what they mean.

    8888 is a trace of rain and else missing, as 9999 is. Among landings of that size they are amounts, and so
    is -99 among levels of that size.
    """
    low, high = variable.possible
    coded = np.isin(numbers, (TRACE_CODE, MISSING_CODE))
    if high > MISSING_CODE and (numbers[~coded] > TRACE_CODE / 3).any():
        coded[:] = False
    coded |= np.isin(numbers, NEGATIVE_CODES)
    short = np.isin(numbers, _SHORT_CODES)
    if low > -99 or (variable.name == "water_level" and not (numbers[~coded & ~short] < -99 / 3).any()):
        coded |= short
    trace = ((coded & (numbers == TRACE_CODE)) | (kinds == Kind.TRACE)) & (variable.name == "rainfall")
    for code in np.unique(numbers[coded]):
        said, is_trace = {"code": as_text(code), "variable": variable.name}, variable.name == "rainfall"
        table.context.explain(Text("explain.trace" if is_trace and code == TRACE_CODE else "explain.missing", **said))
        if high > MISSING_CODE and code > 0:
            table.context.warn(table.grid.place(), Text("readers.code_for_missing", **said))
    return np.where(trace, -how.shift, np.where(coded, np.nan, numbers))


def _report_impossible_dates(table: Table, values: Values, wrong: Mask) -> None:
    if not wrong.any():
        return
    dates = ["-".join(f"{part:02d}" for part in time if part) for time in values.times[wrong][:50].tolist()]
    place, _ = values.cell(table, int(np.argmax(wrong)))
    if wrong.all() or (len(set(dates)) > 1 and wrong.sum() > MOST_UNREADABLE * len(wrong)):
        raise InputError.of(place, "readers.no_such_date", date=dates[0])
    table.context.warn(place, Text("readers.no_such_dates", dates=some(dates)))
