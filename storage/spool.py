"""A long table that is worked out once, kept in a temporary file, and read back a batch at a time."""

import tempfile
import weakref
from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from musim.columns.base import Table


class Spool:
    """Batches of a table's rows, in the order they were added. The system removes the file however the run ends."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._file = tempfile.TemporaryFile(prefix="musim-")  # noqa: SIM115 - it lives as long as this object
        self._sizes: list[int] = []
        weakref.finalize(self, self._file.close)

    def add(self, rows: pd.DataFrame) -> None:
        """Append a batch."""
        if len(rows):
            data = self._table.conform(rows).to_parquet(index=False, compression="lz4")
            self._file.seek(sum(self._sizes))
            self._sizes.append(self._file.write(data))

    def batches(self, columns: Sequence[str] | None = None, **equal: object) -> Iterator[pd.DataFrame]:
        """Each batch, or some of its columns in the rows that have the given values."""
        filters = [(name, "==", value) for name, value in equal.items()] or None
        for number, size in enumerate(self._sizes):
            self._file.seek(sum(self._sizes[:number]))
            yield pq.read_table(pa.BufferReader(self._file.read(size)), columns=columns, filters=filters).to_pandas()

    def whole(self, columns: Sequence[str] | None = None, **equal: object) -> pd.DataFrame:
        """The same in one piece."""
        nothing = self._table.empty()[list(columns or self._table.names)]
        return pd.concat([nothing, *self.batches(columns, **equal)], ignore_index=True)
