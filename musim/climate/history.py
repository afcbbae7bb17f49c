"""Checked monthly values as one series per station and variable."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import SERIES_KEY
from musim.periods import month_number, month_numbers
from musim.series import Series
from musim.variables import Variables


def whole_years(checked: pd.DataFrame, origin: str, variables: Variables) -> Iterator[Series]:
    """Each series' usable values up to the origin. It starts in a January, at least a year before the origin."""
    rows = checked.loc[checked["period"] <= origin, [*SERIES_KEY, "period", "value", "usable"]]
    end, months = month_number(origin), month_numbers(rows["period"])
    values = rows["value"].where(rows["usable"]).to_numpy()
    rows_of: dict[Any, Any] = rows.groupby(SERIES_KEY).indices
    for (station, variable), own in rows_of.items():
        year = min(int(months[own].min()), end - 12) // 12
        record = np.full(end - 12 * year + 1, np.nan)
        record[months[own] - 12 * year] = values[own]
        yield Series(station, variables[variable], pd.Period(year=year, month=1, freq="M"), record)


def by_year(values: Floats) -> Floats:
    """Monthly values that start in a January, as a row per year and a column per calendar month."""
    return np.append(values, np.full(-len(values) % 12, np.nan)).reshape(-1, 12)
