"""Observations while they are being read: RAW's columns with text held as categories, which keeps them small."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from musim.arrays import Floats, Mask
from musim.columns.observations import RAW
from musim.readers.calendar import DAILY, RESOLUTIONS, Days
from musim.readers.grid import AnyIntegers
from musim.readers.table import constant, relabelled
from musim.subdaily import DAY_SECONDS

_RESOLUTIONS = pd.CategoricalDtype(pd.Index(RESOLUTIONS, dtype="str"))


def observations(
    stations: pd.Categorical,
    variable: str,
    resolution: AnyIntegers,
    start: Days,
    value: Floats,
    flags: pd.Categorical,
    days: AnyIntegers,
) -> pd.DataFrame:
    """A frame of one variable's observations."""
    columns = {
        "station": stations,
        "variable": constant(variable, len(value)),
        "resolution": pd.Categorical.from_codes(resolution, dtype=_RESOLUTIONS),
        "start": start.astype("datetime64[s]"),
        "value": value,
        "flag": flags,
        "days": np.where(np.isnan(value), 0, days).astype(np.int16),
    }
    return pd.DataFrame(columns, copy=False)


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The frames one below the other. `pd.concat` would turn categories that differ back into text."""
    frames = [frame for frame in frames if len(frame)]
    if len(frames) <= 1:
        return frames[0] if frames else RAW.empty()
    columns = {
        name: union_categoricals([frame[name] for frame in frames])
        if isinstance(kind, pd.CategoricalDtype)
        else np.concatenate([frame[name].to_numpy() for frame in frames])
        for name, kind in frames[0].dtypes.items()
    }
    return pd.DataFrame(columns, copy=False)


def keys_of(frame: pd.DataFrame) -> AnyIntegers:
    """One number for each station, resolution and first day, in that order. The frame holds one variable."""
    day = frame["start"].to_numpy().astype("datetime64[D]").astype(np.int64) + 200_000
    station, resolution = (cast(pd.Categorical, frame[name].array).codes for name in ("station", "resolution"))
    series = station.astype(np.int64) * 8 + resolution
    return np.asarray(series << 20 | day)


def repeats(frame: pd.DataFrame) -> tuple[pd.DataFrame, AnyIntegers, Mask]:
    """The first row with a value for each key; how many values each key has; and whether they disagree."""
    seconds = frame["start"].to_numpy().view(np.int64) % DAY_SECONDS
    keys, value = keys_of(frame) * DAY_SECONDS + seconds, frame["value"].to_numpy()
    if (np.diff(keys) > 0).all():
        return frame, np.isfinite(value).astype(np.int8), np.zeros(len(frame), dtype=bool)
    order = np.lexsort(((frame["flag"] == "").to_numpy() & np.isnan(value), np.isnan(value), keys))
    heads, value = np.flatnonzero(np.diff(keys[order], prepend=-1)), value[order]
    differ = ~np.isclose(np.fmax.reduceat(value, heads), np.fmin.reduceat(value, heads), 1e-6, 0, equal_nan=True)
    return frame.take(order[heads]), np.add.reduceat(np.isfinite(value), heads, dtype=np.int32), differ


def without_padding(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop rows that say nothing, but mark each month that has ended in the file by a row for its last day.

    A month is judged on its own rows alone, and without that row it would look unfinished. `frame` is sorted by key.
    """
    says = ~np.isnan(frame["value"].to_numpy()) | (frame["flag"].array != "")
    kept = frame if says.all() else frame[says]
    rows, keys = np.flatnonzero(says), keys_of(frame)
    # Only a daily row that the next day does not follow can be the last of a month that stops short.
    rows = rows[(np.diff(keys[rows], append=-1) != 1) & (keys[rows] >> 20 & 7 == DAILY)]
    start = frame["start"].to_numpy()[rows].astype("datetime64[D]")
    last_day = (start.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    last_key = keys[rows] + (last_day - start).astype(np.int64)
    stops_short = (last_day > start) & (np.searchsorted(keys[says], last_key, "right") == np.cumsum(says)[rows])
    goes_on = keys[np.searchsorted(keys, keys[rows] | (1 << 20) - 1) - 1] >= last_key
    rows, last_day = rows[stops_short & goes_on], last_day[stops_short & goes_on]
    if not len(rows):
        return kept
    marks = frame.take(rows).assign(value=np.nan, flag=constant("", len(rows)), days=np.int16(0))
    return stacked([kept, marks.assign(start=last_day.astype("datetime64[s]"))])


def describe(row: "pd.Series[Any]") -> str:
    """How a message names an observation."""
    length = {"year": 4, "month": 7, "reading": 16}.get(str(row["resolution"]), 10)
    return f"{row['station']} {row['variable']} {str(row['start'])[:length]}".strip()


def flagged(frame: pd.DataFrame, word: str) -> pd.DataFrame:
    """The frame with that word in every value's flag. A gap in a model's output is no dry day, so `blank` goes."""
    flags = cast(pd.Categorical, frame["flag"].array)
    labels = ["", *(f"{flag};{word}".lstrip(";") for flag in flags.categories)]
    return frame.assign(flag=relabelled(np.where(frame["value"].notna(), flags.codes + 1, 0), labels))
