"""Recognising the next version of a file that has come under a new name, as a workbook named for its month does."""

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.readers.register import Register
from storage import observations
from storage.arrivals import INBOX, Arrivals
from storage.observations import OBSERVATION
from storage.store import Store
from tasks.ingest.precedence import with_ids

# Two files are versions of one if this share of the values of each is also in the other, and at least this many are.
# Zeros do not count, since any two files of a dry season share them. Judgements.
SHARED, FEWEST_SHARED = 0.5, 2
_MONTH = [*SERIES_KEY, "period"]


def renamed_versions(
    store: Store, arrivals: Arrivals, register: Register, incoming: pd.DataFrame, months: pd.DataFrame
) -> dict[int, int]:
    """For each incoming file at a new path, the number of the earlier file that it mostly repeats, if there is one.

    Only the last versions of files are looked at, and of those only the ones that still give one of its `months`.
    """
    numbers = incoming["arrival"].unique()
    new = [number for number in numbers if arrivals[number].file.startswith(INBOX) and not arrivals[number].follows]
    stored = months.loc[months["period"].isin(incoming["period"].unique()), [*_MONTH, "arrival"]]
    if not new or stored.empty:
        return {}
    rows, last = _telling(incoming[incoming["arrival"].isin(new)]), arrivals.last_versions(before=min(numbers))
    pairs = rows[[*_MONTH, "arrival"]].drop_duplicates().merge(stored, on=_MONTH, suffixes=("", "_old"))
    pairs = pairs[["arrival"]].assign(arrival_old=pairs["arrival_old"].map(last)).dropna().drop_duplicates().astype(int)
    files = [arrivals[number] for number in pairs["arrival_old"].unique() if arrivals[number].file.startswith(INBOX)]
    earlier = _telling(with_ids(observations.given_by(store, files), register))
    key = [*OBSERVATION, "value"]
    shared = rows[[*key, "arrival"]].merge(earlier[[*key, "arrival"]], on=key, suffixes=("", "_old"))
    pairs = pairs.merge(shared.groupby(["arrival", "arrival_old"]).size().rename("count").reset_index())
    own, theirs = pairs["arrival"].map(rows["arrival"].value_counts()), earlier["arrival"].value_counts()
    is_version = (pairs["count"] >= SHARED * own) & (pairs["count"] >= SHARED * pairs["arrival_old"].map(theirs))
    found = pairs[is_version & (pairs["count"] >= FEWEST_SHARED)].sort_values("arrival_old")
    return dict(zip(found["arrival"].tolist(), found["arrival_old"].tolist(), strict=True))


def _telling(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["value"].notna() & (rows["value"] != 0)]
