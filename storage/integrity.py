"""Checking every file of the store against its manifest."""

from dataclasses import dataclass
from pathlib import Path

from musim.disk import checksum_of
from musim.translations.text import Text
from storage.catalog import Part, last_run, read_manifest, run_folder, standing_parts
from storage.errors import StoreError
from storage.versions import format_of


@dataclass(frozen=True)
class Inspection:
    """How many runs and files were checked, a line for each damaged file, and the parts among those."""

    runs: int
    files: int
    damage: list[str]
    damaged_parts: list[Part]


def inspect(root: Path) -> Inspection:
    """Check every file of the store against its size and checksum, except those that a repair has given up."""
    format_of(root)
    runs, manifests = last_run(root), []
    damage: list[str] = []
    for run in range(1, runs + 1):
        try:
            manifests.append(read_manifest(root, run))
        except StoreError as error:
            damage.append(Text("store.damaged_file", path=error.place, cause=error.cause))
    parts, damaged = standing_parts(manifests), []
    for part in parts:
        path = run_folder(root, part.run) / part.file
        if cause := _fault(path, part):
            damaged.append(part)
            damage.append(Text("store.damaged_file", path=str(path), cause=cause))
    return Inspection(runs, len(parts), damage, damaged)


def _fault(path: Path, part: Part) -> str:
    """What is wrong with a file; empty if it is whole."""
    if not path.is_file():
        return Text("store.missing")
    if (size := path.stat().st_size) != part.size:
        return Text("store.wrong_size", size=size, written=part.size)
    return "" if checksum_of(path) == part.sha256 else Text("store.altered")
