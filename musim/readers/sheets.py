"""The sheets of one file, each read by its layout, joined into one set of observations."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from musim.errors import InputError
from musim.readers.context import Context, NoObservations, quoted, some
from musim.readers.facts import months_in, quantity_in, years_in
from musim.readers.grid import Grid
from musim.readers.headings import NOT_OBSERVED
from musim.readers.layouts import read_grid
from musim.readers.observations import repeats, stacked
from musim.readers.stations import wanted
from musim.readers.table import MOST_UNREADABLE, relabelled
from musim.readers.words import phrase, words

_PLAIN_NAMES = re.compile(
    r"sheet|lembar|table|tabel|data|copy|salinan|rekap|olah|hasil|asli|mentah|bersih|raw|clean|train|test|uji|latih"
    r"|harian|bulanan|tahunan|daily|monthly|dasarian|pivot|grafik|final|revisi|^\d*$"
)


@dataclass
class Sheet:
    """What one sheet gave. `frames` has one frame per variable, unique by station and time."""

    grid: Grid
    context: Context
    frames: dict[str, pd.DataFrame]

    @property
    def stations(self) -> set[str]:
        """The stations that have observations on it."""
        return {station for frame in self.frames.values() for station in frame["station"].unique()}

    def name_station(self, station: str) -> None:
        """Give a name to the station that the sheet leaves unnamed."""
        for variable, frame in self.frames.items():
            labels = [label or station for label in frame["station"].cat.categories]
            self.frames[variable] = frame.assign(station=relabelled(frame["station"].cat.codes.to_numpy(), labels))
        for record in self.context.stations:
            record["station"] = record["station"] or station


def read_sheets(grids: list[Grid], context: Context, default: str | None) -> tuple[list[Sheet], list[InputError]]:
    """The sheets that read, with every station named, and the faults of those that look like data but did not."""
    sheets, faults = [], []
    for grid in _chosen(grids, context):
        own = context.anew()
        try:
            sheets.append(Sheet(grid, own, _unique(grid, read_grid(grid, own), own)))
        except InputError as error:
            faults.append(error)
    refused = [fault for fault in faults if not isinstance(fault, NoObservations)]
    if not sheets:
        raise (refused or faults)[0]
    for fault in faults:
        if fault not in refused:
            context.warn(fault.place, f"skipped: {fault.cause}")
    _name_stations(sheets, context, default)
    return sheets, refused


def _chosen(grids: list[Grid], context: Context) -> list[Grid]:
    filled = [grid for grid in grids if len(grid.filled_rows)]
    if not filled:
        raise NoObservations(grids[0].file if grids else "the workbook", "it has no cells", "Export or copy it again")
    name = context.options.sheet
    if name is not None and filled[0].sheet:
        named = [grid for grid in filled if grid.sheet.strip().casefold() == name.strip().casefold()]
        if not named:
            sheets = some([quoted(grid.sheet) for grid in filled], 20)
            raise InputError(filled[0].file, f"no sheet with cells is named {quoted(name)}", f"Choose from {sheets}")
        return named
    observed = [grid for grid in filled if not grid.hidden and NOT_OBSERVED.isdisjoint(words(grid.sheet))] or filled
    for grid in filled:
        if grid not in observed:
            why = "it is hidden" if grid.hidden else "by its name it holds no observations"
            context.warn(grid.place(), f"skipped: {why}. To read it, give {context.either('--sheet', 'sheet')}")
    return observed


def _unique(grid: Grid, frames: list[pd.DataFrame], context: Context) -> dict[str, pd.DataFrame]:
    by_variable = defaultdict(list)
    while frames:
        frame = frames.pop(0)
        if context.options.only_stations:
            kept = [station for station in frame["station"].cat.categories if not station or wanted(station, context)]
            frame = frame[frame["station"].isin(kept)]
        if len(frame):
            by_variable[frame["variable"].iloc[0]].append(frame)
    return {name: _settled(grid, stacked(by_variable.pop(name)), context) for name in list(by_variable)}


def _settled(grid: Grid, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The frame with one row for each station and time.

    Repeats that agree are one value. A few that disagree are missing; many mean that a column was not understood.
    """
    unique, counts, differ = repeats(frame)
    if differ.any():
        first = unique[differ].iloc[0]
        same = (frame[["station", "resolution", "start"]] == first[["station", "resolution", "start"]]).all(axis=1)
        rows = some([str(row + 1) for row in frame.loc[same, "row"].unique()])
        cause = f"{describe(first)} has different values in row {rows}"
        mostly_repeats = 2 * np.count_nonzero(counts > 1) > np.count_nonzero(counts)
        if differ.sum() > (MOST_UNREADABLE / 5 if mostly_repeats else MOST_UNREADABLE) * np.count_nonzero(counts):
            raise InputError(
                grid.place(),
                cause,
                f"Keep one value for each date. If a column tells stations apart: {context.say_columns}",
            )
        others = f", as are {differ.sum() - 1:,} more such dates" if differ.sum() > 1 else ""
        context.warn(grid.place(), f"{cause}, and is taken as missing{others}")
        flags = unique["flag"].cat.set_categories(sorted({"conflict", *unique["flag"].cat.categories}))
        unique = unique.assign(
            value=unique["value"].mask(differ), days=unique["days"].mask(differ, 0), flag=flags.mask(differ, "conflict")
        )
    return unique.drop(columns="row")


def describe(row: "pd.Series[Any]") -> str:
    """How a message names an observation."""
    length = {"year": 4, "month": 7}.get(str(row["resolution"]), 10)
    return f"{row['station']} {row['variable']} {str(row['start'])[:length]}".strip()


def _name_stations(sheets: list[Sheet], context: Context, default: str | None) -> None:
    """Give a station to the sheets that name none.

    Sheets that name no station are of one station, unless their names and their values both say otherwise.
    """
    unnamed = [sheet for sheet in sheets if "" in sheet.stations]
    named = {station for sheet in sheets for station in sheet.stations} - {""}
    labelled = [sheet for sheet in unnamed if _may_be_station(sheet.grid.sheet, context)]
    if len(labelled) > 1 and not context.options.station and clash(labelled):
        for sheet in labelled:
            sheet.name_station(sheet.grid.sheet.strip())
            sheet.context.explain("station", "the sheet's name")
        unnamed = [sheet for sheet in unnamed if sheet not in labelled]
    station = min(named) if len(named) == 1 else context.options.station or default
    if unnamed and not station:
        remedy = context.either("Put it in a folder inbox/<station>/, or give --station", 'station = "..."')
        raise InputError(unnamed[0].grid.place(), "the file does not say which station it is of", remedy)
    for sheet in unnamed:
        sheet.name_station(station or "")
        sheet.context.explain("station", f"not named; taken as {quoted(station or '')}")


def _may_be_station(name: str, context: Context) -> bool:
    is_plain = _PLAIN_NAMES.search(phrase(name)) and not re.fullmatch(r"\d{5}", name)
    quantity = quantity_in([name], context)
    return not (is_plain or years_in([name]) or months_in([name]) or (quantity and not quantity.rest))


def clash(sheets: list[Sheet]) -> bool:
    """Whether the sheets disagree on much of what they both hold."""
    for variable in {variable for sheet in sheets for variable in sheet.frames}:
        _, counts, differ = repeats(stacked([sheet.frames[variable] for sheet in sheets if variable in sheet.frames]))
        if differ.sum() > MOST_UNREADABLE * np.count_nonzero(counts > 1):
            return True
    return False
