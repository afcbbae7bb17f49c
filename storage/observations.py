"""The stored observations, at the resolution they came in.

Every row that was ever read is in `observations` or in `repeats`. The rows that decide a month are also always in
`observations`, so a monthly run reads only that table, and a workbook that is sent again costs only what is new in it.
"""

from collections.abc import Collection

import pandas as pd

from musim.columns.base import SERIES_KEY
from storage import tables
from storage.arrivals import Arrival, Arrivals
from storage.store import Store

OBSERVATION = [*SERIES_KEY, "resolution", "start"]
ROW = [*OBSERVATION, "arrival"]
WITHDRAWN = "withdrawn"  # The flag of a month that nothing gives any more.
_BOTH = (tables.OBSERVATIONS, tables.REPEATS)


def current(store: Store, arrivals: Arrivals, periods: Collection[str], **where: Collection[str]) -> pd.DataFrame:
    """The rows that decide those months, with stations as the files spell them."""
    rows = arrivals.standing_rows(store.read(tables.OBSERVATIONS, period=periods, **where))
    rebuilt = store.read(tables.REBUILT).set_index("period")["run"]
    return rows[~(rows["run"] < rows["period"].map(rebuilt).astype(float))] if len(rebuilt) else rows


def ever_given(store: Store, arrivals: Arrivals, periods: Collection[str]) -> pd.DataFrame:
    """Every row of those months from the arrivals that stand, whether or not it decides anything."""
    rows = pd.concat([arrivals.standing_rows(store.read(table, period=periods)) for table in _BOTH])
    return rows.drop_duplicates(ROW, ignore_index=True)


def given_by(store: Store, arrivals: Collection[Arrival], **where: Collection[str]) -> pd.DataFrame:
    """The rows that were last read from those arrivals. Only the files of the runs that read them are opened."""
    read_in = {arrival.arrival: arrival.read_in for arrival in arrivals}
    runs, pieces = set(read_in.values()), []
    for table in _BOTH:
        parts = [part for part in store.parts(table) if part.run in runs or 0 in runs]
        pieces.append(store.read_from(table, parts, arrival=list(read_in), **where))
    rows = pd.concat(pieces)
    return rows[rows["run"] >= rows["arrival"].map(read_in)].drop_duplicates(ROW, ignore_index=True)


def rows_by_month(store: Store) -> dict[str, int]:
    """How many rows have been written for each month."""
    return dict(store.counts(tables.OBSERVATIONS, "period") + store.counts(tables.REPEATS, "period"))


def monthly(store: Store) -> pd.DataFrame:
    """The present monthly values before quality control, in order of series and month."""
    rows = store.read_in_order(tables.MONTHLY, leaving_out=("flag", WITHDRAWN)).drop(columns="run")
    return rows.astype({"days": "int16", "arrival": "int32"})  # A run holds this table from start to end.
