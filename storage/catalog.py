"""What the store holds, as told by each run's manifest."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from storage.errors import damage

RUNS = "runs"
MANIFEST = "manifest.json"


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

    def may_hold(self, where: Mapping[str, Collection[str]]) -> bool:
        """Whether the file has rows with any of those values, in each of those index columns."""
        return all(not self.counts[column].keys().isdisjoint(values) for column, values in where.items())


def run_folder(root: Path, run: int) -> Path:
    """The folder of a run's files."""
    return root / RUNS / f"{run:06d}"


def last_run(root: Path) -> int:
    """The number of the last commit; 0 in a new store."""
    return max((int(folder.name) for folder in (root / RUNS).glob("[0-9]*") if folder.name.isdecimal()), default=0)


def manifest_bytes(parts: list[Part]) -> bytes:
    """The manifest of a run that wrote those parts."""
    return json.dumps({"parts": [asdict(part) for part in parts]}, separators=(",", ":")).encode()


def read_manifest(root: Path, run: int) -> list[Part]:
    """The parts that a run wrote. Raises StoreError if its manifest is damaged."""
    path = run_folder(root, run) / MANIFEST
    try:
        return [Part(**entry) for entry in json.loads(path.read_bytes())["parts"]]
    except FileNotFoundError as error:
        raise damage(path, "it is missing") from error
    except (ValueError, KeyError, TypeError) as error:
        raise damage(path, "it is not a whole manifest") from error
