"""Taking in one run's files and downloads, one at a time."""

from datetime import date

import pandas as pd

from musim import __version__
from musim.disk import checksum
from musim.errors import InputError
from musim.periods import month_text
from musim.readers import Reading, read_bytes
from musim.readers.indices import read_index
from musim.readers.stations import merged_stations
from storage import tables
from tasks.context.run import Run
from tasks.fetch.sources import Download
from tasks.ingest.arrivals import Arrivals
from tasks.ingest.inbox import read_file, reading_options
from tasks.ingest.refusals import Refusals


class Intake:
    """Gathers what one run's files and downloads hold."""

    def __init__(self, run: Run, refusals: Refusals) -> None:
        self._run, self._refusals = run, refusals
        self.arrivals = Arrivals(run.store)
        self._observations = [tables.OBSERVATIONS.table.empty().drop(columns="run")]
        self._stations: list[pd.DataFrame] = []
        self._indices: list[pd.DataFrame] = []

    def take_file(self, name: str) -> None:
        """Take in a file of observations, by its path inside the inbox."""
        run, file = self._run, f"inbox/{name}"
        with self._refusals.catching(file):
            data, options = read_file(run.project.root / file, file), reading_options(name, run.settings)
            context = checksum(f"{__version__} {options!r} {run.settings.variables!r}".encode())
            if entry := self.arrivals.unchanged(file, data, context):
                problem = entry["problem"]
            else:
                reading = read_bytes(data, file, options, run.variables)
                problem = " ".join(map(str, reading.refused))
                self._take_reading(file, data, reading, context, problem)
            if problem:
                self._refusals.add(file, problem)

    def take_index(self, file: str) -> None:
        """Take in a file of climate indices, by its path in the project."""
        with self._refusals.catching(file):
            data = read_file(self._run.project.root / file, file)
            if not self.arrivals.unchanged(file, data, __version__):
                self._take_indices(file, data, read_index(data, file), __version__)

    def take_download(self, source: str, download: Download) -> None:
        """Take in what a source has given."""
        file = f"sources/{source}/{download.name}"
        with self._refusals.catching(file):
            if download.reading is not None:
                self._take_reading(file, download.data, download.reading)
            if download.indices is not None:
                self._take_indices(file, download.data, download.indices)

    def finish(self) -> pd.DataFrame:
        """Stage the stations, the indices and the arrivals, and give up the observations."""
        store = self._run.store
        if self._stations:
            store.update(tables.STATIONS, merged_stations([store.read(tables.STATIONS), *self._stations]))
        if self._indices:
            store.update(tables.INDICES, pd.concat(self._indices).drop_duplicates(["index", "period"], keep="last"))
        self.arrivals.save()
        observations, self._observations = pd.concat(self._observations, ignore_index=True), []
        return observations

    def _take_indices(self, file: str, data: bytes, indices: pd.DataFrame, context: str = "") -> None:
        if self.arrivals.enter(file, data, indices, context):
            self._indices.append(indices)
            self._run.summary.new_files += 1

    def _take_reading(self, file: str, data: bytes, reading: Reading, context: str = "", problem: str = "") -> None:
        rows = reading.observations
        if len(rows) and (rows["resolution"] == "year").all():
            remedy = "Take it out of the inbox, and forecast it with `musim forecast`"
            raise InputError(file, "it holds only annual values, and a project forecasts months", remedy)
        self._stations.append(reading.stations)
        if arrival := self.arrivals.enter(file, data, rows, context, problem):
            rows = rows.assign(period=_periods(rows["start"]), arrival=arrival)
            future = _is_future(rows, self._run.today)
            self._set_aside(file, rows[future & rows["value"].notna()])
            self._observations.append(rows[~future])
            self._run.summary.notes += reading.notes
            self._run.summary.new_files += 1

    def _set_aside(self, file: str, rows: pd.DataFrame) -> None:
        """Store rows apart and report them. That is for good: a mistyped year must not slip in when it comes."""
        if len(rows):
            self._run.store.add(tables.SET_ASIDE, rows)
            first = rows.sort_values("start").iloc[0]
            when = f"{first['start']:%Y-%m-%d}" if first["resolution"] == "day" else first["period"]
            self._run.summary.warnings.append(
                f"{file}: set aside {len(rows):,} value(s) dated in the future or in a period that has not ended, "
                f"from {first['station']} {first['variable']} {when}. Correct the date, or send it again once it has."
            )


def _periods(starts: "pd.Series[pd.Timestamp]") -> pd.Index:
    codes, months = pd.factorize(starts.dt.year * 12 + starts.dt.month - 1)
    return pd.Index([month_text(month) for month in months], dtype="str").take(codes)


def _is_future(rows: pd.DataFrame, today: date) -> "pd.Series[bool]":
    """Which rows are of a period that has not ended, whose total would pass for a whole one. A day may be today."""
    now = pd.Timestamp(today)
    dasarian = now.replace(day=min((today.day - 1) // 10, 2) * 10 + 1)
    firsts = {"day": now + pd.Timedelta(days=1), "dasarian": dasarian, "month": now.replace(day=1)}
    future = pd.Series(False, index=rows.index)
    for resolution, first in firsts.items():
        future |= (rows["resolution"] == resolution) & (rows["start"] >= first)
    return future
