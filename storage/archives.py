"""Sums over old scores. Years that have left the longest accuracy window are added up once, and then not read again."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import pandas as pd

from musim.batches import station_batches
from musim.periods import add_months
from musim.verification import classes, outlooks, seasonal_skill
from musim.verification.accuracy import KEY, totals
from storage import tables
from storage.store import Store
from storage.tables import Stored
from storage.writer import Writer

LONGEST_WINDOW = 36


@dataclass(frozen=True, eq=False)
class Sum:
    """How scores give the rows of a table of sums, and the key by which such rows are added."""

    of: Callable[[pd.DataFrame], pd.DataFrame]
    key: Sequence[str]

    def add(self, first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
        """The sums over the scores of both."""
        if first.empty or second.empty:
            return second if first.empty else first
        both = pd.concat([first, second], ignore_index=True)
        return both.groupby(list(self.key), as_index=False).sum(min_count=1)[first.columns]


# Each kind of score has its sums by series, and one table of sums over the whole network.
BY_SERIES = {
    tables.SCORES: {tables.SETTLED: Sum(totals, KEY)},
    tables.OUTLOOK_SCORES: {
        tables.OUTLOOK_TOTALS: Sum(outlooks.outlook_totals, KEY),
        tables.SEASON_TOTALS: Sum(seasonal_skill.season_totals, seasonal_skill.SEASON_KEY),
    },
}
OF_NETWORK = {
    tables.SCORES: (tables.CLASS_COUNTS, Sum(classes.class_counts, [*classes.KEY, "period", *classes.CELL])),
    tables.OUTLOOK_SCORES: (tables.RELIABILITY_TOTALS, Sum(outlooks.reliability_totals, outlooks.RELIABILITY_KEY)),
}
Sums = dict[Stored, pd.DataFrame]


class Summing:
    """Adds up a table of scores, a batch of stations at a time. `network` grows as the batches go by.

    It starts from the archived sums, which cover the months up to `through`, unless they go past `not_after`.
    """

    def __init__(self, store: Store, scores: Stored, not_after: str = "9999") -> None:
        self._store, self._scores, self._by_series = store, scores, BY_SERIES[scores]
        self._network_table, self._network_sum = OF_NETWORK[scores]
        through = _archived_through(store, scores)
        self.through = through if through <= not_after else ""
        self.months = {period for period in store.counts(scores, "period") if period > self.through}
        self.network = self._archived(self._network_table, self._network_sum)
        self._count = 1

    def batches(self) -> list[list[str]]:
        """The stations that have scores, archived or not."""
        archived = self._store.stations(next(iter(self._by_series))) if self.through else set()
        batches = station_batches(archived | self._store.stations(self._scores, period=self.months))
        self._count = len(batches)
        return batches

    def nothing(self) -> Sums:
        """The sums of no scores."""
        return {stored: own.of(self._scores.table.empty()) for stored, own in self._by_series.items()}

    def with_months(self, sums: Sums, stations: Sequence[str], months: Collection[str]) -> Sums:
        """The sums with those stations' scores of those months added."""
        for portion in self._store.in_portions(self._scores, "period", months, 1 / self._count):
            rows = self._store.read(self._scores, period=portion, station=stations)
            sums = {stored: own.add(sums[stored], own.of(rows)) for stored, own in self._by_series.items()}
            self.network = self._network_sum.add(self.network, self._network_sum.of(rows))
        return sums

    def with_archived(self, sums: Sums, stations: Sequence[str]) -> Sums:
        """The sums with those stations' archived ones added."""
        return {
            stored: own.add(sums[stored], self._archived(stored, own, station=stations))
            for stored, own in self._by_series.items()
        }

    def up_to(self, last: str = "9999") -> Iterator[Sums]:
        """Each batch's sums over all its scores up to that month."""
        months = [period for period in self.months if period <= last]
        for stations in self.batches():
            yield self.with_months(self.with_archived(self.nothing(), stations), stations, months)

    def _archived(self, stored: Stored, own: Sum, **where: Collection[str]) -> pd.DataFrame:
        nothing = own.of(self._scores.table.empty())
        return self._store.read(stored, **where)[nothing.columns] if self.through else nothing


def archive_totals(store: Writer, origin: str) -> None:
    """Add up the calendar years that have left the longest window, or again if one of their scores has changed."""
    december = f"{int(add_months(origin, 1 - LONGEST_WINDOW)[:4]) - 1}-12"
    for scores in BY_SERIES:
        summing = Summing(store, scores)
        if any(period <= december for period in summing.months):
            _archive(store, scores, summing, december)


def _archive(store: Writer, scores: Stored, summing: Summing, december: str) -> None:
    with ExitStack() as files:
        adders = {stored: files.enter_context(store.adding(stored, whole=True)) for stored in _archives(scores)}
        for sums in summing.up_to(december):
            for stored, rows in sums.items():  # Format 1's `settled` names its last month in every row.
                adders[stored](rows.assign(period=december) if stored is tables.SETTLED else rows)
        adders[OF_NETWORK[scores][0]](summing.network)
    store.add(tables.ARCHIVED, pd.DataFrame({"sums": [stored.name for stored in adders], "period": december}))


def _archives(scores: Stored) -> list[Stored]:
    return [*BY_SERIES[scores], OF_NETWORK[scores][0]]


def _archived_through(store: Store, scores: Stored) -> str:
    """The last month in the archived sums; empty if some are lost, or such a month has been scored again."""
    marks = store.read(tables.ARCHIVED).set_index("sums").to_dict("index")
    for stored in _archives(scores):
        if stored.name not in marks or [part.run for part in store.parts(stored)] != [marks[stored.name]["run"]]:
            return ""
    through, run = (marks[_archives(scores)[0].name][name] for name in ("period", "run"))
    is_outdated = any(part.run > run and min(part.counts["period"]) <= through for part in store.parts(scores))
    return "" if is_outdated else str(through)
