"""Writing the store: a run's files gather in a staging folder, and one rename makes them all appear."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from musim import batches
from musim.disk import checksum, checksum_of, rename, write_whole
from storage import tables
from storage.catalog import COMPACTED, MANIFEST, Manifest, Part, manifest_bytes, run_folder
from storage.errors import StoreBusyError
from storage.parquet import PartFile
from storage.store import Store
from storage.tables import Stored
from storage.versions import bring_up_to_date

STAGING = ".staging"
# Files of one table after which they are copied into one. A judgement: two years of monthly runs.
COMPACT_AFTER = 24
Add = Callable[[pd.DataFrame], None]


class Writer(Store):
    """The store plus what has been staged for the next commit. Its reads see both."""

    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self._staging = root / STAGING
        self._staged: list[Part] = []
        self._given_up: list[Part] = []

    @property
    def run(self) -> int:
        """The number that the next commit will have."""
        return self.last_run + 1

    @property
    def has_changes(self) -> bool:
        """Whether anything is staged."""
        return bool(self._staged)

    def add(self, stored: Stored, rows: pd.DataFrame) -> None:
        """Stage new rows, or new revisions of rows."""
        with self.adding(stored) as add:
            add(rows)

    @contextmanager
    def adding(self, stored: Stored, *, whole: bool = False) -> Iterator[Add]:
        """Stage rows as one file, a batch at a time. Reads see them once the block has ended.

        With `whole` they are the table's new state, even if there are none.
        """
        with self._writing(stored, stored.name, whole=whole) as add:
            yield lambda rows: add(rows.assign(run=self.run))

    def update(self, stored: Stored, rows: pd.DataFrame) -> None:
        """Stage only those rows that the table does not already hold as they are."""
        self.add(stored, new_rows(stored, rows, self.read(stored)))

    def replace(self, stored: Stored, rows: pd.DataFrame) -> None:
        """Stage the table's whole new state, if that differs. Earlier states stay in their runs."""
        before = self.read(stored)
        if len(before) != len(rows) or len(new_rows(stored, rows, before)):
            with self.adding(stored, whole=True) as add:
                add(rows)

    def keep(self, data: bytes) -> str:
        """Stage an input file as it came, unless the store has it. Returns its checksum, which is its name."""
        name = checksum(data)
        if all(part.sha256 != name for part in self._parts[""]):
            write_whole(self._staging / "files" / name, data)
            self._note(Part(self.run, f"files/{name}", len(data), name))
        return name

    def give_up(self, part: Part) -> None:
        """Read the store without a damaged file, and for good once something is committed."""
        self._parts[part.table].remove(part)
        self._given_up.append(part)

    def commit(self) -> None:
        """Make all that is staged appear at once, as the next run."""
        if not self._staged:
            return
        self._compact()
        write_whole(
            self._staging / MANIFEST, manifest_bytes(Manifest(self._staged, [(p.run, p.file) for p in self._given_up]))
        )
        target = run_folder(self.root, self.run)
        target.parent.mkdir(exist_ok=True)
        _sync_folder(self._staging)
        rename(self._staging, target)
        self.last_run, self._staged, self._given_up = self.run, [], []
        _sync_folder(target.parent)

    def discard(self) -> None:
        """Forget what is staged, by this run or by one that was killed."""
        for part in self._staged:
            self._parts[part.table].remove(part)
        self._staged = []
        if self._staging.exists():
            shutil.rmtree(self._staging)

    def path_of(self, part: Part) -> Path:
        """Where a part's file is, staged or committed."""
        return self._staging / part.file if part.run == self.run else super().path_of(part)

    def _compact(self) -> None:
        """Copy tables that are read whole into one file, so that reading does not slow down as runs pile up."""
        for stored in tables.ALL:
            if not stored.index and len(self.parts(stored)) > COMPACT_AFTER:
                with self._writing(stored, COMPACTED + stored.name, whole=True) as add:
                    for rows in self._in_batches(stored):
                        add(rows)

    def _in_batches(self, stored: Stored) -> Iterator[pd.DataFrame]:
        """A table's present rows: by station where it grows with the network's series, and else all at once."""
        if stored.key[:1] != ("station",):
            return iter([self.read(stored)])
        return (self.read(stored, station=batch) for batch in batches.station_batches(self.stations(stored)))

    @contextmanager
    def _writing(self, stored: Stored, stem: str, *, whole: bool) -> Iterator[Add]:
        """Write batches of rows to one staged file, which is made only if there are any or the table is whole."""
        earlier = sum(part.table == stored.name for part in self._staged)
        path = self._staging / (f"{stem}.{earlier + 1}.parquet" if earlier else f"{stem}.parquet")
        with PartFile(path, stored, whole=whole) as file:
            yield file.add
        if file.is_written:
            size, counts = path.stat().st_size, file.counts
            self._note(Part(self.run, path.name, size, checksum_of(path), stored.name, whole, counts))

    def _note(self, part: Part) -> None:
        self._staged.append(part)
        self._parts[part.table].append(part)


def new_rows(stored: Stored, rows: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """The rows that are not among `before`, whichever run wrote those."""
    rows = stored.table.conform(rows.assign(run=0))
    if rows.empty or before.empty:
        return rows
    both = pd.concat([before.assign(run=0), rows], ignore_index=True)
    return rows[~both.duplicated().to_numpy()[len(before) :]]


@contextmanager
def locked(root: Path) -> Iterator[None]:
    """Hold the store's lock, which the system releases however the process ends."""
    root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(root / ".lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout as error:
        raise StoreBusyError.of(str(root), "store.busy") from error
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(root: Path) -> Iterator[Writer]:
    """Open the store's one writer, under the lock. What is left uncommitted is dropped."""
    with locked(root):
        bring_up_to_date(root)
        writer = Writer(root)
        writer.discard()
        try:
            yield writer
        finally:
            writer.discard()


def _sync_folder(folder: Path) -> None:
    """Make the folder's entries survive a power cut. Windows cannot open a folder, and journals them itself."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
