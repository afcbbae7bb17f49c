"""Checked monthly values as one series per station and variable, without a second copy of the record."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats, Integers
from musim.columns.base import SERIES_KEY
from musim.periods import month_number, month_numbers
from musim.series import Series
from musim.variables import Variables

Numbers = npt.NDArray[np.int32]
ROWS_AT_ONCE = 500_000


def numbered(table: pd.DataFrame) -> tuple[pd.DataFrame, Numbers]:
    """A table's series in order, and the number of each row's among them.

    Only the rows at which the series changes are looked up, which in a sorted table takes almost no memory.
    """
    starts = np.ones(len(table), dtype=bool)
    keys = [table[name].array for name in SERIES_KEY]
    starts[1:] = np.any([np.asarray(key[1:] != key[:-1]) for key in keys], axis=0)
    heads = table.loc[starts, SERIES_KEY].astype("str")
    numbers = heads.groupby(SERIES_KEY).ngroup().to_numpy(np.int32)
    series = heads.drop_duplicates().sort_values(SERIES_KEY, ignore_index=True)
    return series, np.repeat(numbers, np.diff(np.flatnonzero(starts), append=len(table)))


def compact_months(periods: "pd.Series[str]") -> Numbers:
    """`month_numbers` in four bytes a row, worked out a piece at a time."""
    months = np.empty(len(periods), dtype=np.int32)
    for first in range(0, len(periods), ROWS_AT_ONCE):
        months[first : first + ROWS_AT_ONCE] = month_numbers(periods.iloc[first : first + ROWS_AT_ONCE])
    return months


class RowsBySeries:
    """The row numbers of each series, from each row's series number. The table itself is never copied."""

    def __init__(self, owners: npt.NDArray[np.integer[Any]]) -> None:
        # Series that stand together, as most do, need no number for each of their rows.
        starts = np.flatnonzero(np.append(True, owners[1:] != owners[:-1])[: len(owners)])
        order = np.argsort(owners[starts], kind="stable")
        self._starts, self._lengths = starts[order], np.diff(starts, append=len(owners))[order]
        self._owners = owners[self._starts].astype(np.int64)

    def __getitem__(self, series: int) -> Integers:
        own = slice(*self._owners.searchsorted([series, series + 1]))
        lengths = self._lengths[own]
        return np.asarray(np.repeat(self._starts[own] + lengths - lengths.cumsum(), lengths) + np.arange(lengths.sum()))


def whole_years(checked: pd.DataFrame, origin: str, variables: Variables, only: str = "") -> Iterator[Series]:
    """Each series' usable values up to the origin, or those of `only` one variable.

    A series starts in a January, at least a year before the origin.
    """
    series, numbers = numbered(checked)
    rows_of, end = RowsBySeries(numbers), month_number(origin)
    del numbers
    months, values, usable = (
        compact_months(checked["period"]),
        checked["value"].to_numpy(),
        checked["usable"].to_numpy(),
    )
    for number, station, variable in (series[series["variable"] == only] if only else series).itertuples():
        own = rows_of[number]
        if len(own := own[months[own] <= end]):
            year = min(int(months[own].min()), end - 12) // 12
            record = np.full(end - 12 * year + 1, np.nan)
            record[months[own] - 12 * year] = np.where(usable[own], values[own], np.nan)
            yield Series(station, variables[variable], pd.Period(year=year, month=1, freq="M"), record)


def by_year(values: Floats) -> Floats:
    """Monthly values that start in a January, as a row per year and a column per calendar month."""
    return np.append(values, np.full(-len(values) % 12, np.nan)).reshape(-1, 12)
