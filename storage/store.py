"""Reading the store. Committed files never change, so a reader needs no lock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from musim.disk import checksum
from musim.translations.text import Text
from storage.catalog import Part, last_run, read_manifest, run_folder, standing_parts
from storage.errors import StoreError, damage
from storage.tables import Stored
from storage.versions import FORMAT, format_of

# The most rows of a large table that are read at once, which bounds a run's memory. A judgement.
ROWS_AT_ONCE = 500_000
# A table of up to this many rows is read only once while it stays the same. A judgement: about 10 MB.
ROWS_REMEMBERED = 100_000


class Store:
    """The store as it stood when this object was made."""

    def __init__(self, root: Path) -> None:
        if format_of(root) < FORMAT:
            raise StoreError.of(str(root), "store.older_format")
        self.root = root
        self.last_run = last_run(root)
        self._remembered: dict[str, tuple[list[Part], pd.DataFrame]] = {}
        self._parts: dict[str, list[Part]] = defaultdict(list)
        for part in standing_parts([read_manifest(root, run) for run in range(1, self.last_run + 1)]):
            self._parts[part.table].append(part)

    def parts(self, stored: Stored) -> list[Part]:
        """The files that make up a table's present state, oldest first."""
        parts = self._parts[stored.name]
        return parts[max((i for i, part in enumerate(parts) if part.whole), default=0) :]

    def read(self, stored: Stored, only: str | None = None, /, **where: Collection[Any]) -> pd.DataFrame:
        """A table's present rows, or those with the given values in some columns. Index columns spare opening files.

        In a table with no key, `only` may name a column that must be true.
        """
        parts = self.parts(stored)
        if only or where:
            return self.read_from(stored, parts, only, **where)
        known, rows = self._remembered.get(stored.name, (None, None))
        if rows is None or known != parts:
            rows = self.read_from(stored, parts)
            if len(rows) <= ROWS_REMEMBERED:
                self._remembered[stored.name] = (parts, rows)
        return rows.copy(deep=False)

    def read_from(
        self, stored: Stored, parts: Iterable[Part], only: str | None = None, /, **where: Collection[Any]
    ) -> pd.DataFrame:
        """The same as `read`, from only those of the table's files."""
        parts = [part for part in parts if part.may_hold(where)]
        if not parts or not all(map(len, where.values())):
            return stored.table.empty()
        pieces = (self._read_part(part, only, where) for part in parts)
        rows = stored.table.conform(pa.concat_tables(pieces, promote_options="default").to_pandas())
        if stored.key and len(parts) > 1:
            rows = rows.drop_duplicates(list(stored.key), keep="last", ignore_index=True)
        pa.default_memory_pool().release_unused()  # Arrow would keep it, and NumPy cannot use it.
        return rows

    def counts(self, stored: Stored, column: str) -> Counter[str]:
        """How many rows have been written for each value of an index column, without opening a file."""
        total: Counter[str] = Counter()
        for part in self.parts(stored):
            total.update(part.counts[column])
        return total

    def in_portions(self, stored: Stored, column: str, values: Iterable[str]) -> Iterator[list[str]]:
        """Those values of an index column, in groups whose rows fit in memory."""
        counts = self.counts(stored, column)
        return portions({value: counts[value] for value in values})

    def kept(self, sha256: str) -> bytes | None:
        """An input file as it came, by its checksum; None if `musim repair` has had to give it up."""
        part = next((part for part in self._parts[""] if part.sha256 == sha256), None)
        if part is None:
            return None
        path = self.path_of(part)
        if not path.is_file():
            raise damage(path, Text("store.missing"))
        if checksum(data := path.read_bytes()) != sha256:
            raise damage(path, Text("store.altered"))
        return data

    def path_of(self, part: Part) -> Path:
        """Where a part's file is."""
        return run_folder(self.root, part.run) / part.file

    def _read_part(self, part: Part, only: str | None, where: Mapping[str, Collection[Any]]) -> pa.Table:
        path = self.path_of(part)
        # The range lets Parquet skip row groups; the list then picks the rows.
        filters: list[tuple[str, str, object]] = [
            test
            for column, values in where.items()
            for test in ((column, ">=", min(values)), (column, "<=", max(values)), (column, "in", list(values)))
        ]
        if only:
            filters.append((only, "==", True))
        try:
            if (size := path.stat().st_size) != part.size:
                raise damage(path, Text("store.wrong_size", size=size, written=part.size))
            if filters:
                return pq.read_table(path, filters=filters, partitioning=None, page_checksum_verification=True)
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                return file.read()
        except FileNotFoundError as error:
            raise damage(path, Text("store.missing")) from error
        except (OSError, pa.ArrowInvalid) as error:
            raise damage(path, Text("store.unreadable", reason=str(error))) from error


def portions(sizes: Mapping[str, int]) -> Iterator[list[str]]:
    """The keys in order, grouped so that one group's rows take a bounded amount of memory."""
    portion: list[str] = []
    rows = 0
    for value, size in sorted(sizes.items()):
        if portion and rows + size > ROWS_AT_ONCE:
            yield portion
            portion, rows = [], 0
        portion.append(value)
        rows += size
    if portion:
        yield portion
