"""NASA POWER's CSV for a point, daily or monthly. The values come from a grid, not from a station."""

import re

import pandas as pd

from musim.readers.context import Context
from musim.readers.grid import EMPTY, Grid
from musim.readers.layouts import crosstab, dated_rows
from musim.readers.observations import flagged

# For each variable its parameters, the preferred first, and their usual unit.
_MEANS = {
    "rainfall": {"PRECTOTCORR": "mm/day", "PRECTOTCORR_SUM": "mm", "PRECTOT": "mm/day", "IMERG_PRECTOT": "mm/day"},
    "temp_mean": {"T2M": "C"},
    "temp_max": {"T2M_MAX_AVG": "C"},
    "temp_min": {"T2M_MIN_AVG": "C"},
    "humidity": {"RH2M": "%"},
    "wind_speed": {"WS10M": "m/s", "WS2M": "m/s"},
}
# In a monthly file these two are the month's extremes.
_DAILY = {**_MEANS, "temp_max": {"T2M_MAX": "C"}, "temp_min": {"T2M_MIN": "C"}}
_LABELS = {"YEAR", "MO", "DY", "DOY", "HR", "DATE", "PARAMETER"}
_SITE = {"latitude": r"latitude\s+(\S+)", "longitude": r"longitude\s+(\S+)", "elevation": r"=\s*(\S+) meters"}


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of a POWER file, flagged `gridded`."""
    top = [grid.row(row) for row in range(min(grid.height, 80))]
    header = next((row for row, texts in enumerate(top) if {"YEAR", "PARAMETER", "DATE"} & set(texts)), None)
    if header is None:
        return None
    banner = "\n".join(" ".join(texts) for texts in top[:header])
    by_month = "PARAMETER" in top[header]
    column = top[header].index("PARAMETER") if by_month else 0
    names = (
        set(map(str, grid.distinct(grid.rows_between(header + 1, grid.height), column)[0]))
        if by_month
        else set(top[header])
    )
    columns = _mapping(names, _MEANS if by_month else _DAILY, banner)
    if not columns and "NASA/POWER" not in banner:
        return None
    site = {key: match[1] for key, pattern in _SITE.items() if (match := re.search(pattern, banner, re.IGNORECASE))}
    context.stations.append({**site, "station": ""})
    context = context.assuming({**dict.fromkeys(names - _LABELS - {""}, "ignore"), **columns}, decimal=".")
    frames = (crosstab if by_month else dated_rows).read(grid.with_cells(slice(header), slice(None), EMPTY), context)
    return frames and [flagged(frame, "gridded") for frame in frames]


def _mapping(names: set[str], known: dict[str, dict[str, str]], banner: str) -> dict[str, str]:
    columns = {}
    for variable, parameters in known.items():
        for name in [name for name in parameters if name in names][:1]:
            stated = re.search(rf"^{name} .*\((.+?)\)\s*$", banner, re.MULTILINE)
            # The service has labelled its monthly sums mm/day.
            columns[name] = f"{variable} ({stated[1] if stated and not name.endswith('_SUM') else parameters[name]})"
    return columns
