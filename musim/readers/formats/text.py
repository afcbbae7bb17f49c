"""CSV and other separated text, in the encodings and with the separators that people save."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from musim.errors import InputError
from musim.readers.context import Context
from musim.readers.grid import Grid, grid_of_rows
from musim.readers.size_limits import MAX_CELLS, check_limit
from musim.translations.text import Text

STRAY_BYTES = "musim-windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_CODE_PAGES = ["cp1251", "cp1256", "gbk", "cp932", "cp949"]
_WHOLE_FIELD = re.compile(r"[^;\t|,]*|[-\d., ]*")
_SAMPLE_LINES = 300  # lines from which the separator is told: a judgement


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode stray bytes as cp1252. Indonesian Windows writes cp1252, and edited files mix it with UTF-8."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def encoding_of(data: bytes, file: str, context: Context) -> str:
    """A text file's encoding: by its byte-order mark, the user's word, or its bytes."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    if context.options.encoding:
        return context.options.encoding
    start = data[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.4 * len(start):
            return name
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 0.05 * len(start):
        raise InputError.of(file, "readers.not_text")
    sample = data[:1_000_000]
    if re.search("[\udc80-\udcff]{4}|([\udc80-\udcff].?){5}", sample.decode("utf-8", errors="surrogateescape")):
        return _other_code_page(sample, file, context)
    return "utf-8"


def _other_code_page(sample: bytes, file: str, context: Context) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    name = best.encoding if best else "cp1252"
    context.warn(file, Text("readers.code_page", name=name, how=context.how(encoding="cp1252")))
    return name


def grid(data: bytes, file: str, encoding: str) -> Grid:
    """The grid of a text file."""

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), encoding=encoding, errors=STRAY_BYTES, newline="")

    sample = [line[:20_000] for line in islice(lines(), _SAMPLE_LINES) if line.strip()]
    separator = _separator(sample)
    line_ends = max(data.count(b"\n"), data.count(b"\r"))
    check_limit(file, line_ends, MAX_CELLS // 4, Text("readers.lines"))
    check_limit(file, line_ends + data.count(separator.encode()), MAX_CELLS, Text("readers.cells"))
    rows = (line.split() for line in lines()) if separator == " " else _fields(lines(), separator, file)
    return replace(grid_of_rows(file, rows), separator=separator)


def _separator(sample: list[str]) -> str:
    """The separator that leaves most fields whole. A decimal comma or a semicolon in a remark does not mislead it."""
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?\s*', sample[0])):
        return declared[1]

    def whole_fields(separator: str) -> int:
        rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample)
        return sum(bool(_WHOLE_FIELD.fullmatch(field)) for row in rows if len(row) > 1 for field in row)

    if sample and all(re.fullmatch(r'"([^"]|"")*"\s*', line) for line in sample):
        return ","
    best = max("\t;|,", key=whole_fields)
    spaced = sum(best not in line and len(line.split()) > 1 and line.lstrip()[0].isdigit() for line in sample)
    return " " if spaced > len(sample) / 3 or not whole_fields(best) else best


def _fields(lines: io.TextIOWrapper, separator: str, file: str) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and any(_holds_rows(field, separator) for field in row):
                raise csv.Error
            line = reader.line_num
            yield row
    except csv.Error:
        raise InputError.of(Text("common.at_line", file=file, line=line + 1), "readers.open_quote") from None


def _holds_rows(field: str, separator: str) -> bool:
    later_lines = field.splitlines()[1:]
    return any(re.search(rf"\d{re.escape(separator)}\s*-?\d", line) for line in later_lines)
