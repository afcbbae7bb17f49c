"""Guidance in a table: by station or by longitude and latitude, with its periods in a column or as headings."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.errors import InputError
from musim.readers.context import Context, quoted, some
from musim.readers.dates import MONTH, YEAR, column_times
from musim.readers.facts import facts_of
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.guidance.months import has_either_year, months_ahead, origin_in_name, span_of
from musim.readers.guidance.positions import from_points, located, station_rows
from musim.readers.headings import ISSUE_HEADING, ORIGIN_HEADING, mapping_for, quantity_of, role_of
from musim.readers.numbers import Kind, decimal_marks, to_number
from musim.readers.units import conversion
from musim.readers.values import NEGATIVE_CODES
from musim.readers.words import phrase, word_set, words

# The headings that only guidance has. The others are those of any table.
_ROLES = {
    "origin": ORIGIN_HEADING,
    "start": f"s|start (date|time|month)|{ISSUE_HEADING}",
    "period": "first (month|period)|(target|valid)( (date|time|month|period))?|musim|season",
    "last": "last (month|period)",
    "months": "months",
    "lead": "lead( time)?",
    "model": "model|method|metode|source|sumber|system",
    "member": "member|ensemble|anggota|realization|number",
    "station": "post",
    "longitude": "x",
    "latitude": "y",
    "anomaly": "(is )?anomaly",
    "per_day": "per day",
}
_USUAL_ROLES = {"wmo": "station", "date": "period", "month": "period"}
_FORECAST_WORDS = word_set("value val nilai forecast prakiraan prak prediksi ramalan pch mean ens anomaly anomali anom")
_NOT_THE_FORECAST = word_set("obs observed observasi aktual actual normal lo80 hi80 lo95 hi95 sifat")
_MEMBER = re.compile(r"(ens|member|anggota|m) ?\d+")
_HEADER_ROWS = 20  # how far down the header may stand: a judgement
_LABELS = ["model", "variable", "unit", "anomaly", "per_day", "origin", "period", "months"]


@dataclass(frozen=True)
class _Table:
    grid: Grid
    context: Context
    top: int
    rows: AnyIntegers
    roles: list[str]

    def texts(self, role: str, default: str = "") -> "pd.Series[str]":
        if role not in self.roles:
            return pd.Series(default, index=range(len(self.rows)), dtype="str")
        cells, positions = self.grid.distinct(self.rows, self.roles.index(role))
        return pd.Series(pd.array([as_text(cell) or default for cell in cells], dtype="str").take(positions))

    def is_true(self, role: str) -> "pd.Series[bool]":
        return self.texts(role).str.casefold().isin(("true", "1", "yes", "ya"))

    def numbers(self, column: int) -> Floats:
        """A column's numbers. As in Musim's own form, the point is the decimal mark unless the file shows otherwise."""
        cells, positions = self.grid.distinct(self.rows, column)
        marks = decimal_marks(cells) or {
            "," if self.grid.separator == ";" and any("," in str(c) for c in cells) else "."
        }
        parsed = [to_number(cell, self.context.options.decimal or min(marks)) for cell in cells]
        for index, (_, kind) in enumerate(parsed):
            if kind == Kind.TEXT:
                place = self.grid.place(int(self.rows[np.argmax(positions == index)]), column)
                raise InputError.of(place, "readers.not_a_number", text=quoted(as_text(cells[index])))
        numbers = np.array([number for number, _ in parsed], dtype=np.float64)
        return np.where(np.isin(numbers, (*NEGATIVE_CODES, 9999)), np.nan, numbers)[positions]

    def spans(self, role: str) -> tuple[Integers, Integers]:
        """Each row's first month and number of months, from the column of that role and any column of years."""
        column = self.roles.index(role)
        cells, positions = self.grid.distinct(self.rows, column)
        spans = [span_of(as_text(cell)) for cell in cells]
        if all(spans):
            first, months = np.array(spans, dtype=np.int64)[positions].T
            return first, months
        times = column_times(self.grid, self.rows, column, "month", self.context).astype(np.int64)
        if role == "period" and "year" in self.roles and not times[:, YEAR].any():
            times[:, YEAR] = np.nan_to_num(self.numbers(self.roles.index("year")))
        if (wrong := (times[:, YEAR] == 0) | (times[:, MONTH] == 0) | (times[:, MONTH] > 12)).any():
            row = int(self.rows[np.argmax(wrong)])
            raise InputError.of(
                self.grid.place(row, column), "readers.not_a_date", text=quoted(self.grid.text(row, column))
            )
        return times[:, YEAR] * 12 + times[:, MONTH] - 1, np.ones(len(times), dtype=np.int64)


def table_rows(grid: Grid, context: Context, stations: pd.DataFrame) -> pd.DataFrame:
    """The rows of a table of guidance, with an ensemble's members averaged."""
    table = _find(grid, context)
    is_by_position = "station" not in table.roles and {"longitude", "latitude"} <= set(table.roles)
    where = ["longitude", "latitude"] if is_by_position else ["station"]
    places: dict[str, Any]
    if is_by_position:
        places = {role: table.numbers(table.roles.index(role)) for role in where}
    else:
        places = {
            "station": table.texts(
                "station" if "station" in table.roles else "name", context.options.station or ""
            ).to_numpy()
        }
    columns = _value_columns(table)
    rows = pd.concat([_column_rows(table, column).assign(**places) for column in columns], ignore_index=True)
    if not is_by_position and (nameless := rows["station"] == "").any():
        raise InputError.of(grid.place(int(table.rows[nameless.argmax()])), "guidance_files.no_station")
    if "member" in table.roles or _MEMBER.fullmatch(phrase(grid.text(table.top, columns[0]))):
        rows = rows.groupby([*_LABELS, *where], as_index=False)[["value"]].mean()
    return _at_stations(rows.dropna(subset=where), located(stations, context), context) if is_by_position else rows


def _find(grid: Grid, context: Context) -> _Table:
    """The table under the first row that names a place, or failing that an origin."""
    for top in grid.filled_rows[:_HEADER_ROWS].tolist():
        roles = [_role(text, context) for text in grid.row(top)]
        if {"station", "name", "longitude", "origin", "start"} & set(roles) and np.count_nonzero(grid.codes[top]) > 2:
            rows = grid.rows_between(top + 1, grid.height)
            # Rows of words only are notes, units or the header again.
            rows = rows[(~grid.is_words & (grid.cells != ""))[grid.codes[rows]].any(axis=1)]
            if not len(rows):
                raise InputError.of(grid.place(), "readers.no_values")
            return _Table(grid, context, top, rows, roles)
    raise InputError.of(grid.place(), "guidance_files.no_header")


def _role(text: str, context: Context) -> str:
    said = mapping_for(text, context) or text
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, phrase(said))), "") or role_of(said)
    return "ignore" if said == "ignore" else _USUAL_ROLES.get(role, role)


def _value_columns(table: _Table) -> list[int]:
    """The columns headed by a period, by a member's number, or by a variable or a word for a forecast."""
    context, texts = table.context, table.grid.row(table.top)
    free = {column: text for column, text in enumerate(texts) if text and not table.roles[column]}
    mapped = [column for column, text in free.items() if mapping_for(text, context)]
    timed = [column for column, text in free.items() if span_of(text) and "period" not in table.roles]
    members = [column for column, text in free.items() if _MEMBER.fullmatch(phrase(text))]
    likely = [
        column
        for column, text in free.items()
        if _NOT_THE_FORECAST.isdisjoint(words(text))
        and {"min", "max"}.isdisjoint((heading := quantity_of(text, context.variables)).rest)
        and (heading.variable or not _FORECAST_WORDS.isdisjoint(words(text)))
    ]
    alone = [table.roles.index("anomaly")] if "anomaly" in table.roles else list(free) * (len(free) == 1)
    if not (columns := mapped or timed or members or likely or alone):
        how, headings = context.how(columns={"HEADING": "value"}), some([quoted(text) for text in free.values()], 8)
        raise InputError.of(table.grid.place(table.top), "guidance_files.no_value_column", headings=headings, how=how)
    return columns


def _column_rows(table: _Table, column: int) -> pd.DataFrame:
    """One column's values, with what its heading, the title and the other columns say of them."""
    context, text = table.context, table.grid.text(table.top, column)
    said = mapping_for(text, context) or text
    heading = quantity_of(said, context.variables)
    facts = facts_of(map(table.grid.row, table.grid.rows_between(0, table.top)), context)
    title = facts.quantity or heading
    unit = heading.unit or quantity_of(text, context.variables).unit or facts.unit
    implied = "rainfall" if unit and conversion(unit, "mm") and not context.options.variable else ""
    is_anomaly = any(word.startswith("anom") for word in words(f"{said} {title.text}"))
    origin, period, months = _times(table, text)
    labels = {
        "model": table.texts("model"),
        "variable": heading.variable or table.texts("variable", title.variable or implied),
        "unit": table.texts("unit", unit),
        "anomaly": table.is_true("anomaly") | is_anomaly,
        "per_day": table.is_true("per_day"),
    }
    return pd.DataFrame(
        {**labels, "origin": origin, "period": period, "months": months, "value": table.numbers(column)}
    )


def _times(table: _Table, heading: str) -> tuple[Integers | int, Integers | int, Integers | int]:
    """The origin, the first month and the number of months of a column's values."""
    roles = table.roles
    span = table.spans("period") if "period" in roles else span_of(heading)
    months = _months(table, span)
    origin = _origin(table, span, months)
    if span is None and "lead" not in roles:
        raise InputError.of(table.grid.place(), "guidance_files.no_period")
    period = origin + _leads(table, months) if span is None else span[0]
    # NOAA names NDJ and DJF by the year in which they end, and others by the year in which they begin.
    texts = table.texts("period", heading)
    is_open = texts.isin([text for text in texts.unique() if has_either_year(text)]).to_numpy()
    if is_open.any() and "lead" in roles and not {"origin", "start"} & set(roles):
        raise InputError.of(table.grid.place(), "guidance_files.either_year", text=quoted(texts[is_open].iloc[0]))
    period = period - 12 * (is_open & (period - origin > 12))
    return origin, period, table.spans("last")[0] - period + 1 if "last" in roles else months


def _months(table: _Table, span: tuple[Integers | int, Integers | int] | None) -> Integers | int:
    """How many months each row is for."""
    if "months" in table.roles:
        return np.nan_to_num(table.numbers(table.roles.index("months"))).astype(np.int64)
    if span is None:
        return 1
    return table.spans("last")[0] - span[0] + 1 if "last" in table.roles else span[1]


def _origin(
    table: _Table, span: tuple[Integers | int, Integers | int] | None, months: Integers | int
) -> Integers | int:
    if "origin" in table.roles:
        return table.spans("origin")[0]
    if "start" in table.roles:
        return table.spans("start")[0] - 1
    if span is not None and "lead" in table.roles:
        return span[0] - _leads(table, months)
    if (named := origin_in_name(table.context.filename)) is None:
        raise InputError.of(table.grid.place(), "guidance_files.no_origin")
    return named


def _leads(table: _Table, months: Integers | int) -> Integers:
    """Each row's first month, counted from the origin. Beside a `start`, lead 1 could be that month or the next."""
    column = table.roles.index("lead")
    return months_ahead(
        table.numbers(column), months, table.grid.place(table.top, column), from_one="start" not in table.roles
    )


def _at_stations(rows: pd.DataFrame, stations: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = rows.drop_duplicates()
    if rows.duplicated([*_LABELS, "longitude", "latitude"]).any():
        raise InputError.of(context.path, "guidance_files.twice_at_a_point")
    wide = rows.pivot(index=["longitude", "latitude"], columns=_LABELS, values="value")
    longitudes, latitudes = (wide.index.get_level_values(level).to_numpy() for level in (0, 1))
    values = from_points(longitudes, latitudes, wide.to_numpy(), stations)
    return station_rows(wide.columns.to_frame(index=False), values, stations, context)
