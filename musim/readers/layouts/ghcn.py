"""NOAA's GHCN-Daily: its own rows of one element each, in tenths, and Climate Data Online's column per element."""

import re

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.readers.context import Context, ReadError
from musim.readers.dates import stamp_of
from musim.readers.grid import EMPTY, MISSING, AnyIntegers, Grid, as_text, grid_of_rows
from musim.readers.headings import role_of
from musim.readers.layouts import dated_rows
from musim.readers.numbers import to_number
from musim.readers.units import conversion
from musim.translations.text import Text

_ELEMENTS = {"PRCP": "rainfall", "TMAX": "temp_max", "TMIN": "temp_min", "TAVG": "temp_mean", "AWND": "wind_speed"}
# The units in which NOAA gives them, by the variable's own. Climate Data Online does not say which it used.
_SYSTEMS = {
    "tenths": {"mm": "0.1 mm", "°C": "0.1 C", "m/s": "0.1 m/s"},
    "metric": {"mm": "mm", "°C": "C", "m/s": "m/s"},
    "standard": {"mm": "inch", "°C": "F", "m/s": "mph"},
}
_ELEMENT, _STATION = re.compile(r"[A-Z][A-Z0-9*]{3}"), re.compile(r"(GHCND:)?[A-Z]{2}[A-Z0-9][A-Z0-9-]{8}")
_LABELS = {"date", "period", "station", "name", "latitude", "longitude", "elevation"}
_SAMPLE = 2000  # rows that are enough to tell the layout: a judgement
# No day is hotter in °F, no record is usually hotter in °C, and few days bring more inches: judgements.
_HOTTEST_FAHRENHEIT, _HOTTEST_CELSIUS, _MOST_INCHES = 135, 45, 10
_FEWEST = 10  # values whose decimals show their unit: a judgement


def read_by_element(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations in rows of station, date, element, value and flags, under any header or none."""
    grid = _by_day(grid) if grid.row(int(grid.filled_rows[0]))[3:6] == ["element", "VALUE1", "MFLAG1"] else grid
    top, rows = int(grid.filled_rows[0]), grid.filled_rows[1:]
    element = next((each for each in range(1, min(grid.width - 1, 4)) if _holds_elements(grid, rows, each)), None)
    if element is None:
        return None
    is_archive = re.fullmatch(r"\d{8}", grid.text(int(rows[0]), element - 1))
    if is_archive:
        grid = _with_own_header(grid, element, has_header=not stamp_of(grid.text(top, element - 1)))
        top, rows = int(grid.filled_rows[0]), grid.filled_rows[1:]
    header = [text.casefold() for text in grid.row(top)]
    if "value" not in header or not (is_archive or _has_ghcn_ids(grid, rows)):
        return None
    names = np.asarray(grid.cells[grid.codes[rows, element]])
    values = {name: _numbers(grid, rows[names == name], header.index("value")) for name in _ELEMENTS}
    columns = dict.fromkeys(map(str, pd.unique(names)), "ignore") | {grid.text(top, element): "variable"}
    system = _system(values, grid, context, "tenths" if is_archive else None)
    return dated_rows.read(grid, context.assuming(columns | _mapping(system, context), decimal="."))


def _by_day(grid: Grid) -> Grid:
    """The rows of a `.dly` that was saved as a table, with a row for each month and four columns for each day."""
    rows = (
        [row[0], f"{row[1]}{row[2].zfill(2)}{day:02d}", row[3], *row[4 * day : 4 * day + 4]]
        for row in map(grid.row, grid.filled_rows[1:])
        for day in range(1, grid.width // 4)
    )
    return grid_of_rows(grid.file, rows)


def _holds_elements(grid: Grid, rows: AnyIntegers, column: int) -> bool:
    texts = [as_text(cell) for cell in grid.distinct(rows[:_SAMPLE], column)[0]]
    return not _ELEMENTS.keys().isdisjoint(texts) and all(map(_ELEMENT.fullmatch, texts))


def _with_own_header(grid: Grid, element: int, *, has_header: bool) -> Grid:
    """The rows under Musim's headings, without the values that failed NOAA's own checks."""
    if has_header:
        grid = grid.with_cells(slice(int(grid.filled_rows[0]) + 1), slice(None), EMPTY)
    if grid.width > element + 3:
        failed = np.array([bool(re.fullmatch("[A-Z]", str(cell))) for cell in grid.cells])[grid.codes[:, element + 3]]
        grid = grid.with_cells(failed, element + 1, MISSING)
    header = ["", "station", "date", "element", "value"][3 - element :]
    return grid.under(header).keeping([bool(text) for text in header])


def read_by_day(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of Climate Data Online, whose units are told from the values or else asked for."""
    top, rows = int(grid.filled_rows[0]), grid.filled_rows[1:]
    header = [text.upper() for text in grid.row(top)]
    is_noaa = {"DATE", "STATION"} <= set(grid.row(top)) and not _ELEMENTS.keys().isdisjoint(grid.row(top))
    if _ELEMENTS.keys().isdisjoint(header) or not len(rows) or not (is_noaa or _has_ghcn_ids(grid, rows)):
        return None
    for name in _ELEMENTS.keys() & set(header):
        if f"{name}_ATTRIBUTES" in header:  # the second of these flags is set where NOAA's own checks failed
            failed = np.array([bool(re.fullmatch(r"\w?,[A-Z],.*", str(cell))) for cell in grid.cells])
            grid = grid.with_cells(
                failed[grid.codes[:, header.index(f"{name}_ATTRIBUTES")]], header.index(name), MISSING
            )
    values = {name: _numbers(grid, rows, header.index(name)) for name in _ELEMENTS if name in header}
    columns = {text: "ignore" for text in header if text and role_of(text) not in {*_LABELS, "year", "month"}}
    return dated_rows.read(
        grid, context.assuming(columns | _mapping(_system(values, grid, context), context), decimal=".")
    )


def _has_ghcn_ids(grid: Grid, rows: AnyIntegers) -> bool:
    return any(_STATION.fullmatch(text) and text[-4:].isdecimal() for text in grid.row(int(rows[0])))


def _numbers(grid: Grid, rows: AnyIntegers, column: int) -> Floats:
    cells, positions = grid.distinct(rows, column)
    numbers = np.array([to_number(cell, ".")[0] for cell in cells], dtype=np.float64)[positions]
    return np.asarray(numbers[np.abs(numbers) < 9999])


def _mapping(system: str, context: Context) -> dict[str, str]:
    units = _SYSTEMS[system]
    return {name: f"{variable} ({units[context.variables[variable].unit]})" for name, variable in _ELEMENTS.items()}


def _system(values: dict[str, Floats], grid: Grid, context: Context, usual: str | None = None) -> str:
    """The units of all elements: by the one that the user gives, or by the decimals that NOAA writes in each."""
    unit = context.options.unit or ""
    for system, units in _SYSTEMS.items():
        if unit and any(conversion(unit, own) == conversion(written, own) for own, written in units.items()):
            return system
    rain = values.get("PRCP", np.zeros(0))
    heat = np.concatenate([values.get(name, np.zeros(0)) for name in ("TMAX", "TMIN", "TAVG")])
    found = _system_shown(rain[rain > 0], heat, usual)
    if not found:
        guess = "inch" if len(heat) and np.median(heat) > _HOTTEST_CELSIUS else "mm"
        raise ReadError.of(grid.place(), "readers.noaa_units").settled_by(unit=guess)
    context.explain(Text("explain.noaa_units", units=", ".join(_SYSTEMS[found].values())))
    return found


def _system_shown(wet: Floats, heat: Floats, usual: str | None) -> str | None:
    """The units that the temperatures' size shows, or else the rain's decimals. Whole numbers alone show none."""
    is_whole = not (wet % 1).any() and not (heat % 1).any()
    if is_whole:
        return usual or ("tenths" if heat.max(initial=0) > _HOTTEST_FAHRENHEIT else None)
    if (np.round(wet * 10, 6) % 1).any() or (len(heat) and np.median(heat) > _HOTTEST_CELSIUS):
        return "standard"
    is_metric = (heat % 1).any() or (len(wet) >= _FEWEST and wet.max() > _MOST_INCHES)
    return "metric" if is_metric else None
