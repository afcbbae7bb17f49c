"""Cells to times. Whether the day or the month comes first is decided by the whole column."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from musim.errors import InputError
from musim.readers.context import Context, ReadError, quoted
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.numbers import whole_number
from musim.readers.words import folded
from musim.translations.text import Text


class Stamp(NamedTuple):
    """The parts of a time that a cell gives; 0 is not given. If `either_order`, month and day may be swapped."""

    year: int = 0
    month: int = 0
    dasarian: int = 0
    day: int = 0
    either_order: bool = False
    short_year: bool = False


YEAR, MONTH, DASARIAN, DAY, _EITHER_ORDER, _SHORT_YEAR = range(6)
YEARS = range(1700, 2201)
_MISTYPED_YEARS = range(1000, 10_000)  # 1020-04 still marks a row of data, which is then left out and reported
_MONTH_NAMES = (
    "januari january jan djanuari",
    "februari february feb pebruari peb febuari febr pebr",
    "maret march mar mrt",
    "april apr",
    "mei may",
    "juni june jun",
    "juli july jul",
    "agustus august aug agu ags agt agus agust agst augustus",
    "september sep sept",
    "oktober october okt oct",
    "november nov nopember nop",
    "desember december des dec",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAYS = "senin selasa rabu kamis jumat sabtu minggu monday tuesday wednesday thursday friday saturday sunday"
_DASARIAN_WORDS = {"dasarian", "das", "dekade", "dekad", "dek"}
_FILLERS = {*_WEEKDAYS.split(), "bulan", "bln", "tahun", "thn", "th", "tanggal", "tgl", "ke", *_DASARIAN_WORDS}
_ROMAN = {"i": 1, "ii": 2, "iii": 3}
_CLOCK = re.compile(r"(?<=\d)(?:t|_|,? +)(\d{1,2}(?::\d\d.*|\.\d\d(?:\.\d\d)?(?: ?[a-z]+)?))$", re.IGNORECASE)
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[T_ ]?([0-2]\d)([0-5]\d)?([0-5]\d)?")
_EXCEL_TIME = re.compile(r"[2-5]\d{4}[.,]\d+")  # days since 1900, from 1954 to 2064
_UNIX_TIME = re.compile(r"1[0-8]\d{8}")  # from 2001 to 2030
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/m ]|\.(?=\d\d|\d\.))(\d\d?)(?:[-/. ](\d\d?))?")
_YEAR_LAST = re.compile(r"(?:(\d\d?)[-/. ])?(\d\d?)[-/. ](\d{4}|\d\d)")
_LOCAL_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d[T ]1[567]:00(:00(\.0+)?)? ?(Z|UTC|\+0?0:?00)")
_EXCEL_EPOCH = date(1899, 12, 30)


def split_clock(text: str) -> tuple[str, str]:
    """A cell's date, and its time of day with any zone, which is empty if it has none."""
    if text[13:14] == ":" and text[10] in " Tt" and text[9].isdecimal():  # the usual form, and so the quick one
        return text[:10], text[11:]
    if text[5:6] in (".", ",") and _EXCEL_TIME.fullmatch(text):
        day, seconds = divmod(round(float(text.replace(",", ".")) * 86_400), 86_400)
        return str(day), str(timedelta(seconds=seconds))
    if len(text) < 10:
        return text, ""
    if clock := _CLOCK.search(text):
        return text[: clock.start()], clock[1]
    if compact := _COMPACT.fullmatch(text):
        return compact[1], ":".join(compact.groups("00")[1:])
    if _UNIX_TIME.fullmatch(text):
        time = datetime.fromtimestamp(int(text), UTC)
        return f"{time:%Y-%m-%d}", f"{time:%H:%M:%S}Z"
    return text, ""


@lru_cache(maxsize=100_000)
def stamp_of(text: str, role: str = "period") -> Stamp | None:
    """What a cell says under a heading of that role, which settles what a bare number is."""
    text = split_clock(folded(text))[0].strip("'*")
    if role == "year":
        text = re.sub(r"^([12])[., ](?=\d{3}$)", r"\1", text)  # formatted like an amount
    if (number := whole_number(text)) is not None:
        return _of_number(number, role)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part or 0) for part in match.groups())
        is_year = year in YEARS or (year in _MISTYPED_YEARS and "." not in text and month <= 12)
        return Stamp(year, month, 0, day) if is_year and month and (day or not match[3]) else None
    if (match := _YEAR_LAST.fullmatch(text)) and (match[1] or len(match[3]) == 4):
        day, month, year = int(match[1] or 0), int(match[2]), _full_year(match[3])
        sound = (
            (year in YEARS or (year in _MISTYPED_YEARS and (day or "." not in text)))
            and month
            and (day or not match[1])
        )
        return Stamp(year, month, 0, day, day > 0, len(match[3]) == 2) if sound else None
    return _of_words(re.findall(r"[^\W\d_]+|\d+", text), role) if len(text) < 50 else None


def _of_number(number: int, role: str) -> Stamp | None:
    if role == "day of year":
        return Stamp(day=number) if 1 <= number <= 366 else None
    if role == "dasarian" and 1 <= number <= 36:
        return Stamp(dasarian=number)
    if role == "month" and 1 <= number <= 12:
        return Stamp(month=number)
    if role == "date" and 1 <= number <= 31:
        return Stamp(day=number)
    if number in YEARS:
        return Stamp(number)
    if role == "year":
        return Stamp(number) if number in _MISTYPED_YEARS else None
    if 10_000 <= number < 80_000:
        day = _EXCEL_EPOCH + timedelta(number)
        return Stamp(day.year, day.month, 0, day.day)
    digits = str(number)
    return stamp_of(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}".rstrip("-")) if len(digits) in (6, 8) else None


def _of_words(found: list[str], role: str) -> Stamp | None:
    """The time in words such as `17 Agustus 2024`, `Jan-24`, `2024 Mei`, `Peb II` or `Dasarian 3`."""
    is_dasarian = role == "dasarian" or not _DASARIAN_WORDS.isdisjoint(found)
    is_labelled = not _FILLERS.isdisjoint(found) or any(len(word) == 4 for word in found)  # not a column number: (2)
    found = [word for word in found if word not in _FILLERS]
    months = list({MONTHS[word] for word in found if word in MONTHS})
    thirds = [word for word in found if word in _ROMAN or (is_dasarian and word in ("1", "2", "3"))]
    numbers = [word for word in found if word.isdecimal() and word not in thirds]
    if not found or len(months) > 1 or len(thirds) > 1 or not set(found) <= {*MONTHS, *thirds, *numbers}:
        return None
    if not months and not thirds:
        alone = is_labelled and len(numbers) == 1 and len(numbers[0]) <= 4
        return _of_number(int(numbers[0]), "dasarian" if is_dasarian else role) if alone else None
    stamp = Stamp(0, sum(months), sum(_ROMAN.get(word) or int(word) for word in thirds))
    if role == "month" and found[:1] == numbers and int(numbers[0]) == stamp.month:  # a numbered list: 2. Februari
        return stamp
    if len(numbers) == 2 and len(numbers[0]) == 4:
        numbers.reverse()
    if len(numbers) == 2 or (found[:1] == numbers and len(numbers[0]) <= 2):
        stamp = stamp._replace(day=min(int(numbers.pop(0)), 99) or 99)
    if not numbers:
        return stamp
    sound = len(numbers) == 1 and len(numbers[0]) in (2, 4) and _full_year(numbers[0]) in _MISTYPED_YEARS
    return stamp._replace(year=_full_year(numbers[0]), short_year=len(numbers[0]) == 2) if sound else None


def _full_year(digits: str) -> int:
    """The year that two or four digits stand for.

    Two digits are read as Excel does, 00 to 29 in this century, and further as the years pass.
    """
    if len(digits) > 2:
        return int(digits)
    return int(digits) + (2000 if int(digits) <= max(29, date.today().year - 1999) else 1900)


def column_times(grid: Grid, rows: AnyIntegers, column: int, role: str, context: Context) -> AnyIntegers:
    """For each row its year, month, dasarian and day: all 0 where the cell is no time."""
    cells, positions = grid.distinct(rows, column)
    texts = [as_text(cell) for cell in cells]
    if not context.options.time_zone and _are_local_midnights(texts):
        context.warn(grid.place(), Text("readers.midnights_in_utc"))
        texts = [_next_day(text) if _LOCAL_MIDNIGHT.fullmatch(text) else text for text in texts]
    # A logger repeats each date many times, and it is parsed once.
    days, dates = pd.factorize(np.array([split_clock(text)[0] for text in texts], dtype=object))
    texts, positions = dates.tolist(), days[positions]
    stamps = np.array([stamp_of(text, role) or Stamp() for text in texts], dtype=np.int16).reshape(-1, 6)

    def place(index: int) -> str:
        return grid.place(int(rows[np.argmax(positions == index)]), column)

    short = np.flatnonzero(stamps[:, _SHORT_YEAR])
    changes = (np.diff(stamps[short, :4], axis=0) != 0).sum(axis=0)
    if changes[YEAR] > 2 * changes[MONTH:].sum() + 2:
        raise InputError.of(place(short[0]), "readers.year_or_day", text=quoted(texts[short[0]]))
    unsure = np.flatnonzero(stamps[:, _EITHER_ORDER])
    if len(unsure):
        order = context.options.date_order or _order(stamps[unsure], role) or context.usual_order
        if order == "both":
            odd = min(unsure[stamps[unsure, DAY] > 12], unsure[stamps[unsure, MONTH] > 12], key=len)[0]
            raise InputError.of(place(odd), "readers.both_orders", text=quoted(texts[odd]))
        if order is None:
            example = unsure[np.argmax(stamps[unsure, DAY] != stamps[unsure, MONTH])]
            fault = ReadError.of(place(example), "readers.either_order", text=quoted(texts[example]))
            raise fault.settled_by(date_order="dmy")
        if order == "mdy":
            _swap(stamps, unsure)
        context.explain(Text("explain.day_first" if order == "dmy" else "explain.month_first"))
        if _undo_excel_swap(stamps):
            context.warn(grid.place(), Text("readers.swap_undone"))
    return stamps[positions, :4]


def _are_local_midnights(texts: list[str]) -> bool:
    """Whether every time is a midnight of Indonesia, written in UTC."""
    if not any(map(_LOCAL_MIDNIGHT.fullmatch, texts[:5])):
        return False
    return all(_LOCAL_MIDNIGHT.fullmatch(text) for text in texts if split_clock(text)[1])


def _next_day(text: str) -> str:
    try:
        return str(date.fromisoformat(text[:10]) + timedelta(1))
    except (ValueError, OverflowError):
        return text


def _swap(stamps: AnyIntegers, chosen: AnyIntegers) -> None:
    stamps[chosen, MONTH], stamps[chosen, DAY] = stamps[chosen, DAY], stamps[chosen, MONTH]


def _order(stamps: AnyIntegers, role: str) -> str | None:
    first, second = stamps[:, DAY], stamps[:, MONTH]
    day_first, month_first = ((first > 12) & (second <= 12)).any(), ((second > 12) & (first <= 12)).any()
    if day_first or month_first:
        return "both" if day_first and month_first else "dmy" if day_first else "mdy"
    if (first == second).all():
        return "dmy"
    # The first of every month, year after year, cannot be the first twelve days of each January.
    if role == "month" or (len(stamps) > 12 and len(set(stamps[:, YEAR])) > 1):
        return "dmy" if (first == 1).all() else "mdy" if (second == 1).all() else None
    return None


def _undo_excel_swap(stamps: AnyIntegers) -> bool:
    """Put back days and months that a spreadsheet swapped, and say whether it had.

    Excel in the other locale turns 02/03 into a real date, the wrong one, and leaves 13/03 as text.
    """
    dated = stamps[:, DAY] > 0
    text, real = dated & (stamps[:, _EITHER_ORDER] > 0), np.flatnonzero(dated & (stamps[:, _EITHER_ORDER] == 0))
    if not len(real) or (stamps[text, DAY] <= 12).any() or (stamps[real, DAY] > 12).any():
        return False

    def distance() -> int:
        return int(np.abs(np.diff(stamps[dated, :4].astype(np.int64) @ [372, 31, 0, 1])).sum())

    before = distance()
    _swap(stamps, real)
    if distance() < before:
        return True
    _swap(stamps, real)
    return False
