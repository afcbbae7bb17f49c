"""The files that a user's paths stand for, and their bytes."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from musim.errors import InputError, system_reason
from musim.readers.formats.archive import is_clutter
from musim.readers.size_limits import MAX_FILE_BYTES, check_limit
from musim.translations.text import Text


def files_at(paths: Iterable[Path]) -> Iterator[Path]:
    """The files in the order given, and a folder's in order of name, without lock files and other clutter."""
    for path in paths:
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if each.is_file())
            yield from (each for each in inside if not is_clutter(each.relative_to(path).as_posix()))
        elif not path.name.startswith(("~$", ".~lock")):
            yield path


def content_of(path: Path) -> bytes:
    """A file's bytes. Raises InputError."""
    try:
        check_limit(str(path), path.stat().st_size, MAX_FILE_BYTES, Text("readers.bytes"))
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError.of(str(path), "reading.no_such_file") from None
    except OSError as error:
        raise InputError.of(str(path), "reading.cannot_open", reason=system_reason(error)) from None


def is_register(path: Path) -> bool:
    """Whether a file is named stations.csv and describes stations, having no column of values or dates."""
    if path.name.casefold() != "stations.csv":
        return False
    header = content_of(path)[:200].replace(b"\0", b"").lower().partition(b"\n")[0]
    return not any(word in header for word in (b"value", b"date", b"tanggal"))
