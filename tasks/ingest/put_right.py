"""Finding the rows whose date or station was put right when their file was saved again.

A row that is merely left out of the next version stands, because many offices overwrite one file every month. It is
taken back only if its value has moved to another month or station, and that can hardly be chance.
"""

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.periods import month_numbers
from musim.readers.register import Register
from storage.observations import OBSERVATION
from tasks.ingest.precedence import among

# A version that begins within this many days of the rows that it drops is the next report: a month for a window that
# moves on, and a quarter for a file with all new rows, since a report may be skipped. Judgements.
NEXT_WINDOW_DAYS, NEXT_REPORT_DAYS = 31, 93
_MONTH = [*SERIES_KEY, "period"]


def put_right(
    before: pd.DataFrame, after: pd.DataFrame, overruled: pd.DataFrame, months: pd.DataFrame, register: Register
) -> pd.DataFrame:
    """The rows of the version `before` that the version `after` gives under another month or station.

    `overruled` are the months in which earlier versions of the file replaced a value, and `months` all stored ones.
    """
    before, after = before.dropna(subset="value"), after.dropna(subset="value")
    dropped = before[~among(before, after, OBSERVATION)]
    fresh = after[~among(after, before, [*OBSERVATION, "value"])]
    if dropped.empty or fresh.empty:
        return dropped[:0]
    replacing = dropped[among(dropped, overruled, _MONTH)]
    found = [_redated(replacing, fresh, even_if_dry=True)]
    reach = NEXT_REPORT_DAYS if len(dropped) == len(before) else NEXT_WINDOW_DAYS
    if not 0 < (after["start"].min() - dropped["start"].max()).days <= reach:
        found.append(_redated(dropped, fresh, even_if_dry=False))
    gone = dropped[~dropped["station"].isin(after["station"].unique())]
    others = months[months["station"].isin(gone["station"].unique())]
    established = {*others.loc[~among(others, gone, _MONTH), "station"], *register.ids}
    doubtful = pd.concat([replacing, gone[~gone["station"].isin(established)]]).drop_duplicates(OBSERVATION)
    found += [_renamed(own, fresh) for _, own in doubtful.groupby("station")]
    return pd.concat(found).drop_duplicates(OBSERVATION)


def _redated(dropped: pd.DataFrame, fresh: pd.DataFrame, *, even_if_dry: bool) -> pd.DataFrame:
    """The dropped rows that are back a fixed number of months away, if most of their values are.

    Zeros come again by themselves, so they count only with `even_if_dry`, and for a mistyped year.
    """
    if dropped.empty:
        return dropped
    dropped, fresh, key = _by_month(dropped), _by_month(fresh), [*SERIES_KEY, "resolution", "within"]
    is_dry = (dropped["value"] == 0).all()
    telling = dropped if is_dry and even_if_dry else dropped[dropped["value"] != 0]
    pairs = telling.merge(fresh, on=[*key, "value"], suffixes=("", "_now"))
    shifts = pairs["month_now"] - pairs["month"]
    counts = (shifts[shifts % 12 == 0] if is_dry else shifts).value_counts()
    if counts.empty or 2 * counts.iloc[0] <= len(telling):
        return dropped[:0]
    return dropped[among(dropped.assign(month=dropped["month"] + counts.index[0]), fresh, [*key, "month"])]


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
