"""Finding the files in `inbox/`. They are only ever read."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from musim.errors import InputError, system_reason
from musim.readers import MAX_FILE_BYTES, is_clutter

REGISTER_FILE = "stations.csv"
# How long a file must stay unchanged to count as copied. A judgement; FAT keeps file times to two seconds.
QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Listing:
    """Paths inside the inbox, in the order of their names. `growing` files are still being copied."""

    files: list[str]
    register: str | None
    growing: list[str]


def list_inbox(inbox: Path) -> Listing:
    """The files in the inbox, with the register apart."""
    names = sorted(_walk(inbox))
    growing = _growing(inbox, names)
    names = [name for name in names if name not in growing]
    register = next((name for name in names if name.casefold() == REGISTER_FILE), None)
    return Listing([name for name in names if name != register], register, sorted(growing))


def read_file(path: Path, place: str) -> bytes:
    """A file's bytes. Raises InputError, at `place`, if it is too large or cannot be opened."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError.of(place, "ingest.too_large", megabytes=MAX_FILE_BYTES // 2**20)
        return path.read_bytes()
    except OSError as error:
        raise InputError.of(place, "ingest.cannot_open", reason=system_reason(error)) from error


def modified(path: Path) -> str:
    """When a file was last written, as text to compare."""
    return repr(_stamp(path)[0])


def _walk(inbox: Path) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error

    if inbox.is_dir():
        for folder, folders, files in os.walk(inbox, onerror=fail):
            folders[:] = [name for name in folders if not is_clutter(name)]
            yield from (Path(folder, name).relative_to(inbox).as_posix() for name in files if not is_clutter(name))


def _growing(inbox: Path, names: list[str]) -> set[str]:
    """The files that change while they are watched. Only those written a moment ago are watched."""
    now = time.time()
    stamps = {name: _stamp(inbox / name) for name in names}
    recent = {name: stamp for name, stamp in stamps.items() if abs(now - stamp[0]) < QUIET_SECONDS}
    if recent:
        time.sleep(min(QUIET_SECONDS, max(stamp[0] for stamp in recent.values()) + QUIET_SECONDS - now))
    return {name for name, stamp in recent.items() if _stamp(inbox / name) != stamp}


def _stamp(path: Path) -> tuple[float, int]:
    try:
        status = path.stat()
    except FileNotFoundError:  # Renamed since it was listed, as a finished download is.
        return 0.0, 0
    return status.st_mtime, status.st_size
