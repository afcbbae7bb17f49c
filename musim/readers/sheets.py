"""The sheets of one file, each read by its layout, joined into one set of observations."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from musim.errors import InputError
from musim.readers.context import Context, NoObservations, ReadError, quoted, some
from musim.readers.facts import months_in, quantity_in, years_in
from musim.readers.grid import Grid
from musim.readers.guesses import likely_station_column
from musim.readers.headings import NOT_OBSERVED
from musim.readers.layouts import read_grid
from musim.readers.loggers import reduced
from musim.readers.observations import describe, keys_of, repeats, stacked
from musim.readers.plausibility import warn_of_implausible_series
from musim.readers.remedies import with_whole_remedy
from musim.readers.stations import wanted
from musim.readers.table import MOST_UNREADABLE, relabelled
from musim.readers.words import phrase, words
from musim.translations.text import Text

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

    def completed(fault: InputError, chosen: list[Grid], station: str | None) -> InputError:
        return with_whole_remedy(fault, context, lambda trial: _attempt(chosen, trial, station))

    try:
        sheets, refused = _read(grids, context, default)
    except InputError as fault:
        raise completed(fault, grids, default) from None
    return sheets, [completed(fault, [grid], default or min(sheets[0].stations, default="")) for grid, fault in refused]


def _attempt(grids: list[Grid], context: Context, default: str | None) -> pd.DataFrame | None:
    """The observations that these options give; None if there are none, or implausible ones. Raises the first fault."""
    frames = [frame for sheet in _read(grids, context, default)[0] for frame in sheet.frames.values()]
    doubts = context.anew()
    for frame in frames:
        warn_of_implausible_series(frame, "", doubts)
    rows = stacked(frames).dropna(subset="value")
    return rows if len(rows) and not doubts.notes else None


def _read(
    grids: list[Grid], context: Context, default: str | None
) -> tuple[list[Sheet], list[tuple[Grid, InputError]]]:
    sheets, faults = [], []
    for grid in _chosen(grids, context):
        own = context.anew()
        try:
            sheets.append(Sheet(grid, own, _unique(grid, read_grid(grid, own), own)))
        except InputError as error:
            faults.append((grid, error))
    refused = [(grid, fault) for grid, fault in faults if not isinstance(fault, NoObservations)]
    if not sheets:
        unsettled = [(grid, fault) for grid, fault in faults if isinstance(fault, ReadError) and fault.guess]
        raise (refused or unsettled or faults)[0][1]
    for _, fault in faults:
        if isinstance(fault, NoObservations):
            context.warn(fault.place, Text("readers.skipped", cause=fault.cause))
    _name_stations(sheets, context, default)
    return sheets, refused


def _chosen(grids: list[Grid], context: Context) -> list[Grid]:
    filled = [grid for grid in grids if len(grid.filled_rows)]
    if not filled:
        raise NoObservations.of(grids[0].file if grids else context.filename, "readers.no_cells")
    name = context.options.sheet
    if name is not None and filled[0].sheet:
        named = [grid for grid in filled if grid.sheet.strip().casefold() == name.strip().casefold()]
        if not named:
            sheets = some([quoted(grid.sheet) for grid in filled], 20)
            raise InputError.of(filled[0].file, "readers.no_such_sheet", name=quoted(name), sheets=sheets)
        return named
    observed = [grid for grid in filled if not grid.hidden and NOT_OBSERVED.isdisjoint(words(grid.sheet))] or filled
    for grid in filled:
        if grid not in observed:
            why = Text("readers.hidden" if grid.hidden else "readers.named_otherwise")
            context.warn(grid.place(), Text("readers.sheet_skipped", why=why, how=context.how(sheet=grid.sheet)))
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
    settled = {name: _settled(grid, stacked(by_variable.pop(name)), context) for name in list(by_variable)}
    return reduced(settled, grid.place(), context)


def _settled(grid: Grid, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The frame with one row for each station and time.

    Repeats that agree are one value. A few that disagree are missing; many mean that a column was not understood.
    """
    unique, counts, differ = repeats(frame)
    if differ.any():
        first = unique[differ].iloc[0]
        same = (frame[["station", "resolution", "start"]] == first[["station", "resolution", "start"]]).all(axis=1)
        rows = some(grid.numbers_of(frame.loc[same, "row"].unique()))
        fault = ReadError.of(grid.place(), "readers.different_values", what=describe(first), rows=rows)
        mostly_repeats = 2 * np.count_nonzero(counts > 1) > np.count_nonzero(counts)
        most = MOST_UNREADABLE * np.count_nonzero(counts)
        if differ.sum() > (most / 5 if mostly_repeats else max(most, 1)):
            heading = likely_station_column(grid, frame["row"].to_numpy(), keys_of(frame))
            raise fault.settled_by(columns={heading: "station"}) if heading else fault
        others = Text("readers.more_dates", count=differ.sum() - 1) if differ.sum() > 1 else ""
        context.warn(grid.place(), Text("readers.taken_as_missing", cause=fault.cause, others=others))
        flags = unique["flag"].cat.set_categories(sorted({"conflict", *unique["flag"].cat.categories}))
        unique = unique.assign(
            value=unique["value"].mask(differ), days=unique["days"].mask(differ, 0), flag=flags.mask(differ, "conflict")
        )
    return unique.drop(columns="row")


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
            sheet.context.explain(Text("explain.station_by_sheet"))
        unnamed = [sheet for sheet in unnamed if sheet not in labelled]
    station = min(named) if len(named) == 1 else context.options.station or default
    if unnamed and not station:
        fault = ReadError.of(unnamed[0].grid.place(), "readers.no_station")
        raise fault.settled_by(station=PurePosixPath(context.filename).stem or "ID")
    for sheet in unnamed:
        sheet.name_station(station or "")
        sheet.context.explain(Text("explain.station_unnamed", station=quoted(station or "")))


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
