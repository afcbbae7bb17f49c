"""One variable of a whole network as an array of stations by months, and robust statistics along its axes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from musim.arrays import Floats, Mask
from musim.periods import month_number, month_numbers, month_text
from musim.variables import Variable, Variables

ROWS_AT_ONCE = 500  # Stations per block, which bounds the memory that a large network takes.


@dataclass(frozen=True, eq=False)
class Panel:
    """One variable as layers, each with a row per station and a column per month: whole years up to the origin."""

    variable: Variable
    stations: list[str]
    first: int
    layers: dict[str, Floats]

    @cached_property
    def rows(self) -> dict[str, int]:
        """Each station's row."""
        return {station: row for row, station in enumerate(self.stations)}

    @property
    def shape(self) -> tuple[int, ...]:
        """The counts of stations and months."""
        return next(iter(self.layers.values())).shape

    def column(self, period: str) -> int:
        """A month's column, or the first one for an earlier month."""
        return max(month_number(period) - self.first, 0)

    def period(self, column: int) -> str:
        """A column's month."""
        return month_text(self.first + int(column))


def panels(
    table: pd.DataFrame, layers: Sequence[str], keep: Mask, origin: str, years: int, variables: Variables
) -> Iterator[Panel]:
    """A panel per variable, of the kept rows in the last `years` up to the origin."""
    if table.empty:
        return
    # A large network's record has millions of rows, so what is kept of each is narrow.
    age = (month_number(origin) - month_numbers(table["period"])).astype(np.int32)
    keep = keep & (age >= 0) & (age < 12 * years)
    (station_codes, stations), (variable_codes, names) = _codes(table["station"]), _codes(table["variable"])

    def panel(name: str, own: Mask) -> Panel:
        rows, present = pd.factorize(station_codes[own], sort=True)
        width = 12 * (int(age[own].max()) // 12 + 1)
        grids = {layer: np.full((len(present), width), np.nan) for layer in layers}
        for layer, grid in grids.items():
            grid[rows, width - 1 - age[own]] = table[layer].to_numpy(dtype=np.float64)[own]
        return Panel(variables[name], stations[present].tolist(), month_number(origin) - width + 1, grids)

    for code, name in enumerate(names):
        if (own := keep & (variable_codes == code)).any():
            yield panel(name, own)


def _codes(names: "pd.Series[str]") -> tuple[npt.NDArray[np.unsignedinteger], "pd.Index[str]"]:
    codes, distinct = pd.factorize(names, sort=True)
    return codes.astype(np.min_scalar_type(len(distinct))), distinct


def divide(numerator: npt.ArrayLike, denominator: npt.ArrayLike) -> Floats:
    """The quotient, or NaN where the denominator is not positive."""
    quotient: Floats = np.asarray(numerator) / np.where(np.asarray(denominator) > 0, denominator, np.nan)
    return quotient


def mean(values: Floats, axis: int = -1) -> Floats:
    """The mean of what is not NaN; NaN, with no warning, where nothing is."""
    return divide(np.nansum(values, axis=axis), np.isfinite(values).sum(axis=axis))


def median(values: Floats, axis: int = -1) -> Floats:
    """The median of what is not NaN. On many short rows this is ten times as fast as `nanmedian`."""
    ordered = np.sort(values, axis=axis)
    count = np.isfinite(values).sum(axis=axis, keepdims=True)
    middle = np.take_along_axis(ordered, (count - 1) // 2, axis) + np.take_along_axis(ordered, count // 2, axis)
    return np.squeeze(middle, axis) / 2


def running_median(values: Floats, reach: int = 6) -> Floats:
    """The median of the months within `reach` of each: it follows a step and ignores a stray value."""
    padded = np.pad(values, ((0, 0), (reach, reach)), constant_values=np.nan)
    return median(sliding_window_view(padded, 2 * reach + 1, axis=1))


def blocks(count: int) -> list[slice]:
    """Slices of that many rows, for work that needs many times an array's memory."""
    return [slice(row, row + ROWS_AT_ONCE) for row in range(0, count, ROWS_AT_ONCE)]


def by_blocks(work: Callable[[slice], Sequence[Floats]], count: int) -> Sequence[Floats]:
    """The arrays that `work` gives for each block of rows, joined. Only one block's working is held at a time."""
    joined: list[Floats] = []
    for rows in blocks(count):
        parts = work(rows)
        joined = joined or [np.empty((count, *part.shape[1:])) for part in parts]
        for whole, part in zip(joined, parts, strict=True):
            whole[rows] = part
    return joined
