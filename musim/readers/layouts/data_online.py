"""BMKG Data Online. Its tables have one row per date; what is particular to them is settled here."""

from dataclasses import replace

import pandas as pd

from musim.readers.context import Context
from musim.readers.facts import key_of
from musim.readers.grid import Grid
from musim.readers.layouts import dated_rows
from musim.readers.words import phrase
from musim.translations.text import Text

_DAILY = {"tn", "tx", "tavg", "rh mean", "rr", "ss", "ff x", "ff mean"}
# temp_max, temp_min and wind_speed are the month's extremes, not means of daily values.
_MONTHLY = {
    "rainfall": "rainfall",
    "temp_avg": "temp_mean",
    "hum_avg": "humidity",
    "sunshine": "sunshine",
    "wind_avg": "wind_speed",
    "temp_max": "ignore",
    "temp_min": "ignore",
    "wind_speed": "ignore",
}
_TOP = 40  # rows searched for the station block and the header: a judgement


def _has_station_block(grid: Grid) -> bool:
    return any(key_of(text) == "wmo" for row in grid.filled_rows[:_TOP] for text in grid.row(row) if text)


def _headings(grid: Grid, first: str) -> set[str]:
    rows = ([phrase(text.partition("(")[0]) for text in grid.row(row) if text] for row in grid.filled_rows[:_TOP])
    return {text for row in rows if first in row[:3] for text in row}


def read_daily(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of a daily export.

    The portal writes the day first, so an export of only a few days is not ambiguous.
    """
    headings = _headings(grid, "tanggal")
    if not headings or not (len(headings & _DAILY) > 2 or (headings & _DAILY and _has_station_block(grid))):
        return None
    return dated_rows.read(grid, replace(context, usual_order="dmy"))


def read_monthly(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of a monthly export, without the month's extremes."""
    headings = _headings(grid, "periode") & set(map(phrase, _MONTHLY))
    if not (headings & {"hum mean", "wind mean"} or (headings and _has_station_block(grid))):
        return None
    if extremes := [name for name, role in _MONTHLY.items() if role == "ignore" and phrase(name) in headings]:
        context.warn(grid.place(), Text("readers.extremes", columns=", ".join(extremes)))
    texts = {text for row in grid.filled_rows[:_TOP] for text in grid.row(row)}
    columns = {
        text: role
        for text in texts
        for name, role in _MONTHLY.items()
        if phrase(text.partition("(")[0]) == phrase(name)
    }
    return dated_rows.read(grid, context.assuming({**columns, "Periode": "month"}))
