"""Cutting work on large tables into pieces that fit in memory."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

# The most rows of a large table that are read at once. A judgement: about 100 MB of forecasts.
ROWS_AT_ONCE = 250_000
# The stations whose forecasts and scores are worked on together. A judgement: a month of theirs is under those rows.
STATIONS_AT_ONCE = 400


def portions(sizes: Mapping[str, int]) -> Iterator[list[str]]:
    """The keys in order, grouped so that one group's rows take a bounded amount of memory."""
    portion: list[str] = []
    rows = 0
    for value, size in sorted(sizes.items()):
        if portion and rows + size > ROWS_AT_ONCE:
            yield portion
            portion, rows = [], 0
        portion.append(value)
        rows += size
    if portion:
        yield portion


def station_batches(stations: Iterable[str]) -> list[list[str]]:
    """The distinct stations in order, a batch at a time. Files are written in that order, so a batch reads little."""
    ordered = sorted(set(stations))
    return [ordered[start : start + STATIONS_AT_ONCE] for start in range(0, len(ordered), STATIONS_AT_ONCE)]


def in_station_batches(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The rows of each of `station_batches`. A table that is in order of station is sliced, and not copied."""
    stations = rows["station"].array
    if not np.all(stations[1:] >= stations[:-1]):
        rows = rows.sort_values("station", kind="stable")
        stations = rows["station"].array
    is_first = np.append(True, stations[1:] != stations[:-1])[: len(rows)]
    for start, stop in pairwise([*np.flatnonzero(is_first)[::STATIONS_AT_ONCE], len(rows)]):
        yield rows.iloc[start:stop]
