"""Which columns of a table with one row per date hold values, and of what."""

import re
from dataclasses import replace

import numpy as np

from musim.arrays import Floats
from musim.readers.cells import Measure
from musim.readers.context import NoObservations, ReadError, in_unit, quoted, some
from musim.readers.dates import Stamp, stamp_of
from musim.readers.grid import AnyIntegers, column_name
from musim.readers.headings import DERIVED, MODIFIERS, Heading, heading_of, modified, variable_named
from musim.readers.layouts.hour_columns import hour_measures
from musim.readers.numbers import Kind, decimal_marks, to_number
from musim.readers.table import MOST_UNREADABLE, Table, another_quantity
from musim.readers.units import Conversion, conversion
from musim.readers.words import is_total, phrase, word_set, words
from musim.translations.text import Text

_NAMES_TIME = re.compile(r"(19|20)\d\d( ?[-/–] ?\d+)?")
_IN_WATER = word_set("salinity salinitas conductivity konduktivitas tds turbidity kekeruhan oxygen oksigen")
_IN_AIR = word_set("air udara")


def is_tidy(table: Table) -> bool:
    """Whether the table is in Musim's own form, where the point is the decimal mark and units are its own."""
    said = {phrase(heading.text) for heading in table.headings.values()}
    return {"variable", "value"} <= said and table.grid.separator in ("", ",")


def choose(table: Table, groups: dict[int, str], *, has_stations: bool, by_day: bool) -> list[Measure]:
    """The columns that hold observations, each with its variable, unit and station."""
    hourly, taken = hour_measures(table, groups) if by_day else ([], set())
    free = {column: heading for column, heading in table.headings.items() if not heading.role and column not in taken}
    free = _without_water_temperature(table, _under_title(table, free))
    numeric = {column: heading for column, heading in free.items() if _holds_values(table, column)}
    amounts = {column: heading for column, heading in free.items() if heading.is_amount}
    named = {column: heading for column, heading in free.items() if heading.variable and not heading.is_other}
    if table.columns("variable") and (amounts or not named):
        chosen = [_value_column(table, amounts, numeric)]
    else:
        named = {column: heading for column, heading in named.items() if column in numeric or not heading.rest}
        named = {column: heading for column, heading in named.items() if not _is_label(table, column)} or named
        chosen = _named(table, named, groups, has_stations)
        if hourly:
            chosen = hourly + [each for each in chosen if all(each.variable != hour.variable for hour in hourly)]
        else:
            chosen += _unnamed(table, chosen, numeric, has_stations)
    if not chosen:
        headings = some([table.label(each) for each in table.headings if table.grid.codes[table.rows, each].any()], 8)
        raise NoObservations.of(
            table.grid.place(), "readers.no_known_column", headings=headings, how=table.context.how_columns
        )
    for measure in chosen:
        of = Text("explain.of_station", station=quoted(measure.station)) if measure.station else ""
        label, what = table.label(measure.column), measure.variable or Text("explain.the_value")
        table.context.explain(Text("explain.column", column=label, what=what, of=of, unit=in_unit(measure.unit)))
    used = {measure.column for measure in chosen}
    unused = [each for each, heading in table.headings.items() if heading.text and heading.role in ("", "ignore")]
    if skipped := [table.label(column) for column in unused if column not in used]:
        table.context.explain(Text("explain.skipped", what=some(skipped, 20)))
    return chosen


def _under_title(table: Table, headings: dict[int, Heading]) -> dict[int, Heading]:
    """The headings as the title qualifies them: `Suhu` under `Suhu Maksimum`, or `CH` under `Curah Hujan Maksimum`."""
    title = table.facts.quantity
    if title is None or "dan" in title.rest:
        return headings
    named = [heading for heading in headings.values() if heading.variable and not heading.is_other]
    is_alone = bool(named) and all(each.variable == title.variable and not each.is_mapped for each in named)
    if is_alone and not DERIVED.isdisjoint(title.rest):
        raise another_quantity(table.grid.place(), title)
    if table.context.variables[title.variable].unit != "°C" or title.is_other or title.is_vague or len(named) != 1:
        return headings
    return {key: replace(each, variable=title.variable) if each.is_vague else each for key, each in headings.items()}


def _without_water_temperature(table: Table, headings: dict[int, Heading]) -> dict[int, Heading]:
    """The headings without a bare `Temperature` among what a probe under water measures, unless the user names it."""
    if table.context.variables[_supplied(table)].unit == "°C":
        return headings
    if all(_IN_WATER.isdisjoint(words(heading.text)) for heading in headings.values()):
        return headings
    bare = [key for key, each in headings.items() if each.is_vague and _IN_AIR.isdisjoint(words(each.text))]
    for column in bare:
        how = table.context.how(columns={headings[column].text: "temp_mean"})
        table.context.warn(table.grid.place(), Text("readers.water_temperature", column=table.label(column), how=how))
    return {column: heading for column, heading in headings.items() if column not in bare}


def _supplied(table: Table) -> str:
    return variable_named(table.context.options.variable or "", table.context.variables)


def refuse_log_by_columns(table: Table, chosen: list[Measure], times: AnyIntegers) -> None:
    """Refuse to take columns for stations where most dates have several rows: those are a log's measurements."""
    columns = [measure.column for measure in chosen if measure.station and measure.second is None]
    if len(columns) < 2 or any(table.headings[column].names_site for column in columns):
        return
    rows = np.unique(np.column_stack([times, table.grid.block(table.rows, columns)]), axis=0)
    if len(rows) * (1 - MOST_UNREADABLE) > len(np.unique(times, axis=0)) > 1:
        raise _several(table, columns, chosen[0].variable)


def _holds_values(table: Table, column: int) -> bool:
    """Whether a column holds numbers, other than row numbers, strays under no heading, or those under a time."""
    if _NAMES_TIME.fullmatch(table.headings[column].text) or (stamp_of(table.headings[column].text) or Stamp()).month:
        return table.headings[column].text.isdecimal() and len(table.headings[column].text) > 4
    if not table.headings[column].text:
        cells, positions = table.grid.distinct(table.rows[:50], column)
        numbers = np.array([to_number(cell)[0] for cell in cells])[positions]
        is_headed = any(heading.text for heading in table.headings.values())
        if is_headed or (len(numbers) > 3 and (np.diff(numbers) == 1).all() and column == 0):
            return False
    return table.holds_numbers(table.rows, column)


def _is_label(table: Table, column: int) -> bool:
    """Whether a column holds labels and no amounts.

    A column `Hujan` beside the amounts may say only whether it rained, in words or as 0 and 1.
    """
    cells, _ = table.grid.distinct(table.rows[:2000], column)
    parsed = set(map(to_number, cells))
    numbers = {number for number, kind in parsed if kind in (Kind.NUMBER, Kind.AMBIGUOUS)}
    if not numbers:
        return any(kind == Kind.TEXT for _, kind in parsed) and not any(str(cell)[:1].isdigit() for cell in cells)
    return numbers == {0, 1} and phrase(table.headings[column].text) in ("hujan", "rain")


def _value_column(table: Table, amounts: dict[int, Heading], numeric: dict[int, Heading]) -> Measure:
    plain = [column for column, heading in amounts.items() if heading.is_mapped]
    plain = plain or [column for column, heading in amounts.items() if phrase(heading.text) == "value"]
    if len(plain or amounts) != 1:
        likely = plain or list(amounts) or list(numeric)
        fault = NoObservations.of(table.grid.place(), "readers.no_value_column")
        fault = fault.settled_by(columns={table.headings[likely[0]].text: "value"}) if likely else fault
        raise fault.shown_as(columns={"HEADING": "value"}) if len(likely) > 1 else fault
    column = (plain or list(amounts))[0]
    return Measure(column, unit=amounts[column].unit)


def _named(table: Table, named: dict[int, Heading], groups: dict[int, str], has_stations: bool) -> list[Measure]:
    """Columns whose heading names a variable: the plain heading before a qualified one, the user's before both."""
    chosen = []
    for variable in dict.fromkeys(heading.variable for heading in named.values()):
        own = {column: heading for column, heading in named.items() if heading.variable == variable}
        own = _convertible(table, variable, own, alone=len(own) == len(named))
        mapped = {column: heading for column, heading in own.items() if heading.is_mapped}
        own = mapped or {column: heading for column, heading in own.items() if not heading.rest} or own
        sites = {column: _site(heading, groups.get(column, "")) for column, heading in own.items()}
        several = len(own) > 1 or any(heading.names_site for heading in own.values())
        if several and len(set(sites.values())) == len(own) and all(sites.values()) and not has_stations:
            chosen += [Measure(column, variable, heading.unit, sites[column]) for column, heading in own.items()]
        elif own:
            chosen.append(_one_of(table, variable, own))
    return chosen


def _convertible(table: Table, variable: str, columns: dict[int, Heading], *, alone: bool) -> dict[int, Heading]:
    own_unit = table.context.variables[variable].unit
    columns = {
        column: replace(heading, unit=heading.unit or _unit(table, heading)) for column, heading in columns.items()
    }
    usable = {column: heading for column, heading in columns.items() if conversion(heading.unit, own_unit)}
    if not usable and not alone:
        column, heading = next(iter(columns.items()))
        text = Text("readers.column_in_other_unit", column=table.label(column), unit=heading.unit, own=own_unit)
        table.context.warn(table.grid.place(), text)
    return usable or (columns if alone else {})


def _unit(table: Table, heading: Heading) -> str:
    """The unit of a variable whose heading gives none: from the legend, or from a title about that variable."""
    legend = re.compile(rf"{re.escape(heading.text)}\s*:.*\((.+)\)", re.IGNORECASE)
    for line in table.grid.cells[table.grid.words_that(legend.fullmatch)][:1]:
        return heading_of(line, table.context).unit
    about, own_unit = table.facts.quantity, table.context.variables[heading.variable].unit
    if about.variable == heading.variable if about else conversion(table.facts.unit, own_unit):
        return table.facts.unit
    return ""


def _site(heading: Heading, group: str) -> str:
    """The station that tells this column from others of its variable. `CH 1` and `Suhu 07.00` name none."""
    if heading.names_site or any(len(word) > 2 and word.isalpha() and word != "mean" for word in heading.rest):
        return heading.text
    return group


def _one_of(table: Table, variable: str, columns: dict[int, Heading]) -> Measure:
    """The one column of a variable that is given in several units: that in its own. Warns if another disagrees."""
    own_unit = table.context.variables[variable].unit
    stated = {column: how for column, each in columns.items() if each.unit and (how := conversion(each.unit, own_unit))}
    native = [column for column, how in stated.items() if how == Conversion()] or list(stated or columns)
    if len({table.grid.codes[table.rows, column].tobytes() for column in native}) > 1:
        raise _several(table, native, variable)
    first = native[0]
    if columns[first].rest and not columns[first].names_site and not columns[first].is_mapped:
        table.context.warn(table.grid.place(), Text("readers.taken_as", column=table.label(first), variable=variable))
    for column in set(stated) - set(native):
        ours, theirs = (_converted(table, each, stated[each]) for each in (first, column))
        wrong = table.rows[np.abs(ours - theirs) > np.maximum(0.01 * np.abs(ours), abs(stated[column].factor))]
        if len(wrong):
            rows = some(table.grid.numbers_of(wrong))
            text = Text("readers.units_disagree", column=table.label(column), used=table.label(first), rows=rows)
            table.context.warn(table.grid.place(), text)
    return Measure(first, variable, columns[first].unit)


def _several(table: Table, columns: list[int], variable: str) -> ReadError:
    """The refusal of columns that could each be the variable. Its guess is the first, if that has anything for it."""
    names = [table.headings[column].text for column in columns]
    names = names if all(names) and len(set(map(phrase, names))) == len(names) else list(map(column_name, columns))
    labels, first = some([table.label(column) for column in columns], 8), table.headings[columns[0]]
    fault = ReadError.of(table.grid.place(table.header), "readers.several_columns", columns=labels, variable=variable)
    fault = fault.settled_by(columns={names[0]: variable})
    is_likely = first.variable or first.unit or first.is_amount or not first.text
    return fault if is_likely else fault.shown_as(columns={"HEADING": variable})


def _converted(table: Table, column: int, how: Conversion) -> Floats:
    cells, positions = table.grid.distinct(table.rows, column)
    decimal = table.context.options.decimal or min(decimal_marks(cells), default=None)
    return np.asarray((np.array([to_number(cell, decimal)[0] for cell in cells])[positions] + how.shift) * how.factor)


def _unnamed(table: Table, named: list[Measure], numeric: dict[int, Heading], has_stations: bool) -> list[Measure]:
    """Columns of the variable that a title or the user names: one plain value, or one column per station."""
    unknown = {column: heading for column, heading in numeric.items() if not heading.variable and not heading.is_other}
    amounts = {column: heading for column, heading in unknown.items() if heading.is_amount}
    amounts = {column: heading for column, heading in amounts.items() if heading.is_mapped} or amounts
    supplied = _supplied(table)
    if len({each.variable for each in named}) == 1 and all(each.station for each in named):
        sites = {column: heading for column, heading in unknown.items() if heading.names_site}
        return [Measure(column, named[0].variable, each.unit, each.text) for column, each in sites.items()]
    if not unknown or (named and (not amounts or supplied in ("", *(each.variable for each in named)))):
        return []
    variable = supplied if named else table.quantity.variable
    modifiers = {column: phrase(heading.text.partition("(")[0]) for column, heading in numeric.items()}
    modifiers = {column: word for column, word in modifiers.items() if word in MODIFIERS}
    if len(modifiers) > 1 and len(unknown) == 1:
        meant = {column: modified(variable, word, table.context.variables) for column, word in modifiers.items()}
        return [Measure(each, name, numeric[each].unit or table.quantity.unit) for each, name in meant.items() if name]
    unit, own_unit = "" if named else table.quantity.unit, table.context.variables[variable].unit
    fitting = {each: replace(heading, unit=heading.unit or unit) for each, heading in unknown.items()}
    fitting = {each: heading for each, heading in fitting.items() if conversion(heading.unit, own_unit)} or fitting
    sites = {each: heading for each, heading in fitting.items() if each not in amounts and not is_total(heading.text)}
    plain = {each: replace(heading, rest=()) for each, heading in fitting.items() if each in amounts}
    if plain and (len(sites) < 2 or not all(phrase(heading.text) in ("jumlah", "total") for heading in plain.values())):
        return [_one_of(table, variable, plain)]
    if len(sites) <= 1:
        column, heading = next(iter((sites or fitting).items()))
        return [
            Measure(column, variable, heading.unit, heading.text if heading.names_site and not has_stations else "")
        ]
    # A row for each vessel or species leaves no room for a column for each station.
    if has_stations or table.columns("part") or not all(heading.text for heading in sites.values()):
        raise _several(table, list(sites), variable)
    # Nor do stations differ in whether they have a unit, as a logger's channels do.
    stated = [column for column, heading in sites.items() if heading.unit]
    if 0 < len(stated) < len(sites) and not any(heading.names_site for heading in sites.values()):
        raise _several(table, list(dict.fromkeys([*stated, *sites])), variable)
    return [Measure(column, variable, heading.unit, heading.text) for column, heading in sites.items()]
