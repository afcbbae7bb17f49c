"""Whole files: replacing one so that no reader ever sees half of it, and its checksum."""

import hashlib
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".musim-partial"
# Seconds between tries of a refused rename. A judgement: a virus scanner usually lets go within the first few.
RENAME_PAUSES = (0.05, 0.2, 0.5, 1.0, 2.0, 4.0)


@contextmanager
def replacing(path: Path, pauses: Sequence[float] = RENAME_PAUSES) -> Iterator[Path]:
    """Yield a path to write to. It becomes `path` if the block succeeds, and is removed if not."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}{PARTIAL}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        rename(partial, path, pauses)
    finally:
        partial.unlink(missing_ok=True)


def rename(source: Path, target: Path, pauses: Sequence[float] = RENAME_PAUSES) -> None:
    """Rename a file or a folder, replacing a file of that name, and try again for a while if that is refused.

    Windows refuses while a virus scanner or the search indexer is looking at a new file.
    """
    for pause in pauses:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def checksum(data: bytes) -> str:
    """The SHA-256 of some bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def checksum_of(path: Path) -> str:
    """The `checksum` of a file, without holding it in memory."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it appears whole or not at all."""
    with replacing(path) as partial:
        partial.write_bytes(data)
