"""Reading an arrival's bytes as observations, indices or guidance."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from musim import __version__
from musim.columns.guidance import GUIDANCE
from musim.columns.observations import STATIONS
from musim.disk import checksum
from musim.errors import InputError
from musim.readers import Reading, read_bytes
from musim.readers.guidance import read_guidance
from musim.readers.indices import read_index
from musim.readers.register import Register
from storage import queries
from storage.arrivals import Holds
from tasks.context.run import Run
from tasks.fetch.sources import Download
from tasks.ingest.folders import options_of


@dataclass(frozen=True, eq=False)
class Content:
    """What was read from one file. `refused` are its parts that were not."""

    holds: Holds
    rows: pd.DataFrame
    stations: pd.DataFrame = field(default_factory=STATIONS.empty)
    notes: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)

    @cached_property
    def checksum(self) -> str:
        """A checksum of the rows, by which a reading that changes nothing is known."""
        return checksum(pd.util.hash_pandas_object(self.rows, index=False).to_numpy().tobytes())

    def has_the_rows_of(self, other: "Content") -> bool:
        """Whether both have the same rows, in whatever order."""
        own, theirs = (np.sort(pd.util.hash_pandas_object(each.rows, index=False)) for each in (self, other))
        return np.array_equal(own, theirs)


class Reader:
    """Reads files under one run's settings, register and stations."""

    def __init__(self, run: Run, register: Register) -> None:
        self._run, self._register = run, register

    def read(self, holds: Holds, data: bytes, name: str, rule: str) -> Content:
        """A file's content under a rule. Raises InputError."""
        options, source = options_of(rule)
        if holds == "indices":
            return Content(holds, read_index(data, name))
        if holds == "observations":
            return self._observations(read_bytes(data, name, options, self._run.variables), name)
        if not source:
            raise InputError.of(name, "ingest.guidance_without_name")
        found = read_guidance(data, name, source, self._stations, self._run.variables, options)
        refused = self._register.shared(found.table["station"], name)
        return Content(holds, found.table, notes=list(found.notes), refused=refused)

    def of_download(self, download: Download, name: str) -> Content | None:
        """The content that a source has already read from a download. Guidance is left to be read later."""
        if download.reading is not None:
            return self._observations(download.reading, name)
        if download.indices is not None:
            return Content("indices", download.indices)
        return None if download.guidance is None else Content("guidance", GUIDANCE.empty())

    def conditions(self, holds: Holds, rule: str) -> str:
        """A checksum of everything but its bytes that a file's reading depends on."""
        return checksum(f"{self._shared} {rule} {self._positions if holds == 'guidance' else ''}".encode())

    def _observations(self, reading: Reading, name: str) -> Content:
        rows = reading.observations
        if len(rows) and (rows["resolution"] == "year").all():
            raise InputError.of(name, "ingest.only_years")
        refused = [*reading.refused, *self._register.shared(rows["station"], name)]
        return Content("observations", rows, reading.stations, reading.notes, refused)

    @cached_property
    def _shared(self) -> str:
        return f"{__version__} {self._run.settings.recorded()['variables']} {self._register.shared_names}"

    @cached_property
    def _stations(self) -> pd.DataFrame:
        """Where grids are interpolated to. It is first asked for once this run's observations are staged."""
        return queries.stations(self._run.store)

    @cached_property
    def _positions(self) -> str:
        return checksum(self._stations[["station", "latitude", "longitude"]].dropna().to_csv(index=False).encode())
