"""Quality control of monthly values. It flags and never alters, and only impossible values are kept out of fits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.columns.observations import CHECKED
from musim.periods import Frequency, month_numbers
from musim.quality.flags import SUSPECT_FLAGS, add_flags
from musim.quality.outliers import impossible_slips, outliers, seasonal_norm, unit_slips
from musim.quality.repeats import flat_lines, repeated_months, repeated_years, tie_chance
from musim.quality.series_arrays import Readings
from musim.variables import Variable, Variables

__all__ = ["SUSPECT_FLAGS", "flag_values", "usable_values"]


def usable_values(values: npt.ArrayLike, variable: Variable, frequency: Frequency) -> Mask:
    """Which values could be true readings: finite, and within what is possible in a day, a month or a year."""
    low, high = variable.possible_in(frequency)
    numbers = np.asarray(values, dtype=np.float64)
    return np.isfinite(numbers) & (numbers >= low) & (numbers <= high)


def flag_values(monthly: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """Check the values of a MONTHLY table, and return the same rows with flags added and `usable` set."""
    if monthly.empty:
        return CHECKED.empty()
    value = monthly["value"].to_numpy(np.float64)
    station = pd.factorize(monthly["station"])[0].astype(np.int64)
    month = month_numbers(monthly["period"])
    usable = np.zeros(len(value), dtype=bool)
    found: dict[str, Mask] = defaultdict(lambda: np.zeros(len(value), dtype=bool))
    rows: dict[str, Integers] = {}
    readings: dict[str, Readings] = {}
    for name, own in _rows_by_variable(monthly["variable"], np.lexsort((month, station))):
        usable[own] = usable_values(value[own], variables[name], "month")
        impossible = own[~usable[own] & ~np.isnan(value[own])]
        found["impossible"][impossible] = True
        found["unit_slip"][impossible] = impossible_slips(value[impossible], variables[name])
        kept = rows[name] = own[usable[own]]
        readings[name] = Readings(variables[name], station[kept], month[kept], value[kept])
    for name, word, mask in _findings(readings):
        found[word][rows[name][mask]] = True
    return CHECKED.conform(monthly.assign(flag=add_flags(monthly["flag"].fillna(""), found), usable=usable))


def _rows_by_variable(names: "pd.Series[str]", order: Integers) -> Iterator[tuple[str, Integers]]:
    codes, distinct = pd.factorize(names)
    ordered = codes[order]
    for code, name in enumerate(distinct):
        yield name, order[ordered == code]


def _findings(readings: Mapping[str, Readings]) -> Iterator[tuple[str, str, Mask]]:
    """Each check's result as the variable, the flag, and the readings that earn it."""
    yield from _temperatures_out_of_order(readings)
    chances: list[Floats] = [tie_chance(own) for own in readings.values()]
    resent = repeated_months(list(readings.values()), chances)
    for (name, own), chance, repeated in zip(readings.items(), chances, resent, strict=True):
        flat = flat_lines(own)
        copied = repeated_years(own, chance) & ~flat
        yield name, "flat_line", flat
        yield name, "repeated_year", copied
        yield name, "repeated_month", repeated & ~flat & ~copied
        norm = seasonal_norm(own)
        yield name, "unit_slip", unit_slips(own, norm)
        yield name, "outlier", outliers(own, norm)


def _temperatures_out_of_order(readings: Mapping[str, Readings]) -> Iterator[tuple[str, str, Mask]]:
    """Flag both temperatures of a pair that is out of order, since nothing tells which of them is wrong."""
    for lower, upper, word in (
        ("temp_min", "temp_max", "min_above_max"),
        ("temp_min", "temp_mean", "inconsistent"),
        ("temp_mean", "temp_max", "inconsistent"),
    ):
        if lower in readings and upper in readings:
            yield lower, word, readings[lower].value > readings[upper].at(readings[lower].key)
            yield upper, word, readings[upper].value < readings[lower].at(readings[upper].key)
