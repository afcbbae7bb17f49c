"""Stations by months: a sheet for each variable, and for rain against its normal, SPI-3 and dependable flow."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from musim.climate.classes import SPI
from musim.columns.base import SERIES_KEY
from musim.columns.guidance import is_guidance
from musim.reports.feeds.catalogue import SPI_FEED
from musim.reports.feeds.workbook.layout import HEADER_ROW, LEGEND_ROW, FeedBook, first_day, make_room, number_format
from musim.reports.xlsx import put, width_of
from musim.translations import number
from musim.translations.text import Text, say


@dataclass(frozen=True)
class Band:
    """A class of values up to and including `most`, as the cell shows them."""

    label: str
    most: float
    fill: str
    ink: str = "#000000"


# Brown through yellow to green, as on BMKG's maps.
AMOUNT_BANDS = (
    Band(Text("workbook.rendah"), 100, "#EFA757"),
    Band(Text("workbook.menengah"), 300, "#F7F27C"),
    Band(Text("workbook.tinggi"), 500, "#8AD58B"),
    Band(Text("workbook.sangat_tinggi"), math.inf, "#1B6B2A", "#FFFFFF"),
)
SIFAT_BANDS = (
    Band(Text("workbook.bawah_normal"), 0.84, "#EFA757"),
    Band(Text("workbook.sifat_normal"), 1.15, "#F7F27C"),
    Band(Text("workbook.atas_normal"), math.inf, "#8AD58B"),
)
SPI_BANDS = tuple(
    Band(label, most, fill, "#FFFFFF" if fill in ("#730000", "#FF0000", "#267300") else "#000000")
    for label, most, fill in zip(SPI.labels, (*SPI.limits, math.inf), SPI.colours, strict=True)
)


@dataclass(frozen=True)
class Grid:
    """One sheet's content: `values` is stations by periods, and `formats` gives each station's number format."""

    name: str
    title: str
    values: pd.DataFrame
    formats: Sequence[str]
    remarks: dict[str, str]
    bands: Sequence[Band] = ()


def write_grids(book: FeedBook, forecasts: pd.DataFrame) -> None:
    """Write a sheet of stations by months for each variable, and those that rain and rivers have besides."""
    publication = book.contents.publication
    remarks = _remarks(book, forecasts)
    series = pd.concat([forecasts[SERIES_KEY], publication.fits[SERIES_KEY]]).drop_duplicates()
    rank = {variable.name: place for place, variable in enumerate(publication.variables)}
    for name in sorted(set(series["variable"]), key=lambda name: (rank.get(name, len(rank)), name)):
        own = series[series["variable"] == name].sort_values("station")
        rows = forecasts[forecasts["variable"] == name]
        means, normals = (_by_month(rows, column, own) for column in ("mean", "normal"))
        label, unit = book.label(name), publication.variables[name].unit
        title = book.say("forecast_title", variable=f"{label} ({unit})" if unit else label)
        if name == "rainfall" and unit == "mm":
            # BMKG's classes are of whole millimetres, so the sheet holds those.
            _write(book, Grid(label, title, _half_up(means), ["#,##0"] * len(own), remarks[name], AMOUNT_BANDS))
            shares = _half_up(100 * means / normals.where(normals > 0)) / 100
            words = book.say("sifat_sheet"), book.say("sifat_title")
            _write(book, Grid(*words, shares, ["0%"] * len(own), remarks[name], SIFAT_BANDS))
        else:
            formats = [number_format(decimals) for decimals in book.contents.decimals(own)]
            _write(book, Grid(label, title, means, formats, remarks[name]))
    _write_spi(book, remarks["rainfall"])
    _write_dependable_flow(book, forecasts)


def _write_spi(book: FeedBook, remarks: dict[str, str]) -> None:
    """Write the forecast SPI-3, if any station's record allows it."""
    rows = book.contents.whole(SPI_FEED)
    if len(rows):
        values = _by_month(rows, "spi3", rows.drop_duplicates("station")).round(2)
        _write(book, Grid("SPI-3", book.say("spi_title"), values, ["0.00"] * len(values), remarks, SPI_BANDS))


def _write_dependable_flow(book: FeedBook, forecasts: pd.DataFrame) -> None:
    """Write each river's Q80 for the months of its forecast."""
    rows = forecasts.dropna(subset="dependable_flow")
    if len(rows):
        rivers = rows.drop_duplicates("station")
        formats = [number_format(decimals) for decimals in book.contents.decimals(rivers)]
        words = book.say("flow_sheet"), book.say("flow_title", unit=rivers["unit"].iloc[0])
        _write(book, Grid(*words, _by_month(rows, "dependable_flow", rivers), formats, {}))


def _by_month(rows: pd.DataFrame, column: str, series: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="station", columns="period", values=column).reindex(series["station"])


def _half_up(values: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(np.floor(values.to_numpy(float) + 0.5), values.index, values.columns)


def _remarks(book: FeedBook, forecasts: pd.DataFrame) -> dict[str, dict[str, str]]:
    """Each series' remark, by variable and station: why its row is empty, or why to be careful with it."""
    publication = book.contents.publication
    fits, alerts = publication.fits[~is_guidance(publication.fits["model"])], publication.alerts
    forecast = set(_pairs(forecasts))
    notes = defaultdict(list)
    for series, status in dict(zip(_pairs(fits), fits["status"], strict=True)).items():
        if series not in forecast:
            notes[series].append(book.say(status if status in ("too_short", "silent") else "failed"))
    for series, period in book.contents.last_usable().items():
        if period < publication.origin:
            notes[series].append(book.say("last_value", month=book.month(period)))
    for series, remark in _held_remarks(book).items():
        notes[series].append(remark)
    for series in set(_pairs(alerts[(alerts["state"] == "open") & (alerts["kind"] != "stale")])):
        notes[series].append(book.say("has_alert"))
    for series in set(_pairs(forecasts[forecasts["kind"] == "hindcast"])):
        notes[series].append(book.say("hindcast"))
    remarks: dict[str, dict[str, str]] = defaultdict(dict)
    for (station, variable), words in notes.items():
        remarks[variable][station] = " ".join(words)
    return remarks


def _held_remarks(book: FeedBook) -> dict[tuple[str, str], str]:
    """For each series with held values, the last of them and how many more there are."""
    held, language = book.contents.held, book.contents.publication.language
    held = held.assign(decimals=book.contents.decimals(held), more=held.groupby(SERIES_KEY).cumcount())
    return {
        (row["station"], row["variable"]): book.say(
            "held_several" if row["more"] else "held_one",
            value=number(row["value"], int(row["decimals"]), language),
            month=book.month(row["period"]),
            count=row["more"],
        )
        for row in held.drop_duplicates(SERIES_KEY, keep="last").to_dict("records")
    }


def _pairs(rows: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(rows["station"].tolist(), rows["variable"].tolist(), strict=True))


def _write(book: FeedBook, grid: Grid) -> None:
    sheet = book.page(grid.name, grid.title)
    stations = grid.values.index.tolist()
    names = [book.contents.names.get(station, station) for station in stations]
    remarks = [grid.remarks.get(station, "") for station in stations]
    _legend(book, sheet, grid.bands)
    width = max(11, len(f"{np.nanmax(np.abs(grid.values.to_numpy(float)), initial=0):,.3f}") + 2)
    columns: list[tuple[str | date, int]] = [
        (book.say("station"), width_of(stations, least=11)),
        (book.say("name"), width_of(names, least=11)),
        *((first_day(str(period)), width) for period in grid.values.columns),
        (book.say("remark"), width_of(remarks, least=14)),
    ]
    book.header(sheet, columns, len(stations))
    for at, values in enumerate(grid.values.to_numpy(float).tolist()):
        row = HEADER_ROW + 1 + at
        make_room(sheet, row, remarks[at], columns[-1][1])
        put(sheet, row, 0, stations[at], book.cell())
        put(sheet, row, 1, names[at], book.cell())
        for column, value in enumerate(values, start=2):
            put(sheet, row, column, value, book.cell(num_format=grid.formats[at], **_colours(value, grid.bands)))
        put(sheet, row, 2 + len(values), remarks[at], book.cell(font_color="#555555", text_wrap=True))


def _legend(book: FeedBook, sheet: Any, bands: Sequence[Band]) -> None:
    """Write the colours' key. It is labelled and set apart, or it would read as headings of the months under it."""
    if bands:
        put(sheet, LEGEND_ROW, 1, book.say("colours"), book.xlsx.style(align="right", font_size=9))
    for at, band in enumerate(bands):
        style = book.cell(align="center", font_size=9, bg_color=band.fill, font_color=band.ink)
        sheet.merge_range(
            LEGEND_ROW, 2 + 2 * at, LEGEND_ROW, 3 + 2 * at, say(band.label, book.contents.publication.language), style
        )


def _colours(value: float, bands: Sequence[Band]) -> dict[str, str]:
    band = next((band for band in bands if value <= band.most), None)
    return {"bg_color": band.fill, "font_color": band.ink} if band else {}
