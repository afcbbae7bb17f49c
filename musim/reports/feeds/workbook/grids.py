"""Stations by months: a sheet for each variable, and one for rain against its normal."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.reports.feeds.workbook.layout import HEADER_ROW, LEGEND_ROW, Office, first_day, make_room, number_format
from musim.reports.xlsx import put, width_of


@dataclass(frozen=True)
class Band:
    """A class of values up to and including `most`, as the cell shows them."""

    key: str
    most: float
    fill: str
    ink: str = "#000000"


# Brown through yellow to green, as on BMKG's maps.
AMOUNT_BANDS = (
    Band("rendah", 100, "#EFA757"),
    Band("menengah", 300, "#F7F27C"),
    Band("tinggi", 500, "#8AD58B"),
    Band("sangat_tinggi", math.inf, "#1B6B2A", "#FFFFFF"),
)
SIFAT_BANDS = (
    Band("bawah_normal", 0.84, "#EFA757"),
    Band("sifat_normal", 1.15, "#F7F27C"),
    Band("atas_normal", math.inf, "#8AD58B"),
)


@dataclass(frozen=True)
class Grid:
    """`values` is stations by periods, and `formats` gives each station's number format."""

    name: str
    title: str
    values: pd.DataFrame
    formats: Sequence[str]
    remarks: dict[str, str]
    bands: Sequence[Band] = ()


def write_grids(office: Office, forecasts: pd.DataFrame) -> None:
    publication = office.contents.publication
    remarks = _remarks(office, forecasts)
    series = pd.concat([forecasts[SERIES_KEY], publication.fits[SERIES_KEY]]).drop_duplicates()
    rank = {variable.name: place for place, variable in enumerate(publication.variables)}
    for name in sorted(set(series["variable"]), key=lambda name: (rank.get(name, len(rank)), name)):
        own = series[series["variable"] == name].sort_values("station")
        rows = forecasts[forecasts["variable"] == name]
        means, normals = (_by_month(rows, column, own) for column in ("mean", "normal"))
        label, unit = office.label(name), publication.variables[name].unit
        title = office.say("forecast_title", variable=f"{label} ({unit})" if unit else label)
        if name == "rainfall" and unit == "mm":
            # BMKG's classes are of whole millimetres, so the sheet holds those.
            _write(office, Grid(label, title, _half_up(means), ["#,##0"] * len(own), remarks[name], AMOUNT_BANDS))
            shares = _half_up(100 * means / normals.where(normals > 0)) / 100
            words = office.say("sifat_sheet"), office.say("sifat_title")
            _write(office, Grid(*words, shares, ["0%"] * len(own), remarks[name], SIFAT_BANDS))
        else:
            formats = [number_format(decimals) for decimals in office.contents.decimals(own)]
            _write(office, Grid(label, title, means, formats, remarks[name]))


def _by_month(rows: pd.DataFrame, column: str, series: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="station", columns="period", values=column).reindex(series["station"])


def _half_up(values: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(np.floor(values.to_numpy(float) + 0.5), values.index, values.columns)


def _remarks(office: Office, forecasts: pd.DataFrame) -> dict[str, dict[str, str]]:
    """By variable and station: why a row is empty, or what should make a reader careful with it."""
    publication = office.contents.publication
    fits, alerts = publication.fits, publication.alerts
    forecast = set(_pairs(forecasts))
    notes = defaultdict(list)
    for series, status in dict(zip(_pairs(fits), fits["status"], strict=True)).items():
        if series not in forecast:
            notes[series].append(office.say(status if status in ("too_short", "silent") else "failed"))
    for series, period in office.contents.last_usable().items():
        if period < publication.origin:
            notes[series].append(office.say("last_report", month=office.month(period)))
    for series in set(_pairs(alerts[(alerts["state"] == "open") & (alerts["kind"] != "stale")])):
        notes[series].append(office.say("has_alert"))
    for series in set(_pairs(forecasts[forecasts["kind"] == "hindcast"])):
        notes[series].append(office.say("hindcast"))
    remarks: dict[str, dict[str, str]] = defaultdict(dict)
    for (station, variable), words in notes.items():
        remarks[variable][station] = " ".join(words)
    return remarks


def _pairs(rows: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(rows["station"].tolist(), rows["variable"].tolist(), strict=True))


def _write(office: Office, grid: Grid) -> None:
    sheet = office.page(grid.name, grid.title)
    stations = grid.values.index.tolist()
    names = [office.contents.names.get(station, station) for station in stations]
    remarks = [grid.remarks.get(station, "") for station in stations]
    _legend(office, sheet, grid.bands)
    width = max(11, len(f"{np.nanmax(np.abs(grid.values.to_numpy(float)), initial=0):,.3f}") + 2)
    columns: list[tuple[str | date, int]] = [
        (office.say("station"), width_of(stations, least=11)),
        (office.say("name"), width_of(names, least=11)),
        *((first_day(str(period)), width) for period in grid.values.columns),
        (office.say("remark"), width_of(remarks, least=14)),
    ]
    office.header(sheet, columns, len(stations))
    for at, values in enumerate(grid.values.to_numpy(float).tolist()):
        row = HEADER_ROW + 1 + at
        make_room(sheet, row, remarks[at], columns[-1][1])
        put(sheet, row, 0, stations[at], office.cell())
        put(sheet, row, 1, names[at], office.cell())
        for column, value in enumerate(values, start=2):
            put(sheet, row, column, value, office.cell(num_format=grid.formats[at], **_colours(value, grid.bands)))
        put(sheet, row, 2 + len(values), remarks[at], office.cell(font_color="#555555", text_wrap=True))


def _legend(office: Office, sheet: Any, bands: Sequence[Band]) -> None:
    """Labelled and set apart, or it would read as headings of the months under it."""
    if bands:
        put(sheet, LEGEND_ROW, 1, office.say("colours"), office.book.style(align="right", font_size=9))
    for at, band in enumerate(bands):
        style = office.cell(align="center", font_size=9, bg_color=band.fill, font_color=band.ink)
        sheet.merge_range(LEGEND_ROW, 2 + 2 * at, LEGEND_ROW, 3 + 2 * at, office.say(band.key), style)


def _colours(value: float, bands: Sequence[Band]) -> dict[str, str]:
    band = next((band for band in bands if value <= band.most), None)
    return {"bg_color": band.fill, "font_color": band.ink} if band else {}
