"""The arrivals: which input files are new, told by their content and by what was read from it."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from musim.disk import checksum
from storage import tables
from storage.writer import Writer

Entry = dict[Any, Any]


class Arrivals:
    """The `inputs` table, and this run's changes to it."""

    def __init__(self, store: Writer) -> None:
        self._store = store
        self._latest: dict[str, Entry] = {}
        self._readings: set[tuple[str, str]] = set()
        self._by_checksum: dict[str, list[Entry]] = {}
        self._changes: dict[int, Entry] = {}
        self._count = 0
        self.withdrawn: set[int] = set()
        for entry in store.read(tables.INPUTS).sort_values("arrival").to_dict("records"):
            self._remember(entry)
        self.first_new = self._count + 1
        self.withdrawn_before = frozenset(self.withdrawn)

    def unchanged(self, file: str, data: bytes, options: str) -> Entry | None:
        """The file's entry, if it has been read with this content and these options."""
        entry = self._latest.get(file)
        same = entry and not entry["withdrawn"] and (entry["checksum"], entry["options"]) == (checksum(data), options)
        return entry if same else None

    def enter(self, file: str, data: bytes, rows: pd.DataFrame, options: str = "", problem: str = "") -> int | None:
        """Keep a file and give its arrival number; None if the store already has just what was read from it.

        A renamed or copied file is no news, so it cannot undo a later correction. A file that is changed back to
        what it once held is news.
        """
        content = self._store.keep(data)
        reading = checksum(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes())
        last = self._latest.get(file)
        is_copy = (content, reading) in self._readings and (last is None or last["checksum"] == content)
        entry = {"file": file, "checksum": content, "options": options, "reading": reading, "problem": problem}
        if is_copy and last and not last["withdrawn"] and last["reading"] == reading:
            self._change(last, **entry)
            return None
        self._change(self._remember({**entry, "arrival": self._count + 1, "withdrawn": False}))
        return None if is_copy else self._count

    def withdraw_outdated(self, present: Collection[str]) -> list[str]:
        """Void the earlier readings of content that this run has read another way, and name their files.

        That is a file whose rule has been put right, or that has been moved to the right station's folder.
        """
        arrived = [
            entry for file, entry in self._latest.items() if file in present and entry["arrival"] >= self.first_new
        ]
        outdated = [entry for content in {e["checksum"] for e in arrived} for entry in self._outdated(content, present)]
        for entry in outdated:
            self._change(entry, withdrawn=True)
            self.withdrawn.add(entry["arrival"])
        return sorted({entry["file"] for entry in outdated})

    def _outdated(self, content: str, present: Collection[str]) -> list[Entry]:
        """A file that has since been saved over is not among them: another's equal bytes are a coincidence."""
        entries = [e for e in self._by_checksum[content] if self._latest[e["file"]]["checksum"] == content]
        standing = {e["reading"] for e in entries if e["file"] in present and self._latest[e["file"]] is e}
        return [
            e for e in entries if e["file"].startswith("inbox/") and not e["withdrawn"] and e["reading"] not in standing
        ]

    def save(self) -> None:
        """Stage the new and changed entries."""
        self._store.update(tables.INPUTS, pd.DataFrame(self._changes.values()))

    def _remember(self, entry: Entry) -> Entry:
        self._count = entry["arrival"]
        self._latest[entry["file"]] = entry
        self._by_checksum.setdefault(entry["checksum"], []).append(entry)
        if entry["withdrawn"]:
            self.withdrawn.add(entry["arrival"])
        else:
            self._readings.add((entry["checksum"], entry["reading"]))
        return entry

    def _change(self, entry: Entry, /, **values: object) -> None:
        entry.update(values)
        self._changes[entry["arrival"]] = entry
