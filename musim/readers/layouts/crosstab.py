"""Time across the columns: years by months, months by years, day-by-month forms, stations by months, BPS tables."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.errors import InputError
from musim.readers.calendar import periods_of
from musim.readers.cells import Values
from musim.readers.context import Context, NoObservations, ReadError, some
from musim.readers.dates import DASARIAN, DAY, MONTH, YEAR, stamp_of
from musim.readers.facts import Facts
from musim.readers.grid import AnyIntegers, Grid, column_name
from musim.readers.headings import TIME_ROLES, heading_of
from musim.readers.layouts.axes import Band, find_bands
from musim.readers.layouts.labels import blocks_of, label_columns
from musim.readers.layouts.sections import read_sections
from musim.readers.numbers import to_number
from musim.readers.row_stations import row_stations, station_column
from musim.readers.table import Table, completed, has_time, relabelled, report_undated, row_times
from musim.readers.values import observe
from musim.readers.words import is_total, phrase
from musim.translations.text import Text

_PART_NAMES = (Text("explain.years"), Text("explain.months"), "dasarian", Text("explain.days"))


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of every table in the grid that has times across its columns."""

    def read_section(band: Band, rows: AnyIntegers, facts: Facts) -> list[pd.DataFrame]:
        if not len(rows):
            return []
        table = Table(grid, context, band.bottom, rows, label_columns(grid, band, rows, context), facts)
        return [] if _stands_beside_records(table, band) else _read_table(table, band)

    return read_sections(grid, context, find_bands(grid), read_section)


def _stands_beside_records(table: Table, band: Band) -> bool:
    """Whether the header is only that of a summary.

    If the rows have full dates of their own, the months or years at the top belong to a summary at the side.
    """
    for column in [each for role in TIME_ROLES for each in table.columns(role)]:
        stamps = [stamp_of(table.grid.text(row, column)) for row in table.rows[:5]]
        if all(stamp and stamp.year and stamp.month for stamp in stamps) and band.parts & {YEAR, MONTH}:
            return True
    return False


def _read_table(table: Table, band: Band) -> list[pd.DataFrame]:
    columns = np.array(list(band.times))
    parts, first, last = some([_PART_NAMES[part] for part in sorted(band.parts)]), columns.min(), columns.max()
    table.context.explain(Text("explain.across", parts=parts, first=column_name(first), last=column_name(last)))
    times = row_times(table, band.parts)
    kept = _data_rows(table, times, columns)
    body, times = replace(table, rows=table.rows[kept]), times[kept]
    across = _column_times(body, band, times)
    station = station_column(body)
    stations = row_stations(body, body.rows, station)
    is_dated = any(stamp.year and stamp.day for stamp in band.times.values())
    found = []
    for (variable, unit, site), (own_rows, own_columns) in blocks_of(body, band, station is not None).items():
        down, along = np.repeat(own_rows, len(own_columns)), np.tile(own_columns, len(own_rows))
        cell_times = completed(body, np.where(across[along] > 0, across[along], times[down]))
        sites = relabelled(np.zeros(len(down), dtype=np.int8), [site]) if site else stations[down]
        periods = periods_of(cell_times, sites, "dates" if is_dated else "days", table.context)
        is_form = not is_dated and bool(cell_times[:, DAY].all())
        found.append(
            Values(variable, unit, body.rows[down], columns[along], cell_times, sites, periods, is_form=is_form)
        )
    frames = observe(body, found)
    if len(frames) == len(found) == 1:
        _compare_with_totals(table, kept, frames[0], found[0])
    return frames


def _data_rows(table: Table, times: AnyIntegers, columns: AnyIntegers) -> Mask:
    grid = table.grid
    labels = [
        each for each in (station_column(table), table.column("variable"), table.column("part")) if each is not None
    ]
    is_summary = grid.words_that(lambda text: is_total(text) and not heading_of(text, table.context).variable)
    kept = ~is_summary[grid.block(table.rows, labels)].any(axis=1)
    if times.any():
        report_undated(table, has_time(times), columns.tolist())
        return np.asarray(kept & has_time(times))
    kept &= np.array([table.holds_numbers(np.full(len(columns), row), columns) for row in table.rows])
    kept &= ~is_summary[grid.codes[table.rows, : columns.min()]].any(axis=1)
    if labels:
        kept &= grid.block(table.rows, labels).any(axis=1)
    if not kept.any() or (not labels and kept.sum() > 1):
        raise NoObservations.of(grid.place(table.header), "readers.unlabelled_rows")
    if table.columns("part"):
        raise NoObservations.of(grid.place(table.header), "readers.rows_are_species")
    return np.asarray(kept)


def _column_times(table: Table, band: Band, times: AnyIntegers) -> AnyIntegers:
    stamps = list(band.times.values())
    across = np.array([stamp[:4] for stamp in stamps], dtype=np.int16)
    unsure = np.array([stamp.either_order for stamp in stamps])
    order = table.context.options.date_order or ("mdy" if across[:, MONTH].max() > 12 else None)
    if unsure.any() and order is None and across[:, DAY].max() <= 12:
        raise ReadError.of(table.grid.place(table.header), "readers.either_order_across").settled_by(date_order="dmy")
    if order == "mdy":
        across[unsure] = across[unsure][:, [YEAR, DAY, DASARIAN, MONTH]]
    # With October to September against one year, nothing tells whether that is the first year or the second.
    for own in (across, times):
        months = own[:, MONTH][own[:, MONTH] > 0]
        if len(months) and months[0] != 1 and not own[:, YEAR].any() and (12, 1) in pairwise(months.tolist()):
            raise InputError.of(table.grid.place(table.header), "readers.new_year_across")
    return across


def _compare_with_totals(table: Table, kept: Mask, frame: pd.DataFrame, values: Values) -> None:
    """Warn if a row of totals differs from the sums of what was read.

    A row of totals is no observation, but it shows whether the columns were read as their author meant them.
    """
    grid = table.grid
    is_sum = grid.words_that(lambda text: phrase(text) in ("jumlah", "total", "jumlah mm", "total mm"))
    rows = [row for row in table.rows[~kept] if is_sum[grid.codes[row]].any() and row > values.rows.max()]
    if not rows or values.variable != "rainfall" or values.unit not in ("", "mm", "milimeter"):
        return
    sums = frame["value"].groupby(np.asarray(values.columns)[frame.index]).sum()
    stated = {int(column): to_number(grid.cells[grid.codes[rows[0], column]])[0] for column in sums.index}
    wrong = [column_name(column) for column, total in stated.items() if abs(total - sums[column]) > 1 + 0.005 * total]
    if wrong:
        table.context.warn(grid.place(rows[0]), Text("readers.total_differs", columns=some(wrong)))
    elif np.isfinite(list(stated.values())).any():
        table.context.explain(Text("explain.totals_agree", row=grid.numbers_of(rows)[0]))
