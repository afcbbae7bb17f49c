"""Questions about the store that take more than one table to answer."""

from collections.abc import Collection

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.readers.stations import merged_stations
from musim.severity import SEVERITY_RANK
from storage import tables
from storage.store import Store
from storage.tables import Stored

WITHDRAWN = "withdrawn"
_REVISION = [*SERIES_KEY, "origin", "kind", "run"]


def monthly(store: Store) -> pd.DataFrame:
    """The present monthly values before quality control, in order of series and month."""
    rows = store.read(tables.MONTHLY).drop(columns="run")
    return rows[rows["flag"] != WITHDRAWN].sort_values([*SERIES_KEY, "period"], ignore_index=True)


def stations(store: Store, known: Collection[str]) -> pd.DataFrame:
    """The given stations. The register outranks what files say, field by field."""
    ids = pd.DataFrame({"station": sorted(known)})
    rows = merged_stations([ids.assign(name=ids["station"]), *map(store.read, (tables.STATIONS, tables.STATION_LIST))])
    return rows[rows["station"].isin(known)].reset_index(drop=True)


def revisions(store: Store, origin: str, *, prefer_issued: bool = False) -> pd.DataFrame:
    """Each series' newest revision of an origin or, if preferred, its last issued one where it has one."""
    rows = store.read(tables.REVISIONS, origin=[origin])
    return rows.sort_values("kind" if prefer_issued else "run", kind="stable").drop_duplicates(SERIES_KEY, keep="last")


def of_revisions(
    store: Store, stored: Stored, chosen: pd.DataFrame, only: str | None = None, /, **where: Collection[str]
) -> pd.DataFrame:
    """The forecasts, outlooks or fits that belong to those revisions."""
    rows = store.read(stored, only, origin=set(chosen["origin"]), **where)
    belongs = rows[_REVISION].merge(chosen[_REVISION], how="left", indicator=True)["_merge"] == "both"
    return rows if belongs.all() else rows[belongs].reset_index(drop=True)


def standing_revisions(store: Store, origin: str, checked: pd.DataFrame) -> pd.DataFrame:
    """The newest revisions of the series that still have observations, which a withdrawn file may have taken."""
    return revisions(store, origin).merge(checked.loc[checked["period"] <= origin, SERIES_KEY].drop_duplicates())


def forecasts_for(store: Store, periods: Collection[str]) -> pd.DataFrame:
    """Every forecast of those months that counts: each series' last issued and last hindcast revision."""
    parts = [part for part in store.parts(tables.FORECASTS) if part.may_hold({"period": periods})]
    origins = {origin for part in parts for origin in part.counts["origin"]}
    return of_revisions(store, tables.FORECASTS, store.read(tables.REVISIONS, origin=origins), period=periods)


def track_record(store: Store) -> pd.DataFrame:
    """Published lead-1 forecasts beside their actuals: the issued one where there is one, else the hindcast."""
    rows = store.read(tables.TRACK_RECORD).drop(columns="run").dropna(subset="actual")
    key = [*SERIES_KEY, "period"]
    return rows.sort_values([*key, "kind"]).drop_duplicates(key, keep="last", ignore_index=True)


def open_alerts(store: Store) -> pd.DataFrame:
    """One row per fault that is open, the most urgent first."""
    alerts = store.read(tables.ALERTS).drop(columns="run")
    rows = alerts[(alerts["state"] == "open") & (alerts["related"] == "")]
    return rows.sort_values("severity", key=lambda severity: -severity.map(SEVERITY_RANK).astype(int), kind="stable")


def live_origin(store: Store) -> str:
    """The origin of the last monthly run; empty before the first."""
    runs = store.read(tables.RUNS)
    origins = runs.loc[(runs["command"] == "run") & (runs["origin"] != ""), "origin"]
    return str(origins.iloc[-1]) if len(origins) else ""


def published_origin(store: Store) -> str:
    """The origin that `feeds/latest` shows: the last monthly run's or, before any, the latest backfilled."""
    return live_origin(store) or str(max(store.read(tables.RUNS)["origin"], default=""))
