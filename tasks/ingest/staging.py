"""Staging what has been read from arrivals."""

from collections import defaultdict
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.columns.base import SERIES_KEY
from musim.columns.guidance import GUIDANCE_KEY
from musim.periods import month_text
from musim.readers.indices import read_index
from musim.readers.misdated import misdated, misdated_note
from musim.readers.register import Register
from musim.translations.text import dumps, join
from storage import observations, tables
from storage.arrivals import Arrival, Arrivals
from storage.tables import Stored
from storage.writer import Writer
from tasks.context.run import Run
from tasks.ingest.contents import Content
from tasks.ingest.set_aside import future_warning, is_future


class Staging:
    """Gathers the rows of one run's readings, so that each table gets one file.

    `fresh` and `read_again` are the arrivals of observations that came in this run, and that now read differently.
    `with_set_aside` are those of either kind of which values were set aside.
    """

    def __init__(self, run: Run, arrivals: Arrivals, register: Register) -> None:
        self._run, self._arrivals, self._register = run, arrivals, register
        self._rows: dict[Stored, list[pd.DataFrame]] = defaultdict(list)
        self._incoming = [tables.OBSERVATIONS.table.empty().drop(columns="run")]
        self._indices_changed = False
        self.fresh: set[int] = set()
        self.read_again: set[int] = set()
        self.with_set_aside: set[int] = set()

    @cached_property
    def months(self) -> pd.DataFrame:
        """The store's monthly values: those before this run, until `forget_months`."""
        return observations.monthly(self._run.store)

    def forget_months(self) -> None:
        """Let go of the months before they are updated, so that a large table is not in memory twice."""
        del self.months

    def add(self, arrival: Arrival, content: Content, *, is_new: bool) -> None:
        """Take an arrival's content, in place of whatever was read from it before."""
        problem = join(" ", content.refused) if content.refused else ""
        arrival.problem, arrival.problem_text = str(problem), dumps(problem)
        if not is_new and (content.checksum, content.holds) == (arrival.reading, arrival.holds):
            return
        held = {content.holds} if is_new else {content.holds, arrival.holds}
        if "observations" in held:
            (self.fresh if is_new else self.read_again).add(arrival.arrival)
        self._indices_changed |= "indices" in held and not (is_new and arrival.stands)
        if content.holds == "observations":
            self._add_observations(arrival, content, is_new)
        elif content.holds == "guidance":
            self._add_guidance(arrival, content.rows)
        else:
            arrival.added = len(content.rows)
            self._rows[tables.INDICES].append(content.rows)
        arrival.holds, arrival.reading, arrival.read_in = content.holds, content.checksum, self._run.store.run
        self._run.summary.notes += content.notes if arrival.stands else []
        self._run.summary.new_files += is_new

    def flush(self) -> None:
        """Stage what has been gathered, except the new arrivals' observations."""
        store = self._run.store
        if indices := self._rows.pop(tables.INDICES, None):
            store.update(tables.INDICES, _latest_indices(indices))
        if self._indices_changed:
            rebuild_indices(store, self._arrivals)
        while self._rows:
            stored, pieces = self._rows.popitem()
            store.add(stored, pd.concat(pieces, ignore_index=True))
        self._indices_changed = False

    def take_incoming(self) -> pd.DataFrame:
        """Give up the new arrivals' observations, and stage everything else."""
        self.flush()
        incoming, self._incoming = pd.concat(self._incoming, ignore_index=True), self._incoming[:1]
        return incoming

    def _add_observations(self, arrival: Arrival, content: Content, is_new: bool) -> None:
        rows = content.rows.assign(period=_periods(content.rows["start"]), arrival=arrival.arrival)
        future = is_future(rows, date.fromisoformat(arrival.day)).to_numpy()
        stray, valued = future.copy(), rows["value"].notna().to_numpy()
        stray[~future] = self._misdated(rows[~future], arrival)
        for chosen, warning in ((future & valued, future_warning), (stray & ~future & valued, misdated_note)):
            if chosen.any():
                self.with_set_aside.add(arrival.arrival)
                self._rows[tables.SET_ASIDE].append(rows[chosen])
                self._run.summary.warnings += [warning(arrival.path, rows[chosen])] if arrival.stands else []
        (self._incoming if is_new and arrival.stands else self._rows[tables.REPEATS]).append(rows[~stray])
        sites = content.stations
        described = (sites["name"] != "") | sites[["latitude", "longitude", "elevation"]].notna().any(axis=1)
        self._rows[tables.DESCRIBED].append(sites[described].assign(arrival=arrival.arrival))

    def _misdated(self, rows: pd.DataFrame, arrival: Arrival) -> Mask:
        """Which rows lie decades before the rest of their series, in this file and in the others."""
        rows = rows.assign(station=self._register.resolve(rows["station"]))
        known = self.months
        chosen = known["station"].isin(rows["station"].unique()) & (known["arrival"] != arrival.arrival)
        return misdated(rows, _one_month_a_year(known, chosen.to_numpy()))

    def _add_guidance(self, arrival: Arrival, rows: pd.DataFrame) -> None:
        """Guidance is a hindcast if its series had reached its month when it came. Reading it again keeps that."""
        rows = rows.reset_index(drop=True)
        series = rows[SERIES_KEY].assign(station=self._register.resolve(rows["station"]))
        last = series.merge(self._last_observed, how="left")["last"].fillna("")
        kind = pd.Series("issued", index=rows.index).mask(rows["period"] <= last, "hindcast")
        if arrival.read_in:
            key = [name for name in GUIDANCE_KEY if name != "source"]
            before = self._run.store.read(tables.GUIDANCE, arrival=[arrival.arrival]).drop_duplicates(key)
            kind = rows[key].merge(before, how="left")["kind"].fillna(kind)
        arrival.added = len(rows)
        self._rows[tables.GUIDANCE].append(rows.assign(arrival=arrival.arrival, kind=kind))

    @cached_property
    def _last_observed(self) -> pd.DataFrame:
        """Each series' last month. It is first asked for once this run's observations are staged."""
        months = self.months
        last = _ends_of_runs([months[name] for name in SERIES_KEY], months["value"].notna().to_numpy())
        return months.loc[last, [*SERIES_KEY, "period"]].rename(columns={"period": "last"})


def rebuild_indices(store: Writer, arrivals: Arrivals) -> None:
    """Stage the indices that the standing index files give, read again from the kept files."""
    files = [(store.kept(each.checksum), each.read_as) for each in arrivals if each.stands and each.holds == "indices"]
    store.replace(tables.INDICES, _latest_indices([read_index(data, name) for data, name in files if data]))


def _one_month_a_year(months: pd.DataFrame, chosen: Mask) -> pd.DataFrame:
    """The last of the chosen months of each series and year, which is all that says when a record runs."""
    key = [*(months[name] for name in SERIES_KEY), months["period"].str[:4]]
    return months.loc[_ends_of_runs(key, chosen), [*SERIES_KEY, "period"]]


def _ends_of_runs(key: list["pd.Series[str]"], chosen: Mask) -> Mask:
    """The last chosen row of each stretch of rows with one key."""
    changes = np.zeros(len(chosen), dtype=bool)
    for column in key:
        changes[1:] |= column.array[1:] != column.array[:-1]
    found = chosen.copy()
    found[chosen] = np.diff(np.cumsum(changes, dtype=np.int32)[chosen], append=np.int32(-1)) != 0
    return found


def _latest_indices(pieces: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat([tables.INDICES.table.empty().drop(columns="run"), *pieces])
    return rows.drop_duplicates(list(tables.INDICES.key), keep="last")


def _periods(starts: "pd.Series[pd.Timestamp]") -> pd.Index:
    codes, months = pd.factorize(starts.dt.year * 12 + starts.dt.month - 1)
    return pd.Index([month_text(month) for month in months], dtype="str").take(codes)
