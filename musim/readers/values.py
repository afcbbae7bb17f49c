"""From the cells that a layout points at to observations: numbers, codes, units and resolutions."""

import re
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from musim.arrays import Floats, Mask
from musim.errors import InputError
from musim.readers import calendar
from musim.readers.context import NoObservations, ReadError, quoted, some
from musim.readers.facts import says_dash_is_missing
from musim.readers.grid import AnyIntegers, Cell, as_text
from musim.readers.guesses import likely_unit
from musim.readers.headings import variable_named
from musim.readers.numbers import Kind, decimal_marks, to_number
from musim.readers.observations import observations
from musim.readers.table import MOST_UNREADABLE, Table, relabelled
from musim.readers.units import Conversion, conversion
from musim.translations.text import Text
from musim.variables import Variable

TRACE_CODE, MISSING_CODE = 8888, 9999
NEGATIVE_CODES = (-999, -9999, -999.9, -9999.9)
_UNIT_VARIES = {"fish_landings": ("kg", "ton"), "water_level": ("m", "cm")}
_WITH_UNIT = re.compile(r"([-\d.,]*\d) ?([^\d\s.,].*)")
_WEATHER = {"temp_mean", "temp_max", "temp_min", "humidity", "sunshine", "wind_speed"}


@dataclass(frozen=True)
class Values:
    """The cells of one variable in one unit. `rows`, `times`, `stations` and `periods` have one entry per cell.

    `reported`: the cells whose station is known to have reported that day. `is_form`: a rain post's form.
    `in_own_unit`: the headings are Musim's own, and so is the unit unless one is given.
    """

    variable: str
    unit: str
    rows: AnyIntegers
    columns: AnyIntegers | int
    times: AnyIntegers
    stations: pd.Categorical
    periods: calendar.Periods
    flags: pd.Categorical | None = None
    reported: Mask | None = None
    is_form: bool = False
    in_own_unit: bool = False

    def cell(self, table: Table, index: int) -> tuple[str, str]:
        """The place and the text of one of the cells."""
        row, column = int(self.rows[index]), int(np.broadcast_to(self.columns, self.rows.shape)[index])
        return table.grid.place(row, column), quoted(table.grid.text(row, column))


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
            frames.append(_observed(table, values, decimal, _conversion(table, values, unit or "")))
            read.append(values)
        except _NotNumbers as fault:
            if (not read and values is found[-1]) or np.array_equal(found[0].columns, found[-1].columns):
                raise
            table.context.warn(fault.place, Text("readers.column_of_text", cause=fault.cause))
    _keep_blanks_of_reported_days(frames, read)
    return frames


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
    if how != Conversion():
        numbers = np.round((numbers + how.shift) * how.factor * (days if how.per_day else 1), 9)
    blank = np.isin(kinds, [Kind.EMPTY, Kind.DASH]) & (resolution == calendar.DAILY) & (variable.name == "rainfall")
    if values.is_form and variable.name == "rainfall":
        numbers, blank = _dry_days_of_form(table, values, numbers, kinds, ~np.isnat(start))
    flags = values.flags
    if flags is None or blank.any():
        flags = relabelled(np.where(blank, 1, 2 * (kinds == Kind.TEXT)), ["", "blank", "unreadable"])
    _report_impossible_dates(table, values, np.isnat(start) & (np.nan_to_num(numbers) != 0))
    frame = observations(values.stations, variable.name, resolution, start, numbers, flags, days)
    frame["row"] = values.rows.astype(np.int32)
    return frame[~np.isnat(start)] if np.isnat(start).any() else frame


def _conversion(table: Table, values: Values, unit: str) -> Conversion:
    variable, place = table.context.variables[values.variable], table.grid.place()
    if not unit and variable.name in _UNIT_VARIES and not values.in_own_unit:
        cells, positions = table.grid.distinct(values.rows, values.columns)
        guess = likely_unit(variable.name, np.array([to_number(cell)[0] for cell in cells])[positions])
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

    8888 is a trace of rain and else missing, as 9999 is. Among landings of that size they are amounts.
    """
    low, high = variable.possible
    coded = np.isin(numbers, (TRACE_CODE, MISSING_CODE))
    if high > MISSING_CODE and (numbers[~coded] > TRACE_CODE / 3).any():
        coded[:] = False
    coded |= np.isin(numbers, NEGATIVE_CODES) | (np.isin(numbers, (-99, -99.9, -99.99)) & (low > -99))
    trace = ((coded & (numbers == TRACE_CODE)) | (kinds == Kind.TRACE)) & (variable.name == "rainfall")
    for code in np.unique(numbers[coded]):
        said, is_trace = {"code": as_text(code), "variable": variable.name}, variable.name == "rainfall"
        table.context.explain(Text("explain.trace" if is_trace and code == TRACE_CODE else "explain.missing", **said))
        if high > MISSING_CODE and code > 0:
            table.context.warn(table.grid.place(), Text("readers.code_for_missing", **said))
    return np.where(trace, -how.shift, np.where(coded, np.nan, numbers))


def _dry_days_of_form(
    table: Table, values: Values, numbers: Floats, kinds: AnyIntegers, real: Mask
) -> tuple[Floats, Mask]:
    """A rain form's numbers with its dry days as 0, and which cells are blank.

    On a form `-` is a dry day. An empty cell is one too, flagged, if the observer never writes dry days down.
    """
    legend = (says_dash_is_missing(cell) for cell in table.grid.cells if isinstance(cell, str) and len(cell) > 6)
    dash = real & (kinds == Kind.DASH) & (not any(legend))
    month = values.times[:, 0].astype(np.int64) * 12 + values.times[:, 1] - 1
    wet = pd.Series(real & np.isfinite(numbers)).groupby([values.stations.codes, month]).transform("any").to_numpy()
    last_wet = pd.Series(np.where(wet, month, -1)).groupby([values.stations.codes, month // 12]).transform("max")
    # A year's form is often printed with dashes to its end, and December is seldom without rain.
    unfilled = (month > last_wet.to_numpy()) & ((month % 12 == 11).any() | (last_wet.to_numpy() < 0))
    if (dash & unfilled).any():
        table.context.warn(table.grid.place(), Text("readers.dashes_to_the_end"))
    if dash.any():
        table.context.explain(Text("explain.dash_is_dry"))
    writes_dry = pd.Series(dash | (real & (numbers == 0))).groupby(values.stations.codes).transform("mean") > 0.1
    blank = (real & (kinds == Kind.EMPTY) & wet & ~writes_dry.to_numpy()) | (dash & ~wet & ~unfilled)
    return np.where(dash & wet, 0, numbers), blank


def _report_impossible_dates(table: Table, values: Values, wrong: Mask) -> None:
    if not wrong.any():
        return
    dates = ["-".join(f"{part:02d}" for part in time if part) for time in values.times[wrong][:50].tolist()]
    place, _ = values.cell(table, int(np.argmax(wrong)))
    if wrong.all() or (len(set(dates)) > 1 and wrong.sum() > MOST_UNREADABLE * len(wrong)):
        raise InputError.of(place, "readers.no_such_date", date=dates[0])
    table.context.warn(place, Text("readers.no_such_dates", dates=some(dates)))


def _keep_blanks_of_reported_days(frames: list[pd.DataFrame], found: list[Values]) -> None:
    """Take the flag `blank` off rain, making it missing, unless other weather was reported that day."""

    weather = [frame for frame, values in zip(frames, found, strict=True) if values.variable in _WEATHER]
    for frame, values in zip(frames, found, strict=True):
        flags = cast(pd.Categorical, frame["flag"].array)
        if values.variable != "rainfall" or values.is_form or "blank" not in flags.categories:
            continue
        lone = np.flatnonzero((flags == "blank") & np.isnan(frame["value"].to_numpy()))
        if values.reported is not None:
            lone = lone[~values.reported[frame.index[lone]]]
        for other in weather:
            if len(lone):
                reported = _station_days(other, other)[other["value"].notna().to_numpy()]
                lone = lone[~np.isin(_station_days(frame, other)[lone], reported)]
        if len(lone):
            labels = [*flags.categories, ""]
            frame["flag"] = relabelled(
                np.where(np.isin(np.arange(len(frame)), lone), len(labels) - 1, flags.codes), labels
            )


def _station_days(frame: pd.DataFrame, like: pd.DataFrame) -> AnyIntegers:
    """A number for each row's station and day, with stations numbered as in the other frame."""
    stations = frame["station"].cat.set_categories(like["station"].cat.categories).cat.codes.to_numpy()
    return np.asarray(stations.astype(np.int64) * 10**6 + frame["start"].to_numpy().view(np.int64) // 86_400)
