"""What a fetch gives back, and the memory that lets the next one skip what has not changed."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from musim.disk import checksum
from musim.errors import MusimError
from musim.readers import Reading
from musim.settings.files import ReadOptions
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


class UnreadGuidance(NamedTuple):
    """A guidance file's source and options. Ingest reads it, once the stations that a grid needs are known."""

    source: str
    options: ReadOptions


@dataclass(frozen=True, eq=False)
class Download:
    """One file as it came, with its observations or indices, or else how to read it as guidance."""

    name: str
    data: bytes
    reading: Reading | None = None
    indices: pd.DataFrame | None = None
    guidance: UnreadGuidance | None = None


@dataclass(frozen=True)
class Fetched:
    """What one source gave.

    `downloads` holds only what is new or changed, also after a `failure`. `known` is to be stored with them.
    """

    downloads: list[Download] = field(default_factory=list)
    known: dict[str, str] = field(default_factory=dict)
    failure: str | None = None


class Ledger:
    """One fetch's downloads, faults and entries. An entry made under other settings is not recalled."""

    def __init__(self, source: Fetching, known: Mapping[str, str]) -> None:
        self.downloads: list[Download] = []
        self.faults: list[MusimError] = []
        self.known = dict(known)
        self._settings = stamp_of(source.model_dump_json(exclude=_NOT_MEANING, exclude_defaults=True).encode())

    def recall(self, key: str) -> dict[str, str]:
        """What an earlier fetch noted of a file."""
        entry: dict[str, str] = json.loads(self.known.get(key, "{}"))
        return entry if entry.pop("settings", None) == self._settings else {}

    def note(self, key: str, entry: Mapping[str, str]) -> None:
        """Remember something of a file for the next fetch."""
        self.known[key] = json.dumps({**entry, "settings": self._settings}, sort_keys=True)

    def keep(self, key: str, download: Download, entry: Mapping[str, str]) -> None:
        """Note the entry, and pass the download on unless it says what it said last time."""
        content = _content_checksum(download)
        if self.recall(key).get("checksum") != content:
            self.downloads.append(download)
        self.note(key, {**entry, "checksum": content})

    @contextmanager
    def isolating(self, key: str) -> Iterator[None]:
        """Record a fault in the block as that file's alone, unless the server has been given up."""
        try:
            yield
        except GivenUp:
            raise
        except Exception as error:  # noqa: BLE001 - reported as the source's failure
            self.faults.append(as_fault(error, key))
            self.note(key, {**self.recall(key), "failed": "yes"})

    def failures_last(self, items: Iterable[Item], key: Callable[[Item], str]) -> list[Item]:
        """Put last the files that failed before, so that they cannot keep the others from their turn."""
        return sorted(items, key=lambda item: "failed" in self.recall(key(item)))


def _content_checksum(download: Download) -> str:
    """A checksum of what was read. The bytes would not do: many services stamp them with the request's time."""
    if download.guidance is not None:
        return stamp_of(download.data)
    reading = download.reading
    tables = [download.indices] if reading is None else [reading.observations, reading.stations]
    hashes = (pd.util.hash_pandas_object(table, index=False) for table in tables if table is not None)
    return stamp_of(b"".join(np.sort(rows.to_numpy()).tobytes() for rows in hashes))


def stamp_of(data: bytes) -> str:
    """A short checksum, by which a download is known again."""
    return checksum(data)[:32]
