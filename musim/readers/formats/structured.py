"""Parquet, and JSON records."""

import io
import json
import re

import pandas as pd

from musim.errors import InputError
from musim.readers.grid import Grid, grid_of_table
from musim.readers.size_limits import MAX_CELLS, check_limit

JSON_START = re.compile(r'\[\s*[{\]\[]|\{\s*["}]')


def parquet_grid(data: bytes, file: str) -> Grid:
    """The grid of a Parquet file's flat columns."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        source = pq.ParquetFile(io.BytesIO(data))
        check_limit(file, source.metadata.num_rows * source.metadata.num_columns, MAX_CELLS, "cells")
        flat = [field.name for field in source.schema_arrow if not pa.types.is_nested(field.type)]
        table = source.read(columns=flat).to_pandas()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(file, "the Parquet file is damaged or cut short", "Write or copy it again") from error
    return grid_of_table(file, table.reset_index(drop=not any(table.index.names)))


def json_grid(text: str, file: str) -> Grid:
    """The grid of a list of records, alone or as an object's only list, or of one record on each line."""
    found = _parsed(text.lstrip("\ufeff"), file)
    if isinstance(found, dict):
        lists = [each for each in found.values() if isinstance(each, list)]
        found = lists[0] if len(lists) == 1 else [found]
    if not isinstance(found, list) or not all(isinstance(record, dict) for record in found):
        remedy = 'Write it like [{"station": "A", "variable": "rainfall", "month": "2024-03", "value": 12.5}]'
        raise InputError(file, "the JSON is not a list of records", remedy)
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
        raise InputError(file, f"the JSON is malformed or cut short ({error})", "Write or copy it again") from None
