"""The months that guidance is for, as `musim.periods.month_number` counts them."""

import re
from pathlib import PurePosixPath

import numpy as np

from musim.arrays import Floats, Integers
from musim.errors import InputError
from musim.readers.dates import stamp_of

_INITIALS = "JFMAMJJASONDJF"
_RANGE = re.compile(r"(\d{4})-(\d\d)(?:-\d\d)? ?/ ?(?:(\d{4})-)?(\d\d)(?:-\d\d)?")
_SEASON = re.compile(r"([A-Z]{3})[ _-]?(\d{4})(?:/\d+)?|(\d{4})[ _-]?([A-Z]{3})")
_IN_NAME = re.compile(r"(origin|start|init)[ _-]?(\d{4})[ ._-]?(0[1-9]|1[0-2])", re.IGNORECASE)


def span_of(text: str) -> tuple[int, int] | None:
    """The first month and the number of months in `2024-10`, `Okt 2024`, `2024-10/12` or `OND 2024`.

    The year of a season is that of its first month.

    >>> [span_of(text) for text in ("2024-12/2025-02", "DJF 2024")] == [(2024 * 12 + 11, 3)] * 2
    True
    """
    if match := _RANGE.fullmatch(text):
        year, first, last = int(match[1]), int(match[2]), int(match[4])
        return year * 12 + first - 1, (
            (int(match[3]) - year) * 12 + last - first if match[3] else (last - first) % 12
        ) + 1
    if (match := _SEASON.fullmatch(text)) and (initials := match[1] or match[4]) in _INITIALS:
        return int(match[2] or match[3]) * 12 + _INITIALS.index(initials), 3
    stamp = stamp_of(text)
    is_month = stamp and stamp.year and 1 <= stamp.month <= 12 and not stamp.either_order and not stamp.dasarian
    return (stamp.year * 12 + stamp.month - 1, 1) if stamp and is_month else None


def has_either_year(text: str) -> bool:
    """Whether a period is a season over New Year with only one of its years, like `DJF 2024`."""
    return bool((match := _SEASON.fullmatch(text)) and (match[1] or match[4]) in ("NDJ", "DJF") and "/" not in text)


def months_ahead(leads: Floats, months: Integers | int, place: str, *, from_one: bool) -> Integers:
    """Each lead's first month, counted from the origin, for periods of that many months.

    The IRI gives the middle of the period, so that 0.5 is the month of the start. Whole leads count that month as 0
    if there is a lead 0. Others could count it as 0 or as 1, and are refused unless they are known to be `from_one`.
    """
    if ((leads - months / 2) % 1 == 0).all():
        return np.asarray(leads - months / 2 + 1).astype(np.int64)
    if (leads % 1 != 0).any() or not (from_one or leads.min() == 0):
        raise InputError.of(place, "guidance_files.unclear_leads", first=leads.min())
    return np.asarray(leads + (leads.min() == 0)).astype(np.int64)


def origin_in_name(filename: str) -> int | None:
    """The origin in a name such as `ecmwf_origin_2024-08.csv` or `ecmwf_start_2024-09.csv`."""
    match = _IN_NAME.search(PurePosixPath(filename.replace("\\", "/")).name)
    return int(match[2]) * 12 + int(match[3]) - 1 - (match[1].casefold() != "origin") if match else None
