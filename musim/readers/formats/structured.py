"""Parquet, and JSON records."""

import io
import json
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from musim.errors import InputError
from musim.readers.grid import Grid, grid_of_table
from musim.readers.size_limits import MAX_CELLS, check_limit
from musim.translations.text import Text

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
    headings = [" ".join(map(str, each)).strip() if isinstance(each, tuple) else str(each) for each in table.columns]
    flat = table.set_axis(headings, axis="columns").reset_index(drop=True)
    for level in reversed(range(table.index.nlevels)):
        labels = table.index.get_level_values(level)
        heading = _index_heading(labels)
        if heading is not None and not (heading and heading in headings):
            flat.insert(0, heading, labels, allow_duplicates=True)
    return replace(grid_of_table(place, flat), first_number=0)  # the headings are no row of a DataFrame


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
        found = lists[0] if len(lists) == 1 else [found]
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
