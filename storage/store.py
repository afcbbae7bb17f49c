"""Reading the store. Committed files never change, so a reader needs no lock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from musim import batches
from musim.disk import checksum
from musim.memory import release_memory
from musim.translations.text import Text
from storage.catalog import Part, last_run, read_manifest, run_folder, standing_parts
from storage.errors import StoreError, damage
from storage.latest import latest_in_order
from storage.parquet import Where, read_rows
from storage.tables import Stored
from storage.versions import OLDEST_READ_AS_IT_IS, format_of

# A table of up to this many rows is read only once while it stays the same. A judgement: about 10 MB.
ROWS_REMEMBERED = 100_000


class Store:
    """The store as it stood when this object was made."""

    def __init__(self, root: Path) -> None:
        if format_of(root) < OLDEST_READ_AS_IT_IS:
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
        pieces = (self._read_part(part, where | {only: [True]} if only else where) for part in parts)
        rows = stored.table.conform(pa.concat_tables(pieces, promote_options="default").to_pandas())
        if stored.key and len(parts) > 1:
            rows = rows.drop_duplicates(list(stored.key), keep="last", ignore_index=True)
        if len(rows) > ROWS_REMEMBERED:
            release_memory()
        return rows

    def read_in_order(self, stored: Stored, leaving_out: tuple[str, str]) -> pd.DataFrame:
        """A long table's present rows in the order of its key, in little more memory than the result takes.

        `leaving_out` is a column, and its value in the rows that are not wanted.
        """
        texts = [column.name for column in stored.table.columns if column.type == "string"]
        pieces = [self._read_part(part, {}, coded=texts) for part in self.parts(stored)]
        if not any(piece.num_rows for piece in pieces):
            return stored.table.empty()
        return stored.table.conform(latest_in_order(pieces, stored.key, leaving_out))

    def stations(self, stored: Stored, /, **where: Collection[str]) -> set[str]:
        """The stations in those of a table's files that may hold such rows."""
        parts = (part for part in self.parts(stored) if part.may_hold(where))
        columns = (self._read_part(part, {}, ["station"], ["station"])["station"] for part in parts)
        return {name for column in columns for chunk in column.chunks for name in chunk.dictionary.to_pylist()}

    def counts(self, stored: Stored, column: str) -> Counter[str]:
        """How many rows have been written for each value of an index column, without opening a file."""
        total: Counter[str] = Counter()
        for part in self.parts(stored):
            total.update(part.counts[column])
        return total

    def in_portions(self, stored: Stored, column: str, values: Iterable[str], share: float = 1) -> Iterator[list[str]]:
        """Those values of an index column, in groups whose rows fit in memory if only that share of them is read."""
        counts = self.counts(stored, column)
        return batches.portions({value: round(counts[value] * share) for value in values})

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

    def _read_part(
        self, part: Part, where: Where, columns: Sequence[str] | None = None, coded: Sequence[str] = ()
    ) -> pa.Table:
        path = self.path_of(part)
        try:
            if (size := path.stat().st_size) != part.size:
                raise damage(path, Text("store.wrong_size", size=size, written=part.size))
            return read_rows(path, where, columns, coded)
        except FileNotFoundError as error:
            raise damage(path, Text("store.missing")) from error
        except (OSError, pa.ArrowInvalid) as error:
            raise damage(path, Text("store.unreadable", reason=str(error))) from error
