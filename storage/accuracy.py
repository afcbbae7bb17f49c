"""The accuracy tables of the whole record and the recent windows, without rereading years of scores.

Scores older than the longest window are added up once a year, and those sums are archived in the store.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from musim.columns.scores import ACCURACY_NETWORK, ACCURACY_RECENT
from musim.periods import add_months
from musim.verification import classes, outlooks, seasonal_skill
from musim.verification.accuracy import KEY, accuracy, network_accuracy, totals
from storage import tables
from storage.store import Store
from storage.tables import Stored
from storage.writer import Writer

WINDOWS = {"last_12": 12, "last_36": 36}
LONGEST_WINDOW = max(WINDOWS.values())


@dataclass(frozen=True, eq=False)
class Archive:
    """A stored table of sums over old scores: how scores give its rows, and the key by which rows are added."""

    stored: Stored
    sums_of: Callable[[pd.DataFrame], pd.DataFrame]
    key: Sequence[str]

    def add(self, first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
        """The sums over the scores of both."""
        if first.empty or second.empty:
            return second if first.empty else first
        both = pd.concat([first, second], ignore_index=True)
        return both.groupby(list(self.key), as_index=False).sum(min_count=1)[first.columns]


TOTALS = Archive(tables.SETTLED, totals, KEY)
CLASS_TABLE = Archive(tables.CLASS_TABLE, classes.class_table, [*classes.KEY, *classes.CELL])
# These are results, not sums. A month's scores are always read together, so no two rows are ever added.
CLASS_ACCURACY = Archive(tables.ACCURACY_CLASSES, classes.monthly_class_accuracy, [*classes.KEY, "period"])
OUTLOOK_TOTALS = Archive(tables.OUTLOOK_TOTALS, outlooks.outlook_totals, KEY)
SEASON_TOTALS = Archive(tables.SEASON_TOTALS, seasonal_skill.season_totals, seasonal_skill.SEASON_KEY)
RELIABILITY_TOTALS = Archive(tables.RELIABILITY_TOTALS, outlooks.reliability_totals, outlooks.RELIABILITY_KEY)
ARCHIVES = {
    tables.SCORES: (TOTALS, CLASS_TABLE, CLASS_ACCURACY),
    tables.OUTLOOK_SCORES: (OUTLOOK_TOTALS, SEASON_TOTALS, RELIABILITY_TOTALS),
}
Sums = dict[Archive, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The tables `ACCURACY`, `ACCURACY_RECENT`, `ACCURACY_NETWORK`, `ACCURACY_CLASSES` and `CLASS_TABLE`."""

    whole: pd.DataFrame
    recent: pd.DataFrame
    network: pd.DataFrame
    classes: pd.DataFrame
    class_table: pd.DataFrame


@dataclass(frozen=True, eq=False)
class OutlookAccuracy:
    """The tables `ACCURACY_OUTLOOKS`, `SEASON_TOTALS` and `RELIABILITY`."""

    whole: pd.DataFrame
    season_totals: pd.DataFrame
    reliability: pd.DataFrame


def read_accuracy(store: Store, origin: str) -> Accuracy:
    """The accuracy of all scores. The windows end at the origin, and also take in any later month that is scored."""
    archived, through = _archived(store, tables.SCORES)
    sums = _no_sums(tables.SCORES)
    if through > add_months(origin, -LONGEST_WINDOW):
        archived, through = sums, ""
    left = _months_after(store, tables.SCORES, through)
    recent, network = [], []
    for window, months in WINDOWS.items():
        inside = {period for period in left if period > add_months(origin, -months)}
        sums, left = _add_scores(store, tables.SCORES, sums, inside), left - inside
        recent.append(accuracy(sums[TOTALS]).assign(window=window))
        network.append(network_accuracy(sums[TOTALS], window))
    sums = {archive: archive.add(rows, archived[archive]) for archive, rows in sums.items()}
    sums = _add_scores(store, tables.SCORES, sums, left)
    network.append(network_accuracy(sums[TOTALS], "all"))
    return Accuracy(
        accuracy(sums[TOTALS]),
        ACCURACY_RECENT.conform(pd.concat(recent)),
        ACCURACY_NETWORK.conform(pd.concat(network)),
        sums[CLASS_ACCURACY],
        sums[CLASS_TABLE],
    )


def read_outlook_accuracy(store: Store) -> OutlookAccuracy:
    """The accuracy of all scored outlooks."""
    archived, through = _archived(store, tables.OUTLOOK_SCORES)
    sums = _add_scores(store, tables.OUTLOOK_SCORES, archived, _months_after(store, tables.OUTLOOK_SCORES, through))
    return OutlookAccuracy(
        outlooks.outlook_accuracy(sums[OUTLOOK_TOTALS]),
        sums[SEASON_TOTALS],
        outlooks.reliability(sums[RELIABILITY_TOTALS]),
    )


def archive_totals(store: Writer, origin: str) -> None:
    """Add up the calendar years that have left the longest window, or again if one of their scores has changed."""
    december = f"{int(add_months(origin, 1 - LONGEST_WINDOW)[:4]) - 1}-12"
    for scores in ARCHIVES:
        archived, through = _archived(store, scores)
        if due := [period for period in _months_after(store, scores, through) if period <= december]:
            sums = _add_scores(store, scores, archived, due)
            for archive, rows in sums.items():  # Format 1's `settled` names its last month in every row.
                store.replace(archive.stored, rows.assign(period=december) if archive is TOTALS else rows)
            sizes = [(archive.stored.name, december, len(rows)) for archive, rows in sums.items()]
            store.add(tables.ARCHIVED, pd.DataFrame(sizes, columns=["sums", "period", "rows"]))


def _no_sums(scores: Stored) -> Sums:
    return {archive: archive.sums_of(scores.table.empty()) for archive in ARCHIVES[scores]}


def _months_after(store: Store, scores: Stored, through: str) -> set[str]:
    return {period for period in store.counts(scores, "period") if period > through}


def _archived(store: Store, scores: Stored) -> tuple[Sums, str]:
    """The archived sums and their last month; nothing if some are lost, or such a month has been scored again."""
    nothing, marks = _no_sums(scores), store.read(tables.ARCHIVED).set_index("sums").to_dict("index")
    own = [marks.get(archive.stored.name, {"period": "", "run": 0, "rows": -1}) for archive in nothing]
    through, run = own[0]["period"], own[0]["run"]
    if not through or any(part.run > run and min(part.counts["period"]) <= through for part in store.parts(scores)):
        return nothing, ""
    sums = {archive: store.read(archive.stored)[empty.columns] for archive, empty in nothing.items()}
    is_whole = [len(rows) for rows in sums.values()] == [mark["rows"] for mark in own]
    return (sums, through) if is_whole else (nothing, "")


def _add_scores(store: Store, scores: Stored, sums: Sums, periods: Iterable[str]) -> Sums:
    for portion in store.in_portions(scores, "period", periods):
        rows = store.read(scores, period=portion)
        sums = {archive: archive.add(running, archive.sums_of(rows)) for archive, running in sums.items()}
    return sums
