"""Making a store readable again whose format file or manifests are damaged, and moving damaged files out of it."""

import re
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from musim.disk import checksum_of, rename, write_whole
from musim.translations.text import Text
from storage import tables
from storage.catalog import COMPACTED, MANIFEST, Manifest, Part, last_run, manifest_bytes, read_manifest, run_folder
from storage.errors import NewerFormatError, StoreError
from storage.parquet import WHOLE, counts_of
from storage.versions import FORMAT, FORMAT_FILE, format_of, stamp

DAMAGED = "damaged"
# The table of a part that stands for whatever a run wrote besides the files that its folder still has.
WHOLE_RUN = "*"
# Musim 0.1 did not mark the files that hold a whole table. It wrote these tables no other way.
_ALWAYS_WHOLE = (tables.ALERTS, tables.DRIFT, tables.DECISIONS, tables.STATION_LIST, tables.SETTLED)
_NAME = re.compile(rf"({COMPACTED})?(\w+)(?:\.(\d+))?\.parquet")


def mend_catalog(root: Path) -> Iterator[Text]:
    """Write the format file and each damaged manifest anew, and say so. The caller holds the lock."""
    try:
        format_of(root)
    except NewerFormatError:
        raise
    except StoreError:
        stamp(root, FORMAT)
        yield Text("repair.format", file=FORMAT_FILE)
    for run in range(1, last_run(root) + 1):
        try:
            read_manifest(root, run)
        except StoreError:
            parts = [*_parts_in(run_folder(root, run), run), Part(run, "*", 0, "", WHOLE_RUN)]
            set_aside(root, run, MANIFEST)
            write_whole(run_folder(root, run) / MANIFEST, manifest_bytes(Manifest(parts)))
            yield Text("repair.manifest", run=run, count=len(parts) - 1)


def set_aside(root: Path, run: int, file: str) -> Path | None:
    """Move a run's file, if it is there, into `damaged/`, where a query of `runs/*/` does not meet it."""
    path, target = run_folder(root, run) / file, root / DAMAGED / run_folder(root, run).name / file
    if not path.is_file():
        return None
    target.parent.mkdir(parents=True, exist_ok=True)
    rename(path, target)
    return target


def _parts_in(folder: Path, run: int) -> Iterator[Part]:
    """The parts that a run's files make, in the order they were written. An unreadable one fails its checksum."""
    for path in sorted(folder.glob("files/*")):
        yield Part(run, f"files/{path.name}", path.stat().st_size, path.name)
    known = {stored.name: stored for stored in tables.ALL}
    named = [(path, match) for path in folder.glob("*.parquet") if (match := _NAME.fullmatch(path.name))]
    for path, match in sorted(named, key=lambda each: (each[1][2], int(each[1][3] or 1))):
        if stored := known.get(match[2]):
            try:
                data = pq.read_table(path, partitioning=None, page_checksum_verification=True)
            except (OSError, pa.ArrowInvalid):
                yield Part(run, path.name, path.stat().st_size, "", stored.name, counts={c: {} for c in stored.index})
                continue
            whole = bool(match[1]) or stored in _ALWAYS_WHOLE or WHOLE in (data.schema.metadata or {})
            counts = counts_of(stored, data)
            yield Part(run, path.name, path.stat().st_size, checksum_of(path), stored.name, whole, counts)
