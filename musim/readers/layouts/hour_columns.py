"""Columns that are hours of the day, in a table with one row per day. They are readings, and never stations."""

from collections import defaultdict

from musim.readers.cells import Measure
from musim.readers.clocks import as_hours, hour_heading
from musim.readers.headings import Heading, heading_of
from musim.readers.table import Table
from musim.readers.words import is_total

_FEWEST_BESIDE_A_MEAN = 4  # with fewer hours than a synoptic station's four, the observer's own mean is better


def hour_measures(table: Table, groups: dict[int, str]) -> tuple[list[Measure], set[int]]:
    """The columns of hours that are to be read, and all columns of hours.

    A few visits a day give way to a column of the day's own mean or total.
    """
    runs: dict[tuple[str, str], list[tuple[int, int, bool]]] = defaultdict(list)
    for column, heading in table.headings.items():
        if not heading.role and not heading.is_mapped and (hour := hour_heading(heading.text)):
            runs[hour[0], groups.get(column, "")].append((column, *hour[1:]))
    chosen: list[Measure] = []
    taken: set[int] = set()
    for (rest, group), run in runs.items():
        columns, seconds, are_times = zip(*run, strict=True)
        said = heading_of(f"{group} {rest}".strip(), table.context)
        hours = as_hours(list(seconds), are_times=all(are_times))
        if hours is None or (not all(are_times) and rest and not said.variable):
            continue
        taken.update(columns)
        others = [heading for column, heading in table.headings.items() if column not in columns]
        if said.is_other or (len(hours) < _FEWEST_BESIDE_A_MEAN and any(_is_days_own(each, said) for each in others)):
            continue
        quantity = said if said.variable else table.quantity
        station = group if said.names_site else ""
        unit = said.unit or quantity.unit or table.facts.unit
        chosen += [
            Measure(each, quantity.variable, unit, station, hour) for each, hour in zip(columns, hours, strict=True)
        ]
    return chosen, taken


def _is_days_own(heading: Heading, hours: Heading) -> bool:
    if heading.variable:
        return heading.variable == hours.variable and not heading.rest
    return is_total(heading.text) and not heading.is_other
