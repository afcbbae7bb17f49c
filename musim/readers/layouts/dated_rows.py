"""One row per date: tidy and long tables, and tables with a column per variable or per station."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.errors import InputError
from musim.readers.clocks import with_clock
from musim.readers.context import Context, NoObservations, quoted
from musim.readers.dates import DAY, MONTH, YEAR, stamp_of
from musim.readers.facts import Facts, facts_of, key_of
from musim.readers.grid import EMPTY, AnyIntegers, Grid
from musim.readers.headings import ISSUE_HEADING, ORIGIN_HEADING, UNNAMED_VARIABLE
from musim.readers.landings import added_up
from musim.readers.layouts import measures
from musim.readers.layouts.headers import Header, find_headers
from musim.readers.layouts.long_form import values_of
from musim.readers.layouts.sections import read_sections
from musim.readers.row_stations import row_stations, station_column
from musim.readers.table import Table, completed, has_time, report_undated, row_times
from musim.readers.values import observe
from musim.readers.words import is_total, phrase
from musim.translations.text import Text


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of every table in the grid that has one row per date."""

    def read_section(header: Header, rows: AnyIntegers, facts: Facts) -> list[pd.DataFrame]:
        is_nixtla = {"ds", "y"} <= {heading.text for heading in header.headings.values()}  # it names no variable
        own = replace(context, unnamed=UNNAMED_VARIABLE) if is_nixtla else context
        return _read_table(Table(grid, own, header.bottom, rows, header.headings, facts), header)

    return read_sections(grid, context, find_headers(grid, context), read_section)


def _read_table(table: Table, header: Header) -> list[pd.DataFrame]:
    times = row_times(table)
    dated = has_time(times)
    if not dated.any():
        return []
    _refuse_forecasts(table)
    station = station_column(table)
    body, by_day = replace(table, rows=table.rows[dated]), bool(times[dated, DAY].all())
    chosen = measures.choose(body, header.groups, has_stations=station is not None, by_day=by_day)
    report_undated(table, dated, [measure.column for measure in chosen])
    _refuse_second_station(table, dated)
    dated &= ~_totals(table, [station, *table.columns("part")])
    table, times = replace(table, rows=table.rows[dated]), times[dated]
    if not len(times):
        return []
    _refuse_ragged(table, header)
    _refuse_new_year_unseen(table, times)
    stations = row_stations(table, table.rows, station)
    times, seconds = with_clock(table, completed(table, times), stations)
    if seconds is None and by_day:
        measures.refuse_log_by_columns(table, chosen, times)
    found = values_of(table, chosen, times, seconds, stations)
    frames = observe(table, found, is_tidy=measures.is_tidy(table))
    _warn_of_lone_first(table, frames)
    return [added_up(table, frame) for frame in frames]


def _totals(table: Table, columns: list[int | None]) -> Mask:
    """Dated rows that add up the stations or the species."""
    marks = table.grid.words_that(is_total) & (not measures.is_tidy(table))
    labels = table.grid.block(table.rows, [column for column in columns if column is not None])
    return np.asarray(marks[labels].any(axis=1))


def _refuse_forecasts(table: Table) -> None:
    """Refuse a table that says when each value was forecast. A log's `origin` may be a port, which is no time."""
    for column, heading in table.headings.items():
        said, first = phrase(heading.text), table.grid.text(table.rows[0], column)
        is_time = stamp_of(first) and re.fullmatch(f"{ORIGIN_HEADING}|{ISSUE_HEADING}", said)
        if not heading.is_mapped and (is_time or said in ("lead", "lead time")):
            place = table.grid.place(table.header, column)
            raise NoObservations.of(place, "readers.is_guidance", heading=quoted(heading.text))


def _refuse_second_station(table: Table, dated: Mask) -> None:
    between = table.rows[~dated & (table.rows < table.rows[dated][-1])]
    keys = table.grid.words_that(lambda text: key_of(text) in ("wmo", "name"))
    for row in between[keys[table.grid.codes[between]].any(axis=1)]:
        station = facts_of([table.grid.row(row)], table.context).station
        if station not in ("", table.facts.station, table.facts.site.get("name")):
            raise InputError.of(table.grid.place(row), "readers.second_station", station=quoted(station))


def _refuse_ragged(table: Table, header: Header) -> None:
    """Refuse rows with more fields than the header.

    A decimal comma with no quotes, or a gap between spaces, moves values into the wrong column.
    """
    grid = table.grid
    if grid.widths is None or not grid.separator or header.bottom < header.top:
        return
    width = int(grid.widths[header.top : header.bottom + 1].max())
    if grid.separator == " ":
        wrong = table.rows[grid.widths[table.rows] != width]
    else:
        beyond = grid.codes[table.rows, width : width + 1]
        wrong = table.rows[((beyond != EMPTY) & ~grid.is_words[beyond]).any(axis=1)]
        if grid.separator != ",":
            wrong = wrong if len(wrong) == len(table.rows) else wrong[:0]
    if len(wrong):
        raise InputError.of(grid.place(wrong[0]), "readers.ragged", fields=grid.widths[wrong[0]], width=width)


def _refuse_new_year_unseen(table: Table, times: AnyIntegers) -> None:
    if not times[:, YEAR].any() and (np.diff(times[:, MONTH]) == -11).any() and times[0, MONTH] != 1:
        raise InputError.of(table.grid.place(), "readers.new_year_unseen")


def _warn_of_lone_first(table: Table, frames: list[pd.DataFrame]) -> None:
    start = frames[0]["start"]
    lone = (
        len(start) and start.min() == start.max() and start.min().day == 1 and frames[0]["resolution"].iloc[0] == "day"
    )
    if lone and not table.context.options.resolution:
        how = table.context.how(resolution="month")
        table.context.warn(table.grid.place(), Text("readers.lone_first", date=f"{start.min():%Y-%m-%d}", how=how))
