"""The station, or any other label, that a table's columns give each row."""

from collections import defaultdict

import numpy as np
import pandas as pd

from musim.errors import InputError
from musim.readers.context import quoted, some
from musim.readers.grid import EMPTY, AnyIntegers
from musim.readers.table import Table, carried_down, constant
from musim.readers.words import folded, words
from musim.translations.text import Text

_REGIONS = ("desa", "kelurahan", "kecamatan", "kabupaten", "kab", "kota", "city")


def station_column(table: Table) -> int | None:
    """The column that tells stations apart: an id before a name, and a district only for want of both."""
    for role in ("wmo", "station", "name"):
        if columns := table.columns(role):
            return max(columns, key=lambda column: "id" in words(table.headings[column].text))
    regions = [column for column in table.columns("region") if not table.holds_numbers(table.rows, column)]
    if not regions:
        return None

    def fineness(column: int) -> tuple[int, int]:
        said = words(table.headings[column].text)
        return len(table.grid.distinct(table.rows, column)[0]), sum(word in said for word in _REGIONS)

    finest = max(regions, key=fineness)
    return finest if fineness(finest)[0] > 1 or not (table.facts.station or table.context.options.station) else None


def row_stations(table: Table, rows: AnyIntegers, column: int | None) -> pd.Categorical:
    """Each row's station, which is empty where the table names none."""
    if column is None:
        facts = table.facts
        station = facts.station or ("" if table.context.options.station else facts.place)
        if station:
            table.context.stations.append({**facts.site, "station": station})
        return constant(station, len(rows))
    table.context.explain(Text("explain.station_column", column=table.label(column)))
    stations = row_labels(table, rows, column, Text("readers.the_station"))
    spellings = defaultdict(list)
    for station in stations.categories:
        spellings[" ".join(folded(station).replace(".", " ").split())].append(quoted(station))
    for same in [each for each in spellings.values() if len(each) > 1][:3]:
        table.context.warn(table.grid.place(), Text("readers.kept_apart", first=same[0], others=some(same[1:])))
    _, firsts = np.unique(stations.codes, return_index=True)
    described = {role: table.column(role) for role in ("latitude", "longitude", "elevation", "name")}
    described["name"] = next(
        (each for each in table.columns("name") + table.columns("station") if each != column), None
    )
    for first in firsts:
        site = {role: table.grid.text(rows[first], each) for role, each in described.items() if each is not None}
        table.context.stations.append({**site, "station": stations[first]})
    return stations


def row_labels(table: Table, rows: AnyIntegers, column: int, what: str) -> pd.Categorical:
    """A column's texts. An empty cell takes the label above only where labels head their runs, as merged cells do."""
    codes = table.grid.codes[rows, column]
    filled = codes != EMPTY
    if not filled.all():
        if not filled[0] or (np.diff(codes[filled]) == 0).any() or 2 * filled.sum() > len(rows):
            raise InputError.of(table.grid.place(rows[np.argmin(filled)], column), "readers.empty_label", what=what)
        rows = rows[carried_down(filled)]
    return table.texts(rows, column)
