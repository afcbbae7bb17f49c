"""A table as CSV, JSON or Parquet.

Writers take the table in chunks, so that memory does not grow with its length. Text is assembled with Arrow's
kernels: its own CSV writer has no decimal comma and quotes every text, and pandas' is several times slower.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

CHUNK_ROWS = 20_000  # Rows written at a time: a judgement between memory and the cost of each call.
# Where Excel's list separator is a semicolon, as in Indonesia, a cell also starts after one, or after a line break.
_FORMULA_START = re.compile(r"(^ *|[;\t\r\n])(?=[=+\-@])")


@dataclass(frozen=True)
class Dialect:
    """How a CSV file is spelt; the default is RFC 4180. `bom` makes Excel read the file as UTF-8."""

    delimiter: str = ","
    decimal: str = "."
    bom: bool = False


RFC_4180 = Dialect()


def in_chunks(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The table's rows in chunks. There is at least one, so that an empty table keeps its columns."""
    for start in range(0, max(len(table), 1), CHUNK_ROWS):
        yield table.iloc[start : start + CHUNK_ROWS]


def defuse(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA_START.sub(r"\1'", text)


def write_csv(chunks: Iterable[pd.DataFrame], path: Path, dialect: Dialect = RFC_4180) -> None:
    """Write the chunks as one CSV file, in which no text can run as a formula."""

    def quoted(text: str) -> str:
        needs_quotes = any(mark in text for mark in (dialect.delimiter, '"', "\r", "\n"))
        return '"' + text.replace('"', '""') + '"' if needs_quotes else text

    def cell(text: str) -> str:
        return quoted(defuse(text))

    with path.open("wb") as file:
        for number, table in enumerate(map(_to_arrow, chunks)):
            if number == 0:
                header = dialect.delimiter.join(map(cell, table.column_names))
                file.write(f"{header}\r\n".encode("utf-8-sig" if dialect.bom else "utf-8"))
            cells = [_as_text(column, cell, dialect.decimal).fill_null("") for column in table.columns]
            separators = [dialect.delimiter] * (len(cells) - 1) + ["\r\n"]
            file.write(_joined(chain.from_iterable(zip(cells, separators, strict=True))))


def write_json(chunks: Iterable[pd.DataFrame], path: Path) -> None:
    """Write the chunks as an array of objects, one to a line. An absent number is null."""
    with path.open("wb") as file:
        file.write(b"[")
        for number, table in enumerate(table for table in map(_to_arrow, chunks) if table.num_rows):
            keys = [f"{',' if at else ''}{_json_text(name)}:" for at, name in enumerate(table.column_names)]
            cells = [_as_text(column, _json_text).fill_null("null") for column in table.columns]
            rows = _joined([",\n{", *chain.from_iterable(zip(keys, cells, strict=True)), "}"])
            file.write(rows if number else rows[1:])
        file.write(b"\n]\n")


def write_parquet(chunks: Iterable[pd.DataFrame], path: Path) -> None:
    """Write the chunks as one Parquet file."""
    tables = map(_to_arrow, chunks)
    first = next(tables)
    with path.open("wb") as file, pq.ParquetWriter(file, first.schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _to_arrow(rows: pd.DataFrame) -> Any:
    columns = [_arrow_column(column) for _, column in rows.items()]
    return pa.table(columns, names=[str(name) for name in rows.columns])


def _arrow_column(column: "pd.Series[Any]") -> Any:
    """A column as numbers or else as text. Infinity becomes absent, as JSON and spreadsheets cannot hold it."""
    if pd.api.types.is_float_dtype(column):
        numbers = pa.array(column, from_pandas=True)
        return pc.if_else(pc.is_finite(numbers), numbers, None)
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column)
    return pa.array(column.astype("str")).cast(pa.string())


def _as_text(column: Any, spell: Callable[[str], str], decimal: str = ".") -> Any:
    """Numbers in their shortest exact form, and each distinct text through `spell`."""
    values = column.combine_chunks()
    if pa.types.is_string(values.type):
        coded = values.dictionary_encode()
        return pa.array(map(spell, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)
    text = values.cast(pa.string())
    return text if decimal == "." else pc.replace_substring(text, ".", decimal)


def _joined(parts: Iterable[Any]) -> Any:
    """The bytes of every row in turn, a row being its parts one after another."""
    rows = pc.binary_join_element_wise(*parts, "")
    everything = pa.ListArray.from_arrays([0, len(rows)], rows)
    return pc.binary_join(everything, "")[0].as_buffer()


def _json_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
