"""Layouts: each says which cells of a grid hold values, and of what station, variable and time.

A layout is a function of a grid and a context that returns frames of observations, or None if the grid is not its own.
"""

from collections.abc import Callable

import pandas as pd

from musim.readers.context import Context, NoObservations
from musim.readers.grid import Grid
from musim.readers.layouts import climat, crosstab, data_online, dated_rows, gsod, nasa_power, open_meteo

Layout = Callable[[Grid, Context], list[pd.DataFrame] | None]

# The particular before the general.
LAYOUTS: dict[str, Layout] = {
    "CLIMAT reports": climat.read,
    "CLIMAT station list": climat.read_station_list,
    "NASA POWER": nasa_power.read,
    "Open-Meteo": open_meteo.read,
    "NOAA GSOD": gsod.read,
    "BMKG Data Online, monthly": data_online.read_monthly,
    "BMKG Data Online, daily": data_online.read_daily,
    "times across the columns": crosstab.read,
    "one row per date": dated_rows.read,
}


def read_grid(grid: Grid, context: Context) -> list[pd.DataFrame]:
    """The observations in a grid, by the first layout that knows it."""
    for name, layout in LAYOUTS.items():
        if (frames := layout(grid, context)) is not None:
            context.explanation.insert(0, f"{grid.place()}: {name}")
            return frames
    remedy = context.either(
        "If a column holds them, name it with --column HEADING=date", 'columns = { HEADING = "date" }'
    )
    raise NoObservations(grid.place(), "no dates, months or years with values were found", remedy)
