"""Bringing the store's monthly values up to date with the arrivals that stand."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from musim.batches import portions
from musim.quality.monthly import to_monthly
from musim.readers.register import Register
from storage import observations, tables
from storage.arrivals import Arrivals
from storage.observations import OBSERVATION, ROW, WITHDRAWN
from storage.writer import new_rows
from tasks.context.run import Run
from tasks.ingest.precedence import among, as_spelt, compared, is_overtaken, is_unchanged, undisputed, with_ids

_KEY = list(tables.MONTHLY.key)
_RAW = [name for name in tables.OBSERVATIONS.table.names if name not in ("period", "run")]


class Updated(NamedTuple):
    """The months whose value is another now, and the disputes among the arrivals in all that were looked at.

    `differences` has MONTHLY's columns, with `old` and `old_arrival`. It leaves out what incoming rows only add.
    """

    differences: pd.DataFrame
    conflicts: pd.DataFrame


class Months:
    """Stages the observations that decide each month, and the monthly values that they give.

    New arrivals come last in the order, so they are simply laid over the deciding rows. Anything else that can change
    the outcome has the deciding rows chosen anew from every row that was ever given. Both ways give the same months.
    """

    def __init__(self, run: Run, arrivals: Arrivals, register: Register) -> None:
        self._run, self._store, self._arrivals, self._register = run, run.store, arrivals, register
        self._tallies: dict[str, Counter[int]] = {"added": Counter(), "changed": Counter()}

    def update(self, incoming: pd.DataFrame | None = None, anew: Collection[str] | None = None) -> Updated:
        """Add the `incoming` rows, which are `with_ids`, after choosing the rows of the months `anew`; None is all."""
        if incoming is None:
            incoming = with_ids(tables.OBSERVATIONS.table.empty(), self._register)
        written = observations.rows_by_month(self._store)
        arriving = Counter({str(period): rows for period, rows in incoming["period"].value_counts().items()})
        chosen = {*written, *observations.monthly(self._store)["period"].unique()} if anew is None else set(anew)
        deciding = self._store.counts(tables.OBSERVATIONS, "period")
        sizes = {p: (written.get(p, 0) if p in chosen else deciding[p]) + arriving[p] for p in {*chosen, *arriving}}
        nothing, fresh = tables.MONTHLY.table.empty(), incoming["arrival"].unique()
        differences, conflicts = [_differences(nothing, nothing)], [tables.CONFLICTS.table.empty()]
        for periods in portions(sizes):
            rows = with_ids(observations.current(self._store, self._arrivals, periods), self._register)
            if again := chosen.intersection(periods):
                is_stale = rows["period"].isin(again)
                rows = pd.concat([rows[~is_stale], self._choose_anew(again, rows[is_stale], tally=anew is None)])
            rows = undisputed(self._lay_over(rows, incoming[incoming["period"].isin(periods)]))
            monthly, disputed = to_monthly(rows[_RAW], self._run.variables, self._run.settings.months)
            found = self._stage_months(monthly, self._store.read(tables.MONTHLY, period=periods))
            differences.append(found[found["old_arrival"].notna() | ~found["arrival"].isin(fresh)])
            conflicts.append(disputed)
        for arrival in self._arrivals:
            is_tallied = anew is None or arrival.read_in == self._store.run
            if is_tallied and arrival.stands and arrival.holds == "observations":
                arrival.added, arrival.changed = (self._tallies[name][arrival.arrival] for name in ("added", "changed"))
        return Updated(pd.concat(differences, ignore_index=True), pd.concat(conflicts, ignore_index=True))

    def _choose_anew(self, periods: Collection[str], before: pd.DataFrame, *, tally: bool) -> pd.DataFrame:
        """The deciding rows of those months. They are staged where they differ from those `before`."""
        rows = with_ids(observations.ever_given(self._store, self._arrivals, periods), self._register)
        retracted = self._store.read(tables.RETRACTED, period=periods)
        retracted = retracted[retracted["by"].isin([arrival.arrival for arrival in self._arrivals if arrival.stands])]
        idle = is_unchanged(rows, rows, self._arrivals) | among(as_spelt(rows), retracted, ROW)
        rows = rows[~idle & (rows["station"] != "")]
        withdrawn = observations.given_by(self._store, self._arrivals.withdrawn_versions(), period=periods)
        rows = compared(rows[~is_overtaken(rows, with_ids(withdrawn, self._register), self._arrivals)])
        rows = rows[~rows["repeats"]]
        if tally:
            self._tally(rows)
        key = ["spelt", *OBSERVATION[1:], "arrival"]
        outdated = before.loc[~among(before, rows, key), "period"].unique()
        self._store.add(tables.REBUILT, pd.DataFrame({"period": outdated}))
        self._store.add(tables.OBSERVATIONS, as_spelt(rows[rows["period"].isin(outdated) | ~among(rows, before, key)]))
        return rows[before.columns]

    def _lay_over(self, deciding: pd.DataFrame, arriving: pd.DataFrame) -> pd.DataFrame:
        """Stage the arriving rows, apart from the deciding ones if they change nothing. Returns all that decide."""
        if arriving.empty:
            return deciding.reset_index(drop=True)
        rows = compared(pd.concat([deciding.assign(is_new=False), arriving.assign(is_new=True)]))
        idle = rows["is_new"] & (rows["repeats"] | (rows["station"] == ""))
        self._store.add(tables.OBSERVATIONS, as_spelt(rows[rows["is_new"] & ~idle]))
        self._store.add(tables.REPEATS, as_spelt(rows[idle]))
        self._tally(rows[rows["is_new"] & ~idle])
        return rows[~idle]

    def _tally(self, rows: pd.DataFrame) -> None:
        for name, tally in self._tallies.items():
            tally.update(rows.loc[rows[name], "arrival"].value_counts().to_dict())

    def _stage_months(self, monthly: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
        """Stage the months that differ from those stored, and mark those that nothing gives any more."""
        gone = stored[~among(stored, monthly, _KEY)].assign(value=float("nan"), flag=WITHDRAWN, days=0)
        news = new_rows(tables.MONTHLY, pd.concat([monthly, gone]), stored)
        self._store.add(tables.MONTHLY, news)
        return _differences(news, stored)


def _differences(news: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    before = stored[[*_KEY, "value", "arrival"]].rename(columns={"value": "old", "arrival": "old_arrival"})
    rows = news.merge(before, how="left")
    return rows[(rows["value"] != rows["old"]) & (rows["value"].notna() | rows["old"].notna())]
