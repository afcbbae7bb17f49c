"""Faults of the store."""

from pathlib import Path

from musim.errors import MusimError
from musim.translations.text import Text


class StoreError(MusimError):
    """The store cannot be opened, read or written."""


class StoreBusyError(StoreError):
    """Another process is writing."""


class NewerFormatError(StoreError):
    """A newer Musim wrote the store."""


def damage(path: Path, cause: str) -> StoreError:
    """The fault of a stored file that is not as it was written."""
    return StoreError(str(path), cause, Text("store.restore_or_repair"))
