"""What a layout finds: the cells that hold one variable's values, with the time and the station of each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.readers import calendar
from musim.readers.context import quoted
from musim.readers.grid import AnyIntegers
from musim.readers.table import Table


@dataclass(frozen=True)
class Measure:
    """A column of values. With no `variable`, the table's variable column says it row by row.

    `second` is the time of day that the column stands for, if it does.
    """

    column: int
    variable: str = ""
    unit: str = ""
    station: str = ""
    second: int | None = None


@dataclass(frozen=True)
class Values:
    """The cells of one variable in one unit. `rows`, `times`, `stations` and `periods` have one entry per cell.

    `reported`: the cells whose station is known to have reported that day. `is_form`: a rain post's form.
    `in_own_unit`: the headings are Musim's own, and so is the unit unless one is given.
    """

    variable: str
    unit: str
    rows: AnyIntegers
    columns: AnyIntegers | int
    times: AnyIntegers
    stations: pd.Categorical
    periods: calendar.Periods
    flags: pd.Categorical | None = None
    reported: Mask | None = None
    is_form: bool = False
    in_own_unit: bool = False

    def cell(self, table: Table, index: int) -> tuple[str, str]:
        """The place and the text of one of the cells."""
        row, column = int(self.rows[index]), int(np.broadcast_to(self.columns, self.rows.shape)[index])
        return table.grid.place(row, column), quoted(table.grid.text(row, column))
