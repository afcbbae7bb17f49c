"""Parquet, and JSON records."""

import io
import json
import re
from dataclasses import replace
from typing import Any, cast

import pandas as pd

from musim.errors import InputError
from musim.readers.dates import YEARS, stamp_of
from musim.readers.grid import Grid, grid_of_table
from musim.readers.headings import TIME_ROLES, quantity_of, role_of
from musim.readers.size_limits import MAX_CELLS, check_limit
from musim.readers.units import is_unit
from musim.readers.words import is_total
from musim.translations.text import Text
from musim.variables import Variables

_BUILT_IN = Variables()
JSON_START = re.compile(r'\[\s*[{\]\[]|\{\s*["}]')


def parquet_grid(data: bytes, file: str) -> Grid:
    """The grid of a Parquet file's flat columns."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        source = pq.ParquetFile(io.BytesIO(data))
        check_limit(file, source.metadata.num_rows * source.metadata.num_columns, MAX_CELLS, Text("readers.cells"))
        flat = [field.name for field in source.schema_arrow if not pa.types.is_nested(field.type)]
        table = source.read(columns=flat).to_pandas()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError.of(file, "readers.damaged_parquet") from error
    return frame_grid(table, file)


def frame_grid(table: "pd.DataFrame | pd.Series[Any]", place: str) -> Grid:
    """The grid of a DataFrame or a Series. Its index becomes columns, unless it only numbers the rows."""
    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    table = _with_station_rows(table)
    headings = [" ".join(map(str, each)).strip() if isinstance(each, tuple) else str(each) for each in table.columns]
    flat = table.set_axis(headings, axis="columns").reset_index(drop=True)
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    index = list(map(_index_heading, levels))
    if not any(role_of(heading) in TIME_ROLES for heading in headings):
        index = _with_years_and_months(index, levels)
    for heading, labels in reversed(list(zip(index, levels, strict=True))):
        if heading is not None and not (heading and heading in headings):
            flat.insert(0, heading, labels, allow_duplicates=True)
    return replace(grid_of_table(place, flat), first_number=0)  # the headings are no row of a DataFrame


def _with_station_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a row for each station, if its columns are variables by stations, as `pivot` makes them."""
    if table.columns.nlevels != 2 or not table.columns.is_unique:
        return table
    levels = [[str(each) for each in table.columns.unique(level)] for level in (0, 1)]
    are_variables = [any(quantity_of(each, _BUILT_IN).variable or each == "value" for each in own) for own in levels]
    others = levels[are_variables.index(False)] if sum(are_variables) == 1 else [""]
    if any(not each or is_total(each) or (is_unit(each) and len(each) > 1) or _is_time(each) for each in others):
        return table
    long = cast(pd.DataFrame, table.stack(are_variables.index(False)))
    return long.rename_axis([*table.index.names, "station"])


def _is_time(text: str) -> bool:
    """Whether a label is a month or a year. Excel's days since 1900 are no time here, but the ids of stations."""
    return len(text) <= 4 and bool(stamp_of(text, "month")) if text.isdecimal() else bool(stamp_of(text))


def _with_years_and_months(headings: list[str | None], levels: "list[pd.Index[Any]]") -> list[str | None]:
    """The index's headings, with those of years and then months that have no name or, after `groupby`, the date's."""
    found = list(headings)
    for number, labels in enumerate(levels):
        is_open = found[number] is None or role_of(found[number] or "") in ("date", "period")
        if is_open and pd.api.types.is_integer_dtype(labels) and len(labels):
            if "year" not in found and labels.isin(YEARS).all():
                found[number] = "year"
            elif "year" in found and "month" not in found and labels.isin(range(1, 13)).all():
                found[number] = "month"
    return found


def _index_heading(labels: "pd.Index[Any]") -> str | None:
    """The heading of an index: `date` for times, else its name, which may be empty. None if it numbers the rows."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return "date"
    if labels.name is not None:
        return str(labels.name)
    return None if pd.api.types.is_numeric_dtype(labels) else ""


def json_grid(text: str, file: str) -> Grid:
    """The grid of a list of records, alone or as an object's only list, or of one record on each line."""
    found = _parsed(text.lstrip("\ufeff"), file)
    if isinstance(found, dict):
        lists = [each for each in found.values() if isinstance(each, list)]
        is_record = not any(isinstance(each, dict) for each in found.values())
        found = lists[0] if len(lists) == 1 else [found] if is_record else None
    if not isinstance(found, list) or not all(isinstance(record, dict) for record in found):
        raise InputError.of(file, "readers.not_records")
    table = pd.DataFrame(found, dtype=object)
    return grid_of_table(file, table.map(lambda cell: str(cell) if isinstance(cell, bool | list | dict) else cell))


def _parsed(text: str, file: str) -> object:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads("[" + ",\n".join(line for line in text.split("\n") if line.strip()) + "]")
    except (ValueError, RecursionError) as error:
        raise InputError.of(file, "readers.damaged_json", detail=str(error)) from None
