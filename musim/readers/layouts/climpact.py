"""The text that Climpact and RClimDex read: year, month, day, rain, maximum and minimum, with no header."""

import numpy as np
import pandas as pd

from musim.readers.context import Context
from musim.readers.dates import YEARS
from musim.readers.grid import Grid
from musim.readers.layouts import dated_rows
from musim.readers.numbers import to_number

_HEADER = ("year", "month", "day", "precipitation", "temp_max", "temp_min")
_SAMPLE = 400  # rows that are enough to tell the layout: a judgement


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of six columns that are a date and three values, of which the second exceeds the third."""
    if grid.width != len(_HEADER) or grid.is_words[grid.codes[grid.filled_rows[0], 0]]:
        return None
    cells = grid.cells[grid.codes[grid.filled_rows[:_SAMPLE]]]
    year, month, day, _, high, low = np.array([[to_number(cell)[0] for cell in row] for row in cells]).T
    is_dated = np.isin(year, YEARS) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    both = (high > -99) & (low > -99)
    if is_dated.mean() < 0.9 or (high < low)[both].sum() > 0.1 * both.sum():
        return None
    return dated_rows.read(grid.under(_HEADER), context)
