"""What the store holds, as told by each run's manifest."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from musim.translations.text import Text
from storage.errors import damage

RUNS = "runs"
MANIFEST = "manifest.json"
COMPACTED = "compacted-"


@dataclass(frozen=True)
class Part:
    """One file of one run: rows of a table or, with no table, an input file kept as it came.

    A `whole` part holds its entire table, so earlier parts need not be read. `counts` gives the rows for each value
    of the table's index columns, so that a query opens only the files that it needs.
    """

    run: int
    file: str
    size: int
    sha256: str
    table: str = ""
    whole: bool = False
    counts: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    @property
    def is_compacted(self) -> bool:
        """Whether it is only a copy of the table's earlier parts."""
        return self.file.startswith(COMPACTED)

    def may_hold(self, where: Mapping[str, Collection[Any]]) -> bool:
        """Whether the file has rows with any of those values, in each of those columns that is indexed."""
        return all(not own.keys().isdisjoint(where[column]) for column, own in self.counts.items() if column in where)


@dataclass(frozen=True)
class Manifest:
    """The files that a run wrote and, by run and name, the earlier ones that it gave up as damaged."""

    parts: list[Part] = field(default_factory=list)
    given_up: list[tuple[int, str]] = field(default_factory=list)


def run_folder(root: Path, run: int) -> Path:
    """The folder of a run's files."""
    return root / RUNS / f"{run:06d}"


def last_run(root: Path) -> int:
    """The number of the last commit; 0 in a new store."""
    return max((int(folder.name) for folder in (root / RUNS).glob("[0-9]*") if folder.name.isdecimal()), default=0)


def manifest_bytes(manifest: Manifest) -> bytes:
    """A manifest as it is stored."""
    return json.dumps(asdict(manifest), separators=(",", ":")).encode()


def read_manifest(root: Path, run: int) -> Manifest:
    """A run's manifest. Raises StoreError if it is damaged."""
    path = run_folder(root, run) / MANIFEST
    try:
        content = json.loads(path.read_bytes())
        given_up = [(number, file) for number, file in content.get("given_up", [])]
        return Manifest([Part(**entry) for entry in content["parts"]], given_up)
    except FileNotFoundError as error:
        raise damage(path, Text("store.missing")) from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise damage(path, Text("store.broken_manifest")) from error


def standing_parts(manifests: Collection[Manifest]) -> list[Part]:
    """Every part of those runs that `musim repair` has not given up."""
    given_up = {entry for manifest in manifests for entry in manifest.given_up}
    return [part for manifest in manifests for part in manifest.parts if (part.run, part.file) not in given_up]
