"""The files that a run could not take in, and why."""

from collections.abc import Iterator
from contextlib import contextmanager

from musim.errors import InputError, MusimError
from storage.errors import StoreError


class Refusals:
    """Collects each refused file's reason, so that one bad file never stops the others."""

    def __init__(self) -> None:
        self.reasons: dict[str, str] = {}

    def add(self, file: str, reason: str) -> None:
        """Record why a file, or a part of it, was refused."""
        self.reasons[file] = reason

    @contextmanager
    def catching(self, file: str) -> Iterator[None]:
        """Record whatever the block raises as the file's refusal. A fault of the store or the disk is raised."""
        try:
            yield
        except (OSError, MemoryError, StoreError):
            raise
        except MusimError as error:
            self.add(file, error.text)
        except Exception as error:  # noqa: BLE001 - reported as a refusal
            self.add(file, InputError.of(file, "ingest.unexpected", kind=type(error).__name__, reason=str(error)).text)
