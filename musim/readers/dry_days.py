"""Which empty cells and dashes in daily rain are dry days. Only Indonesian observers have that custom."""

import re
from typing import cast

import numpy as np
import pandas as pd

from musim.arrays import Floats, Mask
from musim.readers.cells import Values
from musim.readers.facts import says_dash_is_missing
from musim.readers.grid import AnyIntegers
from musim.readers.numbers import Kind
from musim.readers.table import Table, relabelled
from musim.readers.words import words
from musim.translations.text import Text

_WEATHER = {"temp_mean", "temp_max", "temp_min", "humidity", "sunshine", "wind_speed"}
_BMKG_RAIN = {"rr", "ch", "hujan", "curahhujan"}
_INDONESIAN_WMO_ID = re.compile(r"9[67]\d{3}")


def dry_days_of_form(
    table: Table, values: Values, numbers: Floats, kinds: AnyIntegers, real: Mask
) -> tuple[Floats, Mask]:
    """A rain form's numbers with its dry days as 0, and which cells are blank.

    On a form `-` is a dry day. An empty cell is one too, flagged, if the observer never writes dry days down.
    """
    legend = (says_dash_is_missing(cell) for cell in table.grid.cells if isinstance(cell, str) and len(cell) > 6)
    dash = real & (kinds == Kind.DASH) & (not any(legend))
    month = values.times[:, 0].astype(np.int64) * 12 + values.times[:, 1] - 1
    wet = pd.Series(real & np.isfinite(numbers)).groupby([values.stations.codes, month]).transform("any").to_numpy()
    last_wet = pd.Series(np.where(wet, month, -1)).groupby([values.stations.codes, month // 12]).transform("max")
    # A year's form is often printed with dashes to its end, and December is seldom without rain.
    unfilled = (month > last_wet.to_numpy()) & ((month % 12 == 11).any() | (last_wet.to_numpy() < 0))
    if (dash & unfilled).any():
        table.context.warn(table.grid.place(), Text("readers.dashes_to_the_end"))
    if dash.any():
        table.context.explain(Text("explain.dash_is_dry"))
    writes_dry = pd.Series(dash | (real & (numbers == 0))).groupby(values.stations.codes).transform("mean") > 0.1
    blank = (real & (kinds == Kind.EMPTY) & wet & ~writes_dry.to_numpy()) | (dash & ~wet & ~unfilled)
    return np.where(dash & wet, 0, numbers), blank


def keep_blanks_of_reported_days(table: Table, frames: list[pd.DataFrame], found: list[Values]) -> None:
    """Take the flag `blank` off rain, making it missing, unless a BMKG observer reported other weather that day."""

    weather = [frame for frame, values in zip(frames, found, strict=True) if values.variable in _WEATHER]
    for frame, values in zip(frames, found, strict=True):
        flags = cast(pd.Categorical, frame["flag"].array)
        if values.variable != "rainfall" or values.is_form or "blank" not in flags.categories:
            continue
        lone = np.flatnonzero((flags == "blank") & np.isnan(frame["value"].to_numpy()))
        foreign = lone[~_is_bmkg(table, values, frame)[lone]]
        if values.reported is not None:
            lone = lone[~values.reported[frame.index[lone]]]
        for other in weather:
            if len(lone):
                reported = _station_days(other, other)[other["value"].notna().to_numpy()]
                lone = lone[~np.isin(_station_days(frame, other)[lone], reported)]
        if len(lone := np.union1d(lone, foreign)):
            labels = [*flags.categories, ""]
            frame["flag"] = relabelled(
                np.where(np.isin(np.arange(len(frame)), lone), len(labels) - 1, flags.codes), labels
            )


def _is_bmkg(table: Table, values: Values, frame: pd.DataFrame) -> Mask:
    """Which rows are BMKG's: by its word for rain, its column of traces, or an Indonesian WMO id."""
    names = [table.headings[values.columns].text] if isinstance(values.columns, int) else []
    if (column := table.column("variable")) is not None:
        names += map(str, table.grid.distinct(values.rows, column)[0])
    stations = cast(pd.Categorical, frame["station"].array)
    ids = [station or table.context.options.station or "" for station in stations.categories]
    has_id = np.array([bool(_INDONESIAN_WMO_ID.fullmatch(each)) for each in ids])[stations.codes]
    return np.asarray(has_id | (values.reported is not None or any(_BMKG_RAIN & set(words(name)) for name in names)))


def _station_days(frame: pd.DataFrame, like: pd.DataFrame) -> AnyIntegers:
    """A number for each row's station and day, with stations numbered as in the other frame."""
    stations = frame["station"].cat.set_categories(like["station"].cat.categories).cat.codes.to_numpy()
    return np.asarray(stations.astype(np.int64) * 10**6 + frame["start"].to_numpy().view(np.int64) // 86_400)
