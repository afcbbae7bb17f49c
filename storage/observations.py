"""The stored observations, at the resolution they came in.

Every row that was ever read is in `observations` or in `repeats`. The rows that decide a month are also always in
`observations`, so a monthly run reads only that table, and a workbook that is sent again costs only what is new in it.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa

from musim.arrays import Integers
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
    """The present monthly values before quality control, in order of series and month.

    They are put in order one column at a time, so that a large table is never in memory twice.
    """
    names = [name for name in tables.MONTHLY.table.names if name != "run"]
    pieces = [dict(store.read_from(tables.MONTHLY, [part])[names].items()) for part in store.parts(tables.MONTHLY)]
    if not pieces:
        return tables.MONTHLY.table.empty()[names]
    columns = {name: pd.concat([piece.pop(name) for piece in pieces], ignore_index=True) for name in names}
    rows = _last_of_each([columns[name] for name in tables.MONTHLY.key])
    rows = rows[(columns["flag"] != WITHDRAWN).to_numpy()[rows]]
    for name in names:
        columns[name] = pd.Series(columns[name].array.take(rows), copy=False)
        pa.default_memory_pool().release_unused()
    return pd.DataFrame(columns, copy=False)


def _last_of_each(key: list["pd.Series[str]"]) -> Integers:
    """The position of the last row with each key, in the order of the keys."""
    number = np.zeros(len(key[0]), np.int64)
    for column in key:
        codes, distinct = pd.factorize(column)
        number *= len(distinct)
        number += np.argsort(distinct.argsort())[codes]
    order = np.argsort(number, kind="stable")
    number = number[order]
    return order[np.diff(number, append=-1) != 0]
