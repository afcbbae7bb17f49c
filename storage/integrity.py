"""Checking every file of the store against its manifest."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from musim.disk import checksum_of
from storage.catalog import last_run, read_manifest, run_folder
from storage.errors import StoreError
from storage.versions import format_of


@dataclass(frozen=True)
class Inspection:
    """How many runs and files were checked, and a line for each damaged file."""

    runs: int
    files: int
    damage: list[str]


def inspect(root: Path) -> Inspection:
    """Check every file of the store against its size and checksum."""
    format_of(root)
    runs = last_run(root)
    verdicts = [verdict for run in range(1, runs + 1) for verdict in _inspect_run(root, run)]
    return Inspection(runs, len(verdicts), [verdict for verdict in verdicts if verdict])


def _inspect_run(root: Path, run: int) -> Iterator[str]:
    """What is wrong with each file of a run; empty text for one that is whole."""
    try:
        parts = read_manifest(root, run)
    except StoreError as error:
        yield f"{error.place}: {error.cause}"
        return
    for part in parts:
        path = run_folder(root, run) / part.file
        if not path.is_file():
            yield f"{path}: it is missing"
        elif (size := path.stat().st_size) != part.size:
            yield f"{path}: it has {size} bytes, and was written with {part.size}"
        else:
            yield "" if checksum_of(path) == part.sha256 else f"{path}: its content differs from its checksum"
