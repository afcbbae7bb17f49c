"""NOAA's Global Surface Summary of the Day."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.readers.context import Context
from musim.readers.grid import MISSING, Grid, as_text
from musim.readers.layouts import dated_rows
from musim.readers.numbers import to_number
from musim.translations.text import Text

_COLUMNS = {
    "TEMP": ("temp_mean (°F)", 9999.9),
    "MAX": ("temp_max (°F)", 9999.9),
    "MIN": ("temp_min (°F)", 9999.9),
    "WDSP": ("wind_speed (knots)", 999.9),
    "PRCP": ("rainfall (inch)", 99.99),
}
_LABELS = {"STATION", "DATE", "NAME", "LATITUDE", "LONGITUDE", "ELEVATION"}
_WHOLE_DAY = ("D", "F", "G")  # the other flags mark reports that cover part of the day, or none of it


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of a GSOD file, with rain only from reports of a whole day."""
    top = int(grid.filled_rows[0])
    header = [text.upper() for text in grid.row(top)]
    signs = {"FRSHTT", "TEMP_ATTRIBUTES", "MAX_ATTRIBUTES", "WDSP", "MXSPD", "DEWP"}
    if "DATE" not in header or not signs.intersection(header):
        return None
    rows = grid.filled_rows[1:]
    for name in _COLUMNS.keys() & set(header):
        cells, positions = grid.distinct(rows, header.index(name))
        missing = np.array([to_number(cell)[0] == _COLUMNS[name][1] for cell in cells], dtype=bool)[positions]
        if name == "PRCP":
            missing |= ~_covers_day(grid, header)
        grid = grid.with_cells(rows[missing], header.index(name), MISSING)
    if "STATION" in header:
        grid = _with_wmo_ids(grid, header.index("STATION"))
    context.explain(Text("explain.gsod_rain"))
    columns = {name: _COLUMNS.get(name, ("ignore",))[0] for name in header if name and name not in _LABELS}
    return dated_rows.read(grid, context.assuming(columns, decimal="."))


def _covers_day(grid: Grid, header: list[str]) -> Mask:
    rows = grid.filled_rows[1:]
    if "PRCP_ATTRIBUTES" not in header:
        return np.zeros(len(rows), dtype=bool)
    return np.asarray(grid.words_that(_WHOLE_DAY.__contains__)[grid.codes[rows, header.index("PRCP_ATTRIBUTES")]])


def _with_wmo_ids(grid: Grid, column: int) -> Grid:
    """The grid with WMO ids for GSOD's own. The id of a WMO station is its WMO id, a zero and 99999."""
    cells = grid.cells.copy()
    for code in np.unique(grid.codes[:, column]):
        if match := re.fullmatch(r"(\d{5})099999", as_text(cells[code])):
            cells[code] = match[1]
    return replace(grid, cells=cells)
