"""One file, or an archive of them, to a Reading."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

import pandas as pd

from musim.columns.observations import RAW
from musim.errors import InputError
from musim.readers.context import Context, NoObservations, Reading, quoted
from musim.readers.formats import archive, grids_of
from musim.readers.formats.structured import frame_grid
from musim.readers.headings import UNNAMED_VARIABLE, variable_named
from musim.readers.landings import LANDINGS, with_idle_days
from musim.readers.observations import describe, repeats, stacked, without_padding
from musim.readers.plausibility import warn_of_implausible_series
from musim.readers.sheets import Sheet, read_sheets
from musim.readers.size_limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_limit
from musim.readers.stations import stations_table, wanted
from musim.readers.words import word_set, words
from musim.settings.files import ReadOptions
from musim.translations.text import Text
from musim.variables import Variables

UNNAMED_STATION = "series"
_FORECAST_NAMES = word_set("prakiraan prak ramalan forecast forecasts hindcast hindcasts")
_DEEPEST_ARCHIVE = 3  # archives one inside the other: a judgement, which stops one that holds itself


def read_bytes(
    data: bytes,
    filename: str,
    options: ReadOptions,
    variables: Variables,
    *,
    default_station: str | None = None,
    source: str = "",
) -> Reading:
    """The observations in a file, as RAW, unique by station, variable, resolution and start. Raises InputError.

    `source` is how messages name a download. Their remedies then point to the source's settings.
    """
    context = Context(options, variables, path=filename, medium="download" if source else "file")
    reading = read_compact(data, source or filename, context, default_station)
    return replace(reading, observations=RAW.conform(reading.observations))


def read_compact(data: bytes, filename: str, context: Context, default_station: str | None) -> Reading:
    """What `read_bytes` gives, with text as categories, which takes a third of the memory."""
    check_limit(filename, len(data), MAX_FILE_BYTES, Text("readers.bytes"))
    sheets: list[Sheet] = []
    refused: list[InputError] = []
    for name, content in files_in(data, filename, refused):
        default = default_station if name == filename or not default_station else PurePosixPath(name).stem
        own = replace(context, filename=context.path if name == filename else name)
        try:
            read, faults = read_sheets(grids_of(content, name, own), own, default)
        except InputError as fault:
            read, faults = [], [fault]
        sheets += reversed(read)
        refused += faults
    if not sheets:
        raise refused[0] if refused else InputError.of(filename, "readers.empty_archive")
    return _reading(sheets, refused, filename, context)


def read_frame(table: "pd.DataFrame | pd.Series[Any]", place: str, context: Context) -> Reading:
    """What `read_compact` gives, for a DataFrame or a Series. pandas' users need not name a station or a variable."""
    name = table.name if isinstance(table, pd.Series) and isinstance(table.name, str) else UNNAMED_VARIABLE
    context = replace(context, medium="DataFrame", unnamed=name)
    sheets, refused = read_sheets([frame_grid(table, place)], context, UNNAMED_STATION)
    return _reading(sheets, refused, place, context)


def _reading(sheets: list[Sheet], refused: list[InputError], filename: str, context: Context) -> Reading:
    contexts = [sheet.context for sheet in sheets]
    has_dates = any(sheet.frames for sheet in sheets)
    observations = _joined(sheets, context)
    stations = [record for own in contexts for record in own.stations if record["station"]]
    if observations.empty and not context.options.only_stations and has_dates:
        raise NoObservations.of(filename, "readers.no_values")
    _warn_if_variable_unused(observations, filename, context)
    if len(observations) and not _FORECAST_NAMES.isdisjoint(words(PureWindowsPath(context.path).stem)[:1]):
        context.warn(filename, Text("readers.named_as_forecast"))
    return Reading(
        observations,
        stations_table([record for record in stations if wanted(record["station"], context)]),
        list(dict.fromkeys([*context.notes, *(note for own in contexts for note in own.notes)])),
        [line for own in contexts for line in dict.fromkeys(own.explanation)],
        refused,
        {name: unit for own in contexts for name, unit in own.units.items()},
    )


def files_in(data: bytes, name: str, refused: list[InputError]) -> Iterator[tuple[str, bytes]]:
    """The name and content of the file itself, or of an archive's members. Damaged ones are added to `refused`."""
    return _unpacked(data, name, refused, [0], 0)


def _unpacked(
    data: bytes, name: str, refused: list[InputError], size: list[int], depth: int
) -> Iterator[tuple[str, bytes]]:
    """What `files_in` gives. `size` adds up all that the files unpack to."""
    try:
        is_archive = archive.is_archive(data, name)
        size[0] += 0 if is_archive else archive.unpacked_size(data, name)
    except InputError as fault:
        refused.append(fault)
        return
    check_limit(name, size[0], MAX_UNPACKED_BYTES, Text("readers.bytes_with_earlier"))
    if not is_archive:
        yield name, data
        return
    check_limit(name, depth + 1, _DEEPEST_ARCHIVE, Text("readers.nested_archives"), Text("readers.unpack_it"))
    for member, content in archive.members(data, name):
        yield from _unpacked(content, f"{name}/{member}", refused, size, depth + 1)


def _joined(sheets: list[Sheet], context: Context) -> pd.DataFrame:
    """The observations of all sheets, each once.

    The last of `sheets` wins a disagreement: an archive's last member, but a workbook's first sheet.
    """
    frames = []
    for variable in dict.fromkeys(variable for sheet in sheets for variable in sheet.frames):
        holders = [sheet for sheet in reversed(sheets) if variable in sheet.frames]
        frame, _, differ = repeats(stacked([sheet.frames[variable] for sheet in holders]))
        if differ.any():
            example, how = describe(frame[differ].iloc[0]), context.how(sheet="NAME")
            context.warn(holders[0].grid.file, Text("readers.parts_differ", count=differ.sum(), what=example, how=how))
        if variable == LANDINGS:
            frame = with_idle_days(frame, holders[0].grid.file, context, is_one_table=len(holders) == 1)
        warn_of_implausible_series(frame, holders[0].grid.file, context)
        frames.append(without_padding(frame))
        for sheet in holders:
            del sheet.frames[variable]  # to free its memory
    return stacked(frames)


def _warn_if_variable_unused(observations: pd.DataFrame, filename: str, context: Context) -> None:
    supplied = variable_named(context.options.variable or "", context.variables)
    found = sorted(observations["variable"].unique())
    if supplied and found and supplied not in found:
        context.warn(filename, Text("readers.variable_unused", found=", ".join(found), supplied=quoted(supplied)))
