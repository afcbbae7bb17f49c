"""Accuracy over the whole record and the recent windows, without rereading years of scores.

Scores older than the longest window are added up once a year into the archived totals.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from musim.columns.scores import ACCURACY_NETWORK, ACCURACY_RECENT
from musim.periods import add_months
from musim.verification.accuracy import TOTALS, accuracy, add_totals, network_accuracy, totals
from storage import tables
from storage.store import Store
from storage.writer import Writer

WINDOWS = {"last_12": 12, "last_36": 36}


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The tables `ACCURACY`, `ACCURACY_RECENT` and `ACCURACY_NETWORK`."""

    whole: pd.DataFrame
    recent: pd.DataFrame
    network: pd.DataFrame


def read_accuracy(store: Store, origin: str) -> Accuracy:
    """The accuracy of all scores. The windows end at the origin, and also take in any later month that is scored."""
    archived, through = _archived(store)
    left = set(store.counts(tables.SCORES, "period"))
    if through > add_months(origin, -max(WINDOWS.values())):
        archived, through = TOTALS.empty(), ""
    running, recent, network = TOTALS.empty(), [], []
    for window, months in WINDOWS.items():
        inside = {period for period in left if period > add_months(origin, -months)}
        running, left = _add_scores(store, running, inside), left - inside
        recent.append(accuracy(running).assign(window=window))
        network.append(network_accuracy(running, window))
    running = _add_scores(store, add_totals([running, archived]), {period for period in left if period > through})
    network.append(network_accuracy(running, "all"))
    return Accuracy(
        accuracy(running), ACCURACY_RECENT.conform(pd.concat(recent)), ACCURACY_NETWORK.conform(pd.concat(network))
    )


def archive_totals(store: Writer, origin: str) -> None:
    """Add up the calendar years that have left the longest window, or again if one of their scores has changed."""
    archived, through = _archived(store)
    december = f"{int(add_months(origin, 1 - max(WINDOWS.values()))[:4]) - 1}-12"
    due = [period for period in store.counts(tables.SCORES, "period") if through < period <= december]
    if due:
        store.replace(tables.SETTLED, _add_scores(store, archived, due).assign(period=december))


settle = archive_totals


def _archived(store: Store) -> tuple[pd.DataFrame, str]:
    """The archived totals and their last month; nothing if a later run has scored one of those months again."""
    rows = store.read(tables.SETTLED)
    if len(rows):
        through, run = str(rows["period"].iloc[0]), rows["run"].iloc[0]
        if not any(part.run > run and min(part.counts["period"]) <= through for part in store.parts(tables.SCORES)):
            return TOTALS.conform(rows), through
    return TOTALS.empty(), ""


def _add_scores(store: Store, running: pd.DataFrame, periods: Iterable[str]) -> pd.DataFrame:
    for portion in store.in_portions(tables.SCORES, "period", periods):
        running = add_totals([running, totals(store.read(tables.SCORES, period=portion))])
    return running
