"""One Parquet file of the store: how it is encoded, and reading only some of it."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from musim.disk import replacing
from storage.tables import Stored

# The key in a Parquet file's metadata that marks a whole table, for when its manifest is lost.
WHOLE = b"musim.whole"
# Rows that can be skipped together when a query wants other months or stations. A judgement.
ROW_GROUP = 32_768
Where = Mapping[str, Collection[Any]]


class PartFile(ExitStack):
    """A file that takes a table's rows a batch at a time, and appears when the block ends.

    With no rows there is no file, unless that is the whole table's new state.
    """

    def __init__(self, path: Path, stored: Stored, *, whole: bool) -> None:
        super().__init__()
        self._path, self._stored, self._whole = path, stored, whole
        self._counts: dict[str, Counter[str]] = {column: Counter() for column in stored.index}
        self._writer: pq.ParquetWriter | None = self._open() if whole else None

    @property
    def is_written(self) -> bool:
        """Whether there is a file."""
        return self._writer is not None

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        """The rows written for each value of each index column."""
        return {column: dict(sorted(own.items())) for column, own in self._counts.items()}

    def add(self, rows: pd.DataFrame) -> None:
        """Write a batch, in the order of the table's first index column."""
        if rows.empty:
            return
        stored = self._stored
        data = pa.Table.from_pandas(stored.table.conform(rows), stored.schema, preserve_index=False)
        self._writer = self._writer or self._open()
        self._writer.write_table(data.sort_by(stored.index[0]) if stored.index else data, row_group_size=ROW_GROUP)
        for column, own in counts_of(stored, data).items():
            self._counts[column].update(own)

    def _open(self) -> pq.ParquetWriter:
        """Computed numbers are split into streams of bytes, in which their zero bytes cost nothing."""
        stored = self._stored
        split = [column.name for column in stored.table.columns if stored.is_computed and column.type == "number"]
        writer = pq.ParquetWriter(
            self.enter_context(replacing(self._path)),
            stored.schema.with_metadata({WHOLE: b"true"}) if self._whole else stored.schema,
            compression="zstd",
            use_dictionary=[name for name in stored.table.names if name not in split],
            use_byte_stream_split=split or False,
            write_page_checksum=True,
        )
        return self.enter_context(writer)


def counts_of(stored: Stored, data: pa.Table) -> dict[str, dict[str, int]]:
    """How many of the rows have each value of each of the table's index columns."""
    return {c: {own["values"]: own["counts"] for own in data[c].value_counts().to_pylist()} for c in stored.index}


def read_rows(path: Path, where: Where, columns: Sequence[str] | None, coded: Sequence[str] = ()) -> pa.Table:
    """The rows with the given values, a row group at a time, leaving unread the groups that cannot have them.

    Of `columns`, those that an older file lacks are left out. The text columns in `coded` come as dictionaries.
    """
    with pq.ParquetFile(path, read_dictionary=coded, page_checksum_verification=True) as file:
        schema = file.schema_arrow
        kept = [name for name in columns or schema.names if name in schema.names]
        if not where:
            return file.read(kept, use_threads=False)
        wanted = {name: pa.array(list(values), schema.field(name).type) for name, values in where.items()}
        ranges = {schema.names.index(name): (min(values), max(values)) for name, values in where.items()}
        pieces = [schema.empty_table().select(kept)]
        for group in range(file.num_row_groups):
            if _may_hold(file.metadata.row_group(group), ranges):
                rows = file.read_row_group(group, list(dict.fromkeys([*kept, *where])), use_threads=False)
                pieces.append(_matching(rows, wanted).select(kept))
        return pa.concat_tables(pieces)


def _may_hold(group: pq.RowGroupMetaData, ranges: Mapping[int, tuple[Any, Any]]) -> bool:
    known = ((group.column(place).statistics, low, high) for place, (low, high) in ranges.items())
    return all(own.min <= high and own.max >= low for own, low, high in known if own and own.has_min_max)


def _matching(rows: pa.Table, wanted: Mapping[str, pa.Array]) -> pa.Table:
    first, *others = (pc.is_in(rows[name], values) for name, values in wanted.items())
    for other in others:
        first = pc.and_(first, other)
    return rows if pc.all(first).as_py() else rows.filter(first)
