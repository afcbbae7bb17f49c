"""Values whose year was typed wrongly, as 1920 for 2020."""

from datetime import date

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.columns.base import SERIES_KEY
from musim.readers.context import note
from musim.readers.observations import describe
from musim.translations.text import Text

# Up to two years of values that end this long before a record starts are a slip, not an archive: a judgement. A
# century's slip falls that far before any record of under 70 years.
_GAP_YEARS, _MOST_YEARS = 30, 2


def misdated(rows: pd.DataFrame, known: pd.DataFrame | None = None) -> Mask:
    """Which RAW rows lie alone, decades before the rest of their series.

    `known` has the station, variable and period of what came earlier, so that a file of one row is judged too. A
    series that has no other years is judged by those of all series.
    """
    if rows.empty or (known is None and rows["start"].max().year - rows["start"].min().year < _GAP_YEARS):
        return np.zeros(len(rows), dtype=bool)
    dated = rows[SERIES_KEY].assign(year=rows["start"].dt.year.astype("int64"))
    years = [dated.drop_duplicates().astype({"station": "str", "variable": "str"})]
    if known is not None and len(known):
        years.append(known[SERIES_KEY].assign(year=known["period"].str[:4].astype("int64")))
    every = pd.concat(years).drop_duplicates().sort_values([*SERIES_KEY, "year"], ignore_index=True)
    every = every[every["year"] <= date.today().year]
    if every.empty or np.ptp(every["year"].to_numpy()) < _GAP_YEARS:
        return np.zeros(len(rows), dtype=bool)
    overall = every[["year"]].drop_duplicates().sort_values("year").assign(station="", variable="")
    stray = every[_is_alone(every) | every["year"].isin(overall["year"][_is_alone(overall)])]
    return np.asarray(pd.MultiIndex.from_frame(dated).isin(pd.MultiIndex.from_frame(stray[dated.columns])))


def _is_alone(years: pd.DataFrame) -> "pd.Series[bool]":
    """Which years, sorted by series and year, are in a short stretch that a long gap follows."""
    series = years.groupby(SERIES_KEY)["year"]
    stretch = years["year"].groupby((~(series.diff() < _GAP_YEARS)).cumsum())
    return (stretch.transform("size") <= _MOST_YEARS) & (stretch.transform("max") < series.transform("max"))


def misdated_note(file: str, rows: pd.DataFrame) -> Text:
    """The warning about a file's misdated rows."""
    values = rows[rows["value"].notna()]
    example = describe((values if len(values) else rows).iloc[0])
    return note(file, Text("readers.misdated", count=len(values), what=example))
