"""zip and gzip. Members are only ever read into memory, never written to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from musim.errors import InputError
from musim.readers.size_limits import MAX_MEMBERS, MAX_UNPACKED_BYTES, check_limit
from musim.translations.text import Text

_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_CLUTTER_NAMES = {"thumbs.db", "desktop.ini", "ehthumbs.db", "__macosx", "$recycle.bin"}
_CLUTTER_ENDINGS = (".part", ".partial", ".crdownload", ".download", ".tmp", ".filepart", ".lnk", "~")


def is_clutter(name: str) -> bool:
    """Whether a name or relative path is a lock file, a hidden file or a download that has not finished."""
    parts = PurePosixPath(name.replace("\\", "/").casefold()).parts
    hidden = any(part != ".." and (part.startswith((".", "~$")) or part in _CLUTTER_NAMES) for part in parts)
    return hidden or name.casefold().endswith(_CLUTTER_ENDINGS)


@contextmanager
def _sound(file: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError.of(file, "readers.damaged_file", detail=str(error)) from None


@contextmanager
def opened(data: bytes, file: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip file that is within the limits.

    The declared sizes can be trusted: zipfile never unpacks more than a member declares.
    """
    with _sound(file), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit(file, len(archive.infolist()), MAX_MEMBERS, Text("readers.members"))
        check_limit(
            file, sum(each.file_size for each in archive.infolist()), MAX_UNPACKED_BYTES, Text("readers.bytes_unpacked")
        )
        yield archive


def is_archive(data: bytes, file: str) -> bool:
    """Whether the bytes are a zip or gzip of files, and not a workbook."""
    if not data.startswith(b"PK"):
        return data.startswith(b"\x1f\x8b")
    with opened(data, file) as archive:
        return not _WORKBOOK_PARTS.intersection(archive.namelist())


def members(data: bytes, file: str) -> Iterator[tuple[str, bytes]]:
    """Each member's name and content, in order of name."""
    if not data.startswith(b"PK"):
        with _sound(file), gzip.open(io.BytesIO(data)) as stream:
            size = 0
            while chunk := stream.read(1 << 24):
                size += len(chunk)
                check_limit(file, size, MAX_UNPACKED_BYTES, Text("readers.bytes_or_more"))
            content = gzip.decompress(data)
        yield PurePosixPath(file).name.removesuffix(".gz"), content
        return
    with opened(data, file) as archive:
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            if not member.is_dir() and not is_clutter(member.filename):
                yield member.filename, archive.read(member)


def unpacked_size(data: bytes, file: str) -> int:
    """What a member will grow to, if it is a workbook or an archive itself."""
    if not data.startswith(b"PK"):
        return len(data)
    with opened(data, file) as archive:
        return sum(each.file_size for each in archive.infolist())
