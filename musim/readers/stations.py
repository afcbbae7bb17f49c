"""Stations' names and positions, from a list of them or from around a table."""

import math
import re
from fnmatch import fnmatchcase

import pandas as pd

from musim.columns.base import Table
from musim.columns.observations import STATIONS
from musim.columns.stations import REGISTER
from musim.errors import InputError
from musim.readers.context import Context, quoted
from musim.readers.dates import stamp_of
from musim.readers.formats import grids_of
from musim.readers.grid import Grid
from musim.readers.headings import role_of
from musim.readers.words import folded, phrase
from musim.settings.files import ReadOptions
from musim.variables import Variables

# What is possible on Earth. Some services count longitude from 0 to 360.
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360), "elevation": (-500, 9000)}
_NUMBER = r"\d*[.,]?\d+"
_POSITION = re.compile(
    rf"([+-]?)({_NUMBER})\s*(?:[°o]\s*(?:({_NUMBER})\s*['′’]\s*(?:({_NUMBER})\s*[\"′”'’]*)?)?)?\s*([a-z. ]*)"
)
_NEGATIVE = {"ls", "s", "bb", "w"}
# The headings of the columns that only the register has.
_HEADINGS = {
    "aliases": ("aliases", "alias", "nama lain"),
    "closed": ("closed", "tutup", "ditutup"),
    "province": ("province", "provinsi", "propinsi"),
    "district": ("district", "regency", "kabupaten", "kabupaten kota", "kab kota", "kab", "kota"),
}
_TEXTS = ("name", *_HEADINGS)
_NOTHING = ("", "NA", "NaN", "nan")


def read_stations(data: bytes, filename: str) -> pd.DataFrame:
    """STATIONS from a table of station, name, latitude, longitude and elevation. All but the first are optional."""
    grid = grids_of(data, filename, Context(ReadOptions(), Variables()))[0]
    return stations_table(station_records(grid, strict=True))


def station_records(grid: Grid, *, strict: bool = False) -> list[dict[str, str]]:
    """Each row of a table of stations, as texts by role.

    If `strict`, a position that cannot be read is refused, except in the WMO's list, which has such faults.
    """
    for top in grid.filled_rows[:20]:
        roles = ["station" if text.casefold() in ("id", "kode") else role_of(text) for text in grid.row(top)]
        key = next((roles.index(role) for role in ("wmo", "station") if role in roles), None)
        if key is not None and sum(map(bool, grid.row(top))) > (grid.width > 1):
            break
    else:
        raise InputError.of(grid.place(), "register.no_station_column")
    roles = ["name" if role == "station" and column != key else role for column, role in enumerate(roles)]
    columns = {"station": key} | {role: roles.index(role) for role in ("name", *_RANGES) if role in roles}
    headings = [phrase(text) for text in grid.row(top)]
    columns |= {role: headings.index(word) for role, known in _HEADINGS.items() for word in known if word in headings}
    records = []
    for row in grid.rows_between(top + 1, grid.height):
        record = {role: grid.text(row, column) for role, column in columns.items()}
        if strict and roles[key] != "wmo":
            _check(record, grid, row, top)
        records.append({**record, "closed": _month(record.get("closed", ""), grid.place(row))})
    return [record for record in records if record["station"]]


def _check(record: dict[str, str], grid: Grid, row: int, top: int) -> None:
    if grid.widths is not None and grid.codes[row, grid.widths[top] :].any():
        raise InputError.of(grid.place(row), "register.too_many_fields")
    for role, number in _site(record).items():
        if math.isnan(number) and record.get(role, "").strip("-") not in _NOTHING:
            raise InputError.of(grid.place(row), "register.impossible_position", text=quoted(record[role]), column=role)


def _month(text: str, place: str) -> str:
    """A month as YYYY-MM, also after Excel has made it `Mar-21`, `01/03/2021` or `3/1/2021`."""
    if text.strip("-") in _NOTHING:
        return ""
    if stamp := stamp_of(text):
        orders = {(stamp.month, stamp.day), *([(stamp.day, stamp.month)] if stamp.either_order else [])}
        possible = {(month, day) for month, day in orders if 1 <= month <= 12}
        months = {month for month, day in possible if day == 1} or {month for month, _ in possible}
        if stamp.year and len(months) == 1:
            return f"{stamp.year}-{months.pop():02d}"
    raise InputError.of(place, "register.not_a_month", text=quoted(text))


def _number(text: str) -> float:
    """Degrees or metres from `-6.15`, `6,15 LS`, `6°09'20" LS` or `791 Meter`; NaN from anything else."""
    match = _POSITION.fullmatch(folded(text).replace("−", "-").strip())
    if not match:
        return math.nan
    size = sum(float((part or "0").replace(",", ".")) / 60**power for power, part in enumerate(match.groups()[1:4]))
    return -size if match[1] == "-" or match[5].strip(". ") in _NEGATIVE else size


def _site(record: dict[str, str]) -> dict[str, float]:
    site = {role: _number(record.get(role, "")) for role in _RANGES}
    if 90 < abs(site["latitude"]) <= 180 and abs(site["longitude"]) <= 90:  # which only a swap explains
        site["latitude"], site["longitude"] = site["longitude"], site["latitude"]
    return {role: site[role] if low <= site[role] <= high else math.nan for role, (low, high) in _RANGES.items()}


def stations_table(records: list[dict[str, str]], table: Table = STATIONS) -> pd.DataFrame:
    """One row per station, with the last that was said of each thing."""
    rows: dict[str, dict[str, str | float]] = {}
    for record in records:
        row = rows.setdefault(record["station"], {"station": record["station"]})
        row |= {role: number for role, number in _site(record).items() if role not in row or not math.isnan(number)}
        row |= {role: record.get(role) or row.get(role, "") for role in _TEXTS}
    return pd.DataFrame(list(rows.values()), columns=table.names) if rows else table.empty()


def merged_stations(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """REGISTER with one row per station, each field from the last table that gives it."""
    rows = REGISTER.conform(pd.concat([REGISTER.empty(), *tables]))
    if rows["station"].is_unique:
        return rows
    given = rows.assign(**{role: rows[role].mask(rows[role] == "") for role in _TEXTS})
    return REGISTER.conform(given.groupby("station", as_index=False, sort=False).last())


def wanted(station: str, context: Context) -> bool:
    """Whether `only_stations` lets the station through."""
    only = context.options.only_stations
    return not only or station in only or any(fnmatchcase(station, each) for each in only if "*" in each or "?" in each)
