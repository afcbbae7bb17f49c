"""Layouts: each says which cells of a grid hold values, and of what station, variable and time.

A layout is a function of a grid and a context that returns frames of observations, or None if the grid is not its own.
"""

from collections.abc import Callable

import pandas as pd

from musim.readers.context import Context, NoObservations
from musim.readers.grid import Grid
from musim.readers.guesses import likely_time_columns
from musim.readers.layouts import (
    bmkg_aws,
    climat,
    climpact,
    crosstab,
    data_online,
    dated_rows,
    ghcn,
    gsod,
    nasa_power,
    open_meteo,
)
from musim.translations.text import Text, join

Layout = Callable[[Grid, Context], list[pd.DataFrame] | None]

# The particular before the general.
LAYOUTS: dict[str, Layout] = {
    Text("explain.climat"): climat.read,
    Text("explain.climat_stations"): climat.read_station_list,
    "NASA POWER": nasa_power.read,
    "Open-Meteo": open_meteo.read,
    "NOAA GSOD": gsod.read,
    "GHCN-Daily": ghcn.read_by_element,
    "GHCN-Daily, Climate Data Online": ghcn.read_by_day,
    "Climpact": climpact.read,
    "BMKG AWS": bmkg_aws.read,
    Text("explain.data_online_monthly"): data_online.read_monthly,
    Text("explain.data_online_daily"): data_online.read_daily,
    Text("explain.crosstab"): crosstab.read,
    Text("explain.dated_rows"): dated_rows.read,
}


def read_grid(grid: Grid, context: Context) -> list[pd.DataFrame]:
    """The observations in a grid, by the first layout that knows it."""
    for name, layout in LAYOUTS.items():
        if (frames := layout(grid, context)) is not None:
            context.explanation.insert(0, join(": ", [grid.place(), name]))
            return frames
    if columns := likely_time_columns(grid):
        raise NoObservations.of(grid.place(), "readers.no_time_heading").settled_by(columns=columns)
    raise NoObservations.of(grid.place(), "readers.no_dates")
