"""One variable of a whole network as an array of stations by months, and robust statistics along its axes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from musim.arrays import Floats, Mask
from musim.periods import month_number, month_numbers, month_text
from musim.variables import Variable, Variables

ROWS_AT_ONCE = 500  # Stations per block, which bounds the memory of a running median.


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
    age = month_number(origin) - month_numbers(table["period"])
    keep = keep & (age >= 0) & (age < 12 * years)
    station_codes, stations = pd.factorize(table["station"], sort=True)
    variable_codes, names = pd.factorize(table["variable"], sort=True)
    for code, name in enumerate(names):
        own = np.flatnonzero(keep & (variable_codes == code))
        if not len(own):
            continue
        rows, present = pd.factorize(station_codes[own], sort=True)
        width = 12 * (int(age[own].max()) // 12 + 1)
        grids = {layer: np.full((len(present), width), np.nan) for layer in layers}
        for layer, grid in grids.items():
            grid[rows, width - 1 - age[own]] = table[layer].to_numpy(dtype=np.float64)[own]
        yield Panel(variables[name], list(stations[present]), month_number(origin) - width + 1, grids)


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
    return np.concatenate([median(sliding_window_view(padded[rows], 2 * reach + 1, axis=1)) for rows in blocks(values)])


def blocks(values: Floats) -> list[slice]:
    """Slices of the rows, for work that needs many times the array's memory."""
    return [slice(row, row + ROWS_AT_ONCE) for row in range(0, len(values), ROWS_AT_ONCE)]
