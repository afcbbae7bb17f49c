"""Which of the rows that arrivals have given decide the months. Plain functions of the rows and the arrivals.

Of two arrivals the later counts, except that a row which a file only repeats from its own last version keeps its old
place, and that a row which a later version has put right counts no more.
"""

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.columns.base import SERIES_KEY
from musim.readers.register import Register
from storage.arrivals import Arrivals
from storage.observations import OBSERVATION, ROW

_SAID = ["value", "flag", "days"]


def with_ids(rows: pd.DataFrame, register: Register) -> pd.DataFrame:
    """The rows with the register's id as `station`, "" for a shared name, and the file's own spelling as `spelt`."""
    return rows.assign(spelt=rows["station"], station=register.resolve(rows["station"])).reset_index(drop=True)


def as_spelt(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows as they are stored, so that a later change to the register reaches them."""
    return rows.assign(station=rows["spelt"])


def among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> Mask:
    """Which rows agree with one of the others in those columns."""
    if rows.empty or others.empty:
        return np.zeros(len(rows), dtype=bool)
    matched = rows[columns].merge(others[columns].drop_duplicates(), how="left", indicator=True)
    return np.asarray(matched["_merge"] == "both")


def is_unchanged(rows: pd.DataFrame, earlier: pd.DataFrame, arrivals: Arrivals) -> Mask:
    """Which rows the last standing version of their own file, whose rows are among `earlier`, gave just so."""
    parents = {number: arrivals.parent(arrivals[number]) for number in rows["arrival"].unique()}
    numbers = {number: parent.arrival for number, parent in parents.items() if parent}
    chosen = rows["arrival"].isin(numbers).to_numpy(copy=True)
    later = rows[chosen].assign(arrival=lambda own: own["arrival"].map(numbers))
    chosen[chosen] = among(later, earlier[earlier["arrival"].isin(numbers.values())], [*ROW, *_SAID])
    return chosen


def is_overtaken(rows: pd.DataFrame, withdrawn: pd.DataFrame, arrivals: Arrivals) -> Mask:
    """Which rows were carried over from `withdrawn` versions of their file, and have been corrected since those came.

    Such a row counts, but from the place where it was first given.
    """
    if withdrawn.empty:
        return np.zeros(len(rows), dtype=bool)
    rows = rows.reset_index(drop=True)
    place, carried = rows["arrival"].copy(), rows
    follows = {arrival.arrival: arrival.follows for arrival in arrivals}
    while len(carried):
        carried = carried.assign(arrival=carried["arrival"].map(follows))
        carried = carried[among(carried, withdrawn, [*ROW, *_SAID])]
        place[carried.index] = carried["arrival"]
    rows, month = rows.assign(place=place), [*SERIES_KEY, "period"]
    moved = rows[rows["place"] < rows["arrival"]]
    given = rows[among(rows, moved, month) & rows["value"].notna()]
    rivals = _rivals(moved, given, OBSERVATION)
    # At another resolution, it is the month as a whole that a later arrival overrules.
    key = [*month, "resolution", "arrival"]
    totals = given.groupby(key, as_index=False).agg(days=("days", "sum"), place=("place", "max"))
    others = _rivals(totals, totals, month).query("resolution != resolution_rival")
    return among(rows, rivals, ROW) | among(rows, others, key)


def _rivals(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The rows for which one of the others, resting on as many days, came between their place and their arrival."""
    pairs = rows.merge(others, on=key, suffixes=("", "_rival"))
    return pairs.query("place < place_rival and arrival_rival < arrival and days_rival >= days")


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in order, each compared with what came before it for the same day, dasarian or month.

    A row `repeats` if dropping it changes nothing. Otherwise its value is `added` or `changed`, unless it has none.
    """
    rows = rows.sort_values(ROW, ignore_index=True)
    is_first = ~rows[OBSERVATION].eq(rows[OBSERVATION].shift()).all(axis=1)
    said = undisputed(rows)[_SAID].fillna({"value": np.inf}).assign(spell=_spells(rows))
    is_alone = ~rows.duplicated(ROW, keep=False)
    before = rows["value"].groupby(is_first.cumsum()).ffill().shift().mask(is_first)
    return rows.assign(
        repeats=~is_first & is_alone & said.eq(said.shift()).all(axis=1),
        added=rows["value"].notna() & before.isna(),
        changed=rows["value"].notna() & before.notna() & (rows["value"] != before),
    )


def undisputed(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with no value where one file gives two under different names of one station."""
    if (rows["spelt"] == rows["station"]).all():
        return rows
    twice = rows[rows.duplicated(ROW, keep=False)]
    disputed = rows.index.isin(twice.index[twice.groupby(ROW)["value"].transform("nunique") > 1])
    value, flag, days = (rows[name] for name in _SAID)
    return rows.assign(value=value.mask(disputed), flag=flag.mask(disputed, "conflict"), days=days.mask(disputed, 0))


def _spells(rows: pd.DataFrame) -> "pd.Series[int]":
    """A number that changes whenever a month arrives at another resolution than the last time.

    A monthly total that is sent again after the month's days is no mere repeat: it overrules them.
    """
    if rows["resolution"].nunique() < 2:
        return pd.Series(0, index=rows.index)
    key = [*SERIES_KEY, "period", "arrival", "resolution"]
    sent = rows[key].drop_duplicates().sort_values(key)
    sent["spell"] = (sent["resolution"] != sent["resolution"].shift()).cumsum()
    return rows[key].merge(sent, how="left")["spell"]
