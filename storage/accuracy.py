"""The accuracy tables of the whole record and the recent windows, worked out a batch of stations at a time."""

from dataclasses import dataclass
from itertools import chain

import pandas as pd

from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, ACCURACY_RECENT, SCALE_FREE
from musim.periods import add_months
from musim.verification import classes, outlooks
from musim.verification.accuracy import KEY, accuracy, across_series
from storage import tables
from storage.archives import LONGEST_WINDOW, Summing
from storage.spool import Spool
from storage.store import Store

WINDOWS = {"last_12": 12, "last_36": LONGEST_WINDOW}
_COMPARED = [*KEY[1:], "n", *(column.name for column in SCALE_FREE)]


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The tables `ACCURACY`, `ACCURACY_RECENT`, `ACCURACY_NETWORK`, `ACCURACY_CLASSES` and `CLASS_TABLE`."""

    by_series: Spool
    recent: Spool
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
    summing = Summing(store, tables.SCORES, not_after=add_months(origin, -LONGEST_WINDOW))
    whole, recent, leads = Spool(ACCURACY), Spool(ACCURACY_RECENT), set()
    for stations in summing.batches():
        sums, left, windows = summing.nothing(), summing.months, []
        for window, months in WINDOWS.items():
            inside = {period for period in left if period > add_months(origin, -months)}
            sums, left = summing.with_months(sums, stations, inside), left - inside
            windows.append(accuracy(sums[tables.SETTLED]).assign(window=window))
        recent.add(pd.concat(windows))
        totals = summing.with_months(summing.with_archived(sums, stations), stations, left)[tables.SETTLED]
        whole.add(accuracy(totals))
        leads |= set(totals["lead"].unique().tolist())
    counts = summing.network
    return Accuracy(whole, recent, _network(whole, recent, leads), classes.by_month(counts), classes.in_all(counts))


def _network(whole: Spool, recent: Spool, leads: set[int]) -> pd.DataFrame:
    """`ACCURACY_NETWORK`. Its medians need every series at once, so it goes a lead at a time."""
    parts = [ACCURACY_NETWORK.empty()]
    for lead in sorted(leads):
        rows = pd.concat([recent.whole([*_COMPARED, "window"], lead=lead), whole.whole(_COMPARED, lead=lead)])
        parts.append(across_series(rows.fillna({"window": "all"})))
    return pd.concat(parts, ignore_index=True)


def read_outlook_accuracy(store: Store) -> OutlookAccuracy:
    """The accuracy of all scored outlooks."""
    summing = Summing(store, tables.OUTLOOK_SCORES)
    whole, seasons = [], []
    for sums in chain([summing.nothing()], summing.up_to()):
        whole.append(outlooks.outlook_accuracy(sums[tables.OUTLOOK_TOTALS]))
        seasons.append(sums[tables.SEASON_TOTALS])
    return OutlookAccuracy(
        pd.concat(whole, ignore_index=True),
        pd.concat(seasons, ignore_index=True),
        outlooks.reliability(summing.network),
    )
