"""Bringing the store's monthly values up to date with new observations."""

from collections.abc import Collection, Iterator

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.quality.monthly import to_monthly
from storage import tables
from storage.queries import WITHDRAWN
from storage.store import portions
from storage.writer import new_rows
from tasks.context.run import Run
from tasks.ingest.arrivals import Arrivals

_OBSERVATION = [*SERIES_KEY, "resolution", "start"]


def update_months(run: Run, incoming: pd.DataFrame, arrivals: Arrivals) -> pd.DataFrame:
    """Stage the observations and the months that they change. Returns the conflicts that they bring."""
    store = run.store
    revive = arrivals.withdrawn != arrivals.withdrawn_before
    everything = revive or run.has_new_settings("months", "variables")
    stored_monthly = store.read(tables.MONTHLY) if everything or len(incoming) else tables.MONTHLY.table.empty()
    conflicts = [tables.CONFLICTS.table.empty()]
    for periods in _portions(run, incoming, everything):
        stored = store.read(tables.OBSERVATIONS, period=periods)
        arriving = incoming[incoming["period"].isin(periods)]
        if revive:  # A row that only repeated a withdrawn one now has to stand by itself.
            arriving = pd.concat([store.read(tables.REPEATS, period=periods), arriving])
        raw = _stage_observations(run, stored, arriving, arrivals)
        monthly, disputed = to_monthly(raw.drop(columns=["period", "run"]), run.variables, run.settings.months)
        _stage_months(run, monthly, stored_monthly[stored_monthly["period"].isin(periods)])
        conflicts.append(disputed[disputed[["kept_arrival", "other_arrival"]].max(axis=1) >= arrivals.first_new])
    found = pd.concat(conflicts, ignore_index=True)
    store.add(tables.CONFLICTS, found)
    return found


def _portions(run: Run, incoming: pd.DataFrame, everything: bool) -> Iterator[Collection[str]]:
    stored = run.store.counts(tables.OBSERVATIONS, "period")
    arriving = {str(period): rows for period, rows in incoming["period"].value_counts().items()}
    sizes = {
        period: stored[period] + arriving.get(period, 0) for period in {*arriving, *(stored if everything else ())}
    }
    return portions(sizes)


def _stage_observations(run: Run, stored: pd.DataFrame, arriving: pd.DataFrame, arrivals: Arrivals) -> pd.DataFrame:
    """Stage the arriving rows, and return every row that counts.

    Rows that repeat the one before go to a table that runs do not read, so a workbook that is saved again every
    month costs only its new month.
    """
    rows = pd.concat([stored.assign(is_new=False), arriving.assign(is_new=True)], ignore_index=True)
    rows = rows[~rows["arrival"].isin(arrivals.withdrawn)].drop_duplicates([*_OBSERVATION, "arrival"])
    rows = rows.sort_values([*_OBSERVATION, "arrival"], ignore_index=True)
    said = rows[[*_OBSERVATION, "value", "flag", "days"]].fillna({"value": float("inf")})
    repeats = rows["is_new"] & said.eq(said.shift()).all(axis=1)
    run.store.add(tables.OBSERVATIONS, rows[rows["is_new"] & ~repeats])
    run.store.add(tables.REPEATS, rows[repeats & (rows["arrival"] >= arrivals.first_new)])
    return tables.OBSERVATIONS.table.conform(rows[~repeats].assign(run=0))


def _stage_months(run: Run, monthly: pd.DataFrame, stored: pd.DataFrame) -> None:
    key = list(tables.MONTHLY.key)
    matched = stored.merge(monthly[key], how="left", indicator=True)
    gone = matched[matched["_merge"] == "left_only"].assign(value=float("nan"), flag=WITHDRAWN, days=0)
    run.store.add(tables.MONTHLY, new_rows(tables.MONTHLY, pd.concat([monthly, gone]), stored))
