"""Faults of the store."""

from pathlib import Path

from musim.errors import MusimError


class StoreError(MusimError):
    """The store cannot be opened, read or written."""


class StoreBusyError(StoreError):
    """Another process is writing."""


def damage(path: Path, cause: str) -> StoreError:
    """The fault of a stored file that is not as it was written."""
    return StoreError(str(path), cause, "Run `musim verify` to list all damage, and restore it from a backup")
