"""A table in batches of whole stations, so that checking a large network takes little more memory than its table."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Integers, Mask
from musim.quality.flags import SUSPECT_FILE, has_flag

ROWS_AT_ONCE = 200_000  # A judgement: the checks take some hundreds of bytes for each row of a batch.


class Batches(NamedTuple):
    """The `batches`, whose column `file` numbers the files, and which of those are `shared` by several stations.

    `places` has each row's position among the batches' rows, or is None if the order is the table's own.
    """

    batches: list[pd.DataFrame]
    shared: Mask
    places: Integers | None


def station_batches(rows: pd.DataFrame) -> Batches:
    """Cut a table into batches of about ROWS_AT_ONCE rows. One that has each station's rows together is not copied."""
    station, file = pd.factorize(rows["station"])[0].astype(np.int32), _files(rows)
    some_station, shared = np.zeros(file.max() + 1, np.int32), np.zeros(file.max() + 1, bool)
    some_station[file] = station
    shared[file[station != some_station[file]]] = True
    rows, places = rows[["station", "variable", "period", "value", "flag"]].assign(file=file), None
    if len(rows) <= ROWS_AT_ONCE:
        return Batches([rows], shared, places)
    if (station[1:] < station[:-1]).any():
        order = np.argsort(station, kind="stable")
        rows, station, places = rows.take(order), station[order], np.argsort(order)
    starts = np.unique(np.searchsorted(station, station[::ROWS_AT_ONCE]))
    return Batches(
        [rows[start:end] for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)], shared, places
    )


def _files(rows: pd.DataFrame) -> npt.NDArray[np.int32]:
    """A number for each row's file. A table that was checked before still shows which rows came in a suspect one."""
    arrival = pd.factorize(rows["arrival"], use_na_sentinel=False)[0].astype(np.int32) if "arrival" in rows else 0
    return 2 * arrival + has_flag(rows["flag"], SUSPECT_FILE).astype(np.int32)
