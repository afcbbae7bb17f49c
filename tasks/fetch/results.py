"""What a fetch gives back, and the memory that lets the next one skip what has not changed."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from musim.disk import checksum
from musim.errors import MusimError
from musim.readers import Reading
from musim.settings.sources import Fetching
from tasks.fetch.faults import GivenUp, as_fault

Item = TypeVar("Item")

# Settings that say how much is fetched or how patiently, not what a download means.
_NOT_MEANING = {
    *Fetching.model_fields,
    "wmo",
    "stations",
    "start",
    "recheck_months",
    "max_pages",
    "credit",
    "token_env",
}


@dataclass(frozen=True, eq=False)
class Download:
    name: str
    data: bytes
    reading: Reading | None = None
    indices: pd.DataFrame | None = None


@dataclass(frozen=True)
class Fetched:
    """`downloads` holds only what is new or changed, also after a `failure`. `known` is to be stored with them."""

    downloads: list[Download] = field(default_factory=list)
    known: dict[str, str] = field(default_factory=dict)
    failure: str | None = None


class Ledger:
    """One fetch's downloads, faults and entries. An entry made under other settings is not recalled."""

    def __init__(self, source: Fetching, known: Mapping[str, str]) -> None:
        self.downloads: list[Download] = []
        self.faults: list[MusimError] = []
        self.known = dict(known)
        self._settings = checksum(source.model_dump_json(exclude=_NOT_MEANING, exclude_defaults=True).encode())

    def recall(self, key: str) -> dict[str, str]:
        entry: dict[str, str] = json.loads(self.known.get(key, "{}"))
        return entry if entry.pop("settings", None) == self._settings else {}

    def note(self, key: str, entry: Mapping[str, str]) -> None:
        self.known[key] = json.dumps({**entry, "settings": self._settings}, sort_keys=True)

    def keep(self, key: str, download: Download, entry: Mapping[str, str]) -> None:
        """Note the entry, and pass the download on unless it says what it said last time."""
        content = _content_checksum(download)
        if self.recall(key).get("checksum") != content:
            self.downloads.append(download)
        self.note(key, {**entry, "checksum": content})

    @contextmanager
    def apart(self, key: str) -> Iterator[None]:
        """A fault inside costs only that file, unless the server has been given up."""
        try:
            yield
        except GivenUp:
            raise
        except Exception as error:  # noqa: BLE001 - reported as the source's failure
            self.faults.append(as_fault(error, key))
            self.note(key, {**self.recall(key), "failed": "yes"})

    def failures_last(self, items: Iterable[Item], key: Callable[[Item], str]) -> list[Item]:
        """So that a few files which always fail cannot keep the others from their turn."""
        return sorted(items, key=lambda item: "failed" in self.recall(key(item)))


def _content_checksum(download: Download) -> str:
    """Of what was read, not of the bytes, which many services stamp with the time of the request."""
    reading = download.reading
    tables = [download.indices] if reading is None else [reading.observations, reading.stations]
    hashes = (pd.util.hash_pandas_object(table, index=False) for table in tables if table is not None)
    return checksum(b"".join(np.sort(rows.to_numpy()).tobytes() for rows in hashes))


def stamp_of(data: bytes) -> str:
    """A short checksum, by which a download is known again."""
    return checksum(data)[:32]
