"""GHCN-Daily's `.dly`: a line of fixed width for each month and element, with a value and three flags for each day."""

import re
from calendar import monthrange
from collections.abc import Iterator

from musim.errors import InputError
from musim.readers.grid import Grid, grid_of_rows
from musim.translations.text import Text

LINE = re.compile(r"([A-Z]{2}[A-Z0-9-]{9})(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z0-9*]{3})(?=[ \d-]{4}\d)")
_DAY_WIDTH, _VALUE_WIDTH, _DAYS = 8, 5, 31


def grid(text: str, file: str) -> Grid:
    """The file as the rows of GHCN's other form: station, date, element, value and three flags."""
    return grid_of_rows(file, _rows(text, file))


def _rows(text: str, file: str) -> Iterator[list[str]]:
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        head = LINE.match(line)
        if not head or len(line) < head.end() + (_DAYS - 1) * _DAY_WIDTH + _VALUE_WIDTH:
            raise InputError.of(Text("common.at_line", file=file, line=number), "readers.line_cut_short")
        station, year, month, element = head.groups()
        for day in range(monthrange(int(year), int(month))[1]):
            cell = line[head.end() + day * _DAY_WIDTH :][:_DAY_WIDTH].ljust(_DAY_WIDTH)
            yield [station, f"{year}{month}{day + 1:02d}", element, cell[:_VALUE_WIDTH], *cell[_VALUE_WIDTH:]]
