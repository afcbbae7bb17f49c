"""The store's format version, and the way from an older one to the present."""

import json
from collections.abc import Callable
from pathlib import Path

from musim.disk import write_whole
from musim.translations.text import Text
from storage.catalog import last_run
from storage.errors import NewerFormatError, damage

FORMAT = 2
FORMAT_FILE = "format.json"
# Format 2 only adds tables and columns. It has a number because Musim 0.1 would count a withdrawn file's values.
OLDEST_READ_AS_IT_IS = 1

# MIGRATIONS[n] turns format n into n + 1, if that takes more than a new stamp. It may be killed and started again, so
# it must be safe to repeat.
MIGRATIONS: dict[int, Callable[[Path], None]] = {}


def format_of(root: Path) -> int:
    """The store's format; the present one for a store that does not exist yet. A newer one is refused."""
    path = root / FORMAT_FILE
    if not path.exists() and not last_run(root):
        return FORMAT
    try:
        version = int(json.loads(path.read_bytes())["format"])
    except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
        raise damage(path, Text("store.no_format")) from error
    if version > FORMAT:
        raise NewerFormatError.of(str(root), "store.newer_format", version=version, known=FORMAT)
    if version < 1:
        raise damage(path, Text("store.unknown_format", version=version))
    return version


def bring_up_to_date(root: Path) -> None:
    """Stamp a new store, or migrate an older one. The caller holds the lock."""
    for version in range(format_of(root), FORMAT):
        if version in MIGRATIONS:
            MIGRATIONS[version](root)
        stamp(root, version + 1)
    if not (root / FORMAT_FILE).exists():
        stamp(root, FORMAT)


def stamp(root: Path, version: int) -> None:
    """Write down the store's format."""
    write_whole(root / FORMAT_FILE, json.dumps({"format": version}).encode())
