"""Reading what `musim.forecast` is given beside the observations: each thing as a file or as a table."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from musim.columns.guidance import GUIDANCE, model_name
from musim.columns.observations import INDICES
from musim.columns.stations import REGISTER
from musim.errors import InputError, SettingError
from musim.forecasting.remarks import warn
from musim.models.auto.indices import INDEX_NAMES, Indices
from musim.readers.guidance import GuidanceReading, guidance_from_table, read_guidance
from musim.readers.indices import read_index
from musim.readers.paths import content_of, files_at
from musim.readers.register import Register, read_register
from musim.reading import Frame
from musim.series import Series
from musim.translations.text import Text
from musim.variables import Variables

Source = pd.DataFrame | str | PathLike[str]
Sources = Source | Sequence[Source]


def given_indices(sources: Sources | None) -> Indices:
    """The climate indices. Where two sources give the same month, the later counts."""
    tables = [_index_table(source) for source in _listed(sources)]
    return Indices.of(pd.concat(tables) if tables else None)


def given_stations(source: Source | None) -> pd.DataFrame:
    """The stations' register. A table is read as a file would be, so that it gets the same checks."""
    if source is None or (isinstance(source, pd.DataFrame) and source.empty):
        return REGISTER.empty()
    if isinstance(source, pd.DataFrame):
        return read_register(source.to_csv(index=False).encode(), "stations")
    return read_register(content_of(Path(source)), str(source))


def given_guidance(
    sources: Mapping[str, Sources] | None, stations: pd.DataFrame, every: Sequence[Series]
) -> tuple[pd.DataFrame, list[InputError]]:
    """`GUIDANCE` for these series from each name's files, folders and tables, in order; and the refusals.

    Grids are interpolated to the stations. If nothing could be read, the first refusal is raised.
    """
    sources = {} if sources is None else sources
    if not isinstance(sources, Mapping) or not all(isinstance(name, str) and name.strip() for name in sources):
        raise SettingError.of("guidance", "guidance.not_named")
    stations = stations[stations["station"].isin({series.station for series in every})]
    variables = Variables({series.variable.name: series.variable for series in every}.values())
    readings, refused = [], []
    for name, listed in sources.items():
        parts = [part for source in _listed(listed) for part in _tables_or_files(source)]
        refused += [] if parts else [InputError.of(model_name(name), "guidance.no_files")]
        for part in parts:
            try:
                readings.append(_guidance_reading(part, name, stations, variables))
            except InputError as error:
                refused.append(error)
    if refused and not readings:
        raise refused[0]
    for note in (note for reading in readings for note in reading.notes):
        warn(note)
    return pd.concat([GUIDANCE.empty(), *(reading.table for reading in readings)], ignore_index=True), refused


def with_ids(table: Frame, stations: pd.DataFrame) -> Frame:
    """The observations with the register's id for each station's name or alias. A name that two share is refused."""
    if stations.empty or not isinstance(table, pd.DataFrame) or "station" not in table or table["station"].hasnans:
        return table
    register, names = Register(stations), table["station"].astype("str")
    if shared := register.shared(names, Text("refit.the_table")):
        raise shared[0]
    return table.assign(station=register.resolve(names))


def _listed(sources: Sources | None) -> Sequence[Source]:
    return [sources] if isinstance(sources, pd.DataFrame | str | PathLike) else sources or []


def _index_table(source: Source) -> pd.DataFrame:
    if not isinstance(source, pd.DataFrame):
        return read_index(content_of(Path(source)), Path(source).name)
    if not set(INDICES.names) <= set(source.columns):
        raise InputError.of("indices", "refit.index_columns", columns=", ".join(INDICES.names))
    rows = INDICES.conform(source)
    months = rows["period"].str.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])")
    if len(wrong := rows[~rows["index"].isin(INDEX_NAMES) | ~months]):
        raise InputError.of("indices", "refit.index_row", index=wrong["index"].iloc[0], period=wrong["period"].iloc[0])
    return rows


def _tables_or_files(source: Source) -> Sequence[pd.DataFrame | Path]:
    return [source] if isinstance(source, pd.DataFrame) else list(files_at([Path(source)]))


def _guidance_reading(
    source: pd.DataFrame | Path, name: str, stations: pd.DataFrame, variables: Variables
) -> GuidanceReading:
    if isinstance(source, pd.DataFrame):
        return guidance_from_table(source, name, stations, variables)
    return read_guidance(content_of(source), str(source), name, stations, variables)
