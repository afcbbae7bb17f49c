"""Questions about the store that take more than one table to answer."""

from collections.abc import Collection
from functools import partial

import pandas as pd

from musim.alerts import accepted
from musim.arrays import Mask
from musim.batches import in_station_batches
from musim.columns.arrivals import ARRIVALS
from musim.columns.base import SERIES_KEY
from musim.columns.guidance import GUIDANCE_KEY
from musim.quality.decisions import FLAGS, review
from musim.quality.flags import HELD, SUSPECT_FILE, add_flags, has_flag
from musim.quality.monthly import to_daily
from musim.readers.register import Register
from musim.readers.stations import merged_stations
from musim.settings.files import MonthRules
from musim.settings.project import Settings
from musim.severity import SEVERITY_RANK
from musim.variables import Variables
from storage import observations, tables
from storage.arrivals import Arrivals
from storage.store import Store
from storage.tables import Stored

WITHDRAWN = "withdrawn"
_REVISION = [*SERIES_KEY, "origin", "kind", "run"]


def monthly(store: Store) -> pd.DataFrame:
    """The present monthly values before quality control, in order of series and month."""
    return observations.monthly(store)


def register(store: Store) -> Register:
    """The register of stations, as stations.csv last gave it."""
    return Register(store.read(tables.STATION_LIST))


def decisions(store: Store) -> pd.DataFrame:
    """The operator's decisions, with the register's id for each station that it knows."""
    rows = store.read(tables.DECISIONS).drop(columns="run")
    ids = register(store).resolve(rows["station"])
    return rows.assign(station=ids.mask(ids == "", rows["station"]))


def reviewed(store: Store, settings: Settings, months: pd.DataFrame | None = None) -> pd.DataFrame:
    """CHECKED: the `monthly` values after the decisions, the accepted alerts and quality control."""
    months, alerts = monthly(store) if months is None else months, store.read(tables.ALERTS).drop(columns="run")
    judge = partial(
        review,
        decisions=decisions(store),
        variables=settings.known_variables,
        keep_suspect=settings.quality.keep_suspect,
        shifts=accepted.accepted_shifts(alerts),
    )
    checked = judge(months)
    vouched = has_flag(checked["flag"], SUSPECT_FILE) & checked["arrival"].isin(accepted.accepted_files(alerts))
    if not vouched.any():
        return checked
    key, released = (
        list(tables.MONTHLY.key),
        months["station"].isin(checked.loc[vouched, "station"]).to_numpy(copy=True),
    )
    in_question = pd.MultiIndex.from_frame(months.loc[released, key])
    released[released] = in_question.isin(pd.MultiIndex.from_frame(checked.loc[vouched, key]))
    return judge(months.assign(flag=add_flags(months["flag"], {FLAGS["accept"]: released})))


def daily(store: Store, variable: str, periods: Collection[str], rules: MonthRules | None = None) -> pd.DataFrame:
    """The present daily values of one variable in those months: station, variable, start and value."""
    rows = register(store).applied(observations.current(store, Arrivals(store), periods, variable=[variable]))
    days, _ = to_daily(rows.drop(columns=["period", "run"]), Variables(), rules or MonthRules())
    return days.assign(start=pd.to_datetime(days["period"]))[[*SERIES_KEY, "start", "value"]]


def guidance(store: Store) -> pd.DataFrame:
    """The guidance that stands, with its `kind` and `arrival`: of each kind, the latest value of each forecast."""
    rows = store.read(tables.GUIDANCE)
    if len(rows):
        rows = register(store).applied(Arrivals(store).standing_rows(rows)).sort_values("arrival", kind="stable")
    return rows.drop(columns="run").drop_duplicates([*GUIDANCE_KEY, "kind"], keep="last", ignore_index=True)


def arrivals(store: Store, checked: pd.DataFrame) -> pd.DataFrame:
    """ARRIVALS: what each file and download has added, changed, held and set aside."""
    known = Arrivals(store)
    rows = pd.DataFrame([{**vars(each), "file": each.path, "state": each.state} for each in known])
    if rows.empty:
        return ARRIVALS.empty()
    held, aside = checked[has_flag(checked["flag"], HELD)], known.standing_rows(store.read(tables.SET_ASIDE))
    counts = {
        name: rows["arrival"].map(own["arrival"].value_counts()).fillna(0)
        for name, own in (("held", held), ("set_aside", aside))
    }
    return ARRIVALS.conform(rows.assign(number=rows["arrival"], time=rows["received"], **counts))


def stations(store: Store, known: Collection[str] | None = None) -> pd.DataFrame:
    """REGISTER for the given stations, or for all that are described. stations.csv outranks files, field by field."""
    listed, described = store.read(tables.STATION_LIST), store.read(tables.DESCRIBED)
    if len(described):
        described = Arrivals(store).standing_rows(described).sort_values("arrival", kind="stable")
    from_files = Register(listed).applied(pd.concat([store.read(tables.STATIONS), described]))
    ids = pd.DataFrame({"station": sorted({*listed["station"], *from_files["station"]} if known is None else known)})
    rows = merged_stations([ids.assign(name=ids["station"]), from_files, listed])
    return rows[rows["station"].isin(ids["station"])].reset_index(drop=True)


def ended_series(store: Store, checked: pd.DataFrame, origin: str) -> set[tuple[str, str]]:
    """The series that are no longer forecast: their station had closed by the origin, or their silence is accepted."""
    listed = store.read(tables.STATION_LIST)
    closed = listed.loc[(listed["closed"] != "") & (listed["closed"] <= origin), "station"]
    series = checked.loc[checked["station"].isin(closed), SERIES_KEY].drop_duplicates()
    silent = accepted.ended_series(store.read(tables.ALERTS).drop(columns="run"), checked, origin)
    return {*series.itertuples(index=False, name=None), *silent}


def without_series(rows: pd.DataFrame, series: Collection[tuple[str, str]]) -> pd.DataFrame:
    """The rows of all other series."""
    return rows[~of_series(rows, series)] if series else rows


def of_series(rows: pd.DataFrame, series: Collection[tuple[str, str]]) -> Mask:
    """Which rows belong to those series."""
    found = rows["station"].isin([station for station, _ in series]).to_numpy(copy=True)
    found[found] = pd.MultiIndex.from_frame(rows.loc[found, SERIES_KEY]).isin(series)
    return found


def revisions(store: Store, origin: str, *, prefer_issued: bool = False) -> pd.DataFrame:
    """Each series' newest revision of an origin or, if preferred, its last issued one where it has one."""
    rows = store.read(tables.REVISIONS, origin=[origin])
    return rows.sort_values("kind" if prefer_issued else "run", kind="stable").drop_duplicates(SERIES_KEY, keep="last")


def of_revisions(
    store: Store, stored: Stored, chosen: pd.DataFrame, only: str | None = None, /, **where: Collection[str]
) -> pd.DataFrame:
    """The forecasts, outlooks or fits that belong to those revisions."""
    rows = store.read(stored, only, origin=set(chosen["origin"]), run=set(chosen["run"]), **where)
    belongs = rows[_REVISION].merge(chosen[_REVISION], how="left", indicator=True)["_merge"] == "both"
    return rows if belongs.all() else rows[belongs].reset_index(drop=True)


def standing_revisions(store: Store, origin: str, checked: pd.DataFrame) -> pd.DataFrame:
    """The newest revisions of the series that have not ended, and that a withdrawal has not left with no values."""
    begun = (rows.loc[rows["period"] <= origin, SERIES_KEY].drop_duplicates() for rows in in_station_batches(checked))
    series = pd.concat([checked[SERIES_KEY][:0], *begun])
    return revisions(store, origin).merge(without_series(series, ended_series(store, checked, origin)))


def revisions_for(store: Store, periods: Collection[str], stations: Collection[str]) -> pd.DataFrame:
    """The revisions that count among those that may forecast these months: a series' last issued and last hindcast."""
    parts = [part for part in store.parts(tables.FORECASTS) if part.may_hold({"period": periods})]
    origins = {origin for part in parts for origin in part.counts["origin"]}
    return store.read(tables.REVISIONS, origin=origins, station=stations)


def track_record(store: Store, **where: Collection[str]) -> pd.DataFrame:
    """Published lead-1 forecasts beside their actuals: the issued one where there is one, else the hindcast."""
    rows = store.read(tables.TRACK_RECORD, **where).drop(columns="run").dropna(subset="actual")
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
