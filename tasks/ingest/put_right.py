"""Finding the rows whose date or station was put right when their file was saved again.

A row that is merely left out of the next version stands, because many offices overwrite one file every month. It is
taken back only if its value has moved to another month or station, and that can hardly be chance.
"""

from datetime import date
from typing import NamedTuple

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.periods import month_number, month_numbers
from musim.readers.register import Register
from storage.observations import OBSERVATION
from tasks.ingest.precedence import among
from tasks.ingest.set_aside import is_future

# A version that begins within this many days of the rows that it drops is the next report: a month for a window that
# moves on, and a quarter for a file with all new rows, since a report may be skipped. Judgements.
NEXT_WINDOW_DAYS, NEXT_REPORT_DAYS = 31, 93
BEYOND_CHANCE = 3  # Different values that do not all come again by chance; a judgement.
_MONTH = [*SERIES_KEY, "period"]


class PutRight(NamedTuple):
    """The rows that are `wrong`, and the `doubtful` ones: back under another date, but perhaps by chance."""

    wrong: pd.DataFrame
    doubtful: pd.DataFrame


class _Move(NamedTuple):
    """The `old` rows that are back as the `new` ones, some `months` later, and how many different `values` show it."""

    old: pd.DataFrame
    new: pd.DataFrame
    months: int
    values: int


def put_right(
    before: pd.DataFrame,
    after: pd.DataFrame,
    came: date,
    overruled: pd.DataFrame,
    months: pd.DataFrame,
    register: Register,
) -> PutRight:
    """The rows of the version `before`, which `came` that day, that `after` gives under another month or station.

    `overruled` are the CHANGES that earlier versions of the file made, and `months` all stored ones.
    """
    before, after = before.dropna(subset="value"), after.dropna(subset="value")
    is_kept = among(before, after, OBSERVATION)
    dropped, fresh = before[~is_kept], after[~among(after, before, [*OBSERVATION, "value"])]
    found, doubtful = [dropped[:0]], dropped[:0]
    if dropped.empty or fresh.empty:
        return PutRight(dropped[:0], doubtful)
    replacing = dropped[among(dropped, overruled, _MONTH)]
    if (move := _moved(replacing, fresh, came, even_if_dry=True)) and move.months % 12 == 0:
        found.append(move.old)
    elif move := _moved(dropped, fresh, came, even_if_dry=False):
        reach = NEXT_WINDOW_DAYS if is_kept.any() else NEXT_REPORT_DAYS
        is_next = 0 < (after["start"].min() - dropped["start"].max()).days <= reach
        changes = overruled[among(overruled, move.old, _MONTH)]
        if len(changes) or not is_next:
            is_sure = _is_beyond_chance(move, before[is_kept]) or (len(changes) and _was_misdated(move, changes, came))
            found, doubtful = ([move.old], doubtful) if is_sure else (found, move.old)
    gone = dropped[~dropped["station"].isin(after["station"].unique())]
    others = months[months["station"].isin(gone["station"].unique())]
    established = {*others.loc[~among(others, gone, _MONTH), "station"], *register.ids}
    misnamed = pd.concat([replacing, gone[~gone["station"].isin(established)]]).drop_duplicates(OBSERVATION)
    found += [_renamed(own, fresh) for _, own in misnamed.groupby("station")]
    return PutRight(pd.concat(found).drop_duplicates(OBSERVATION), doubtful)


def _moved(dropped: pd.DataFrame, fresh: pd.DataFrame, came: date, *, even_if_dry: bool) -> _Move | None:
    """The dropped rows that are back a fixed number of months away, if most of their values are.

    Zeros come again by themselves, so they count only with `even_if_dry`, and for a mistyped year. A value that had
    not been measured when the rows `came` cannot be what they meant.
    """
    if dropped.empty:
        return None
    dropped, fresh, key = _by_month(dropped), _by_month(fresh), [*SERIES_KEY, "resolution", "within"]
    fresh = fresh[fresh["period"] <= f"{came:%Y-%m}"]
    is_dry = bool((dropped["value"] == 0).all())
    telling = dropped if is_dry and even_if_dry else dropped[dropped["value"] != 0]
    pairs = telling.merge(fresh.assign(is_early=is_future(fresh, came)), on=[*key, "value"], suffixes=("", "_now"))
    shifts = pairs["month_now"] - pairs["month"]
    counts = shifts[(shifts % 12 == 0) | ~(pairs["is_early"] | is_dry)].value_counts()
    if counts.empty or 2 * counts.iloc[0] <= len(telling):
        return None
    shift = int(counts.index[0])
    moved = dropped.assign(month=dropped["month"] + shift)
    old, new = dropped[among(moved, fresh, [*key, "month"])], fresh[among(fresh, moved, [*key, "month"])]
    return _Move(old, new, shift, pairs.loc[shifts == shift, "value"].nunique())


def _is_beyond_chance(move: _Move, kept: pd.DataFrame) -> bool:
    """Whether several values moved together, or only the year changed, or a row left the middle of a kept record."""
    first = move.old.join(kept.groupby(SERIES_KEY)["start"].min().rename("first"), on=SERIES_KEY)["first"]
    return move.values >= BEYOND_CHANCE or move.months % 12 == 0 or bool((first < move.old["start"]).all())


def _was_misdated(move: _Move, changes: pd.DataFrame, came: date) -> bool:
    """Whether rows that replaced other values were a misdated report, rather than a correction.

    They were if two values agree, if they changed history, or if they came just when their new month's report was due.
    """
    was_due = (move.new["month"] == month_number(f"{came:%Y-%m}") - 1).all()
    return bool(move.values > 1 or changes["history"].any() or was_due)


def _renamed(dropped: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """One station's dropped rows that are back under another station, if most of their values other than 0 are."""
    telling, key = dropped[dropped["value"] != 0], ["variable", "resolution", "start"]
    counts = fresh.loc[among(fresh, telling, [*key, "value"]), "station"].value_counts()
    if counts.empty or 2 * counts.iloc[0] <= len(telling):
        return dropped[:0]
    return dropped[among(dropped, fresh[fresh["station"] == counts.index[0]], key)]


def _by_month(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their `month` as a number, and the time `within` it."""
    first = rows["start"].to_numpy().astype("datetime64[M]")
    return rows.assign(month=month_numbers(rows["period"]), within=rows["start"].to_numpy() - first)
