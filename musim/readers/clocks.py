"""Times of day: in a table's rows, with their zones, or as the headings of its columns."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.readers.dates import DAY, MONTH, YEAR, split_clock
from musim.readers.grid import AnyIntegers, as_text
from musim.readers.numbers import whole_number
from musim.readers.table import Table
from musim.readers.words import folded, words
from musim.subdaily import DAY_SECONDS
from musim.translations.text import Text

_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wib": 7 * 3600, "wita": 8 * 3600, "wit": 9 * 3600}
_TIME = re.compile(
    r"(\d\d?)(?:[:.](\d\d?))?(?:[:.](\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?([a-z]*) ?(?:([+-])(\d\d?):?(\d\d)?)?"
)
_HOUR_HEADING = re.compile(
    r"(.*?)[ _(]*(jam|pukul|pkl\.?|hour|hr|\bh|\bx)?[ _]*(?<![\d:.])(\d\d?)(?:[:.](\d\d)(?::00)?)?"
    r"(?: ?- ?\d\d?(?:[:.]\d\d)?)? ?(?:wib|wita|wit|utc|z)?\)?"
)
_PARTS_OF_DAY = {"pagi": 7, "siang": 12, "sore": 17, "malam": 22}  # when a staff gauge is usually read
_SEVERAL_A_DAY = 1.5  # times per station and day from which a table is a logger's: a judgement


def with_clock(table: Table, times: AnyIntegers, stations: pd.Categorical) -> tuple[AnyIntegers, AnyIntegers | None]:
    """The rows' dates in the zone in which days are counted, and their seconds if the table has several a day."""
    seconds, offsets = _row_clocks(table) if times[:, DAY].all() else (None, None)
    if seconds is None or offsets is None:
        return times, None
    if seconds.max() == DAY_SECONDS:  # hours are numbered by their ends, so that 24:00 closes its own day
        seconds = np.maximum(seconds - 1, 0)
    options = table.context.options
    if options.time_zone and (options.written_in or np.isfinite(offsets).any()):
        times, seconds = _in_zone(times, seconds, offsets, options.written_in, options.time_zone)
        table.context.explain(Text("explain.zone", zone=options.time_zone))
    if not _are_readings(times, seconds, stations):
        return times, None
    if not options.time_zone and (offsets == 0).any():
        how = table.context.how(time_zone="Asia/Jakarta")
        table.context.warn(table.grid.place(), Text("readers.days_in_utc", how=how))
    return times, seconds


def _are_readings(times: AnyIntegers, seconds: AnyIntegers, stations: pd.Categorical) -> bool:
    """Whether a station has several times a day, or times as close as that, like a few on either side of midnight."""
    months = (times[:, YEAR].astype(np.int64) * 12 + times[:, MONTH] - 1 - 1970 * 12).astype("datetime64[M]")
    days = stations.codes.astype(np.int64) * 10**7 + months.astype("datetime64[D]").astype(np.int64) + times[:, DAY]
    moments = np.unique(days * DAY_SECONDS + seconds)
    are_close = len(moments) > 1 and np.median(np.diff(moments)) < DAY_SECONDS / 2
    return bool(are_close or len(moments) >= _SEVERAL_A_DAY * len(pd.unique(days)))


def _row_clocks(table: Table) -> tuple[AnyIntegers | None, Floats | None]:
    """Each row's seconds since midnight, and its zone's seconds east of UTC (NaN if not stated); None for no clock."""
    for role in ("hour", "date", "period"):
        for column in table.columns(role):
            cells, positions = table.grid.distinct(table.rows, column)
            texts = [as_text(cell) for cell in cells]
            clocks = [split_clock(text)[1] or (text if role == "hour" or ":" in text[:3] else "") for text in texts]
            codes, distinct = pd.factorize(np.array(clocks, dtype=object))
            parsed = [_clock(text, in_hundreds=any(len(each) == 4 for each in clocks[:50])) for text in distinct]
            if not any(parsed) or sum(each is None for each in parsed) > 1 + len(parsed) / 5:
                continue
            seconds, offsets = np.array([each or (0, np.nan) for each in parsed])[codes[positions]].T
            stated = next((_ZONES[word] for word in words(table.headings[column].text) if word in _ZONES), np.nan)
            return seconds.astype(np.int64) + _minutes(table), np.where(np.isnan(offsets), stated, offsets)
    return None, None


def _minutes(table: Table) -> AnyIntegers | int:
    """The seconds that a column of minutes adds."""
    if (column := table.column("minute")) is None:
        return 0
    cells, positions = table.grid.distinct(table.rows, column)
    return np.asarray(60 * np.array([(whole_number(as_text(cell)) or 0) % 60 for cell in cells])[positions])


def _clock(text: str, *, in_hundreds: bool) -> tuple[int, float] | None:
    """The seconds and the zone's offset in `07:10`, `7.10 WIB`, `7:10 PM`, `07:10:00+07:00`, `0710` or `7`."""
    if text.isdecimal() and (in_hundreds or len(text) > 2):
        text = f"{int(text) // 100}:{int(text) % 100:02d}"
    if not (match := _TIME.fullmatch(folded(text))):
        return None
    hour, minute, second, half, zone, sign, east, east_minutes = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    # A spreadsheet keeps 7.30 as the number 7.3.
    seconds = hours * 3600 + int(minute.ljust(2, "0")) * 60 + int(second or 0)
    offset = int(f"{sign}1") * (int(east) * 3600 + int(east_minutes or 0) * 60) if sign else _ZONES.get(zone, np.nan)
    return (seconds, offset) if seconds <= DAY_SECONDS else None


def _in_zone(
    times: AnyIntegers, seconds: AnyIntegers, offsets: Floats, written_in: str | None, zone: str
) -> tuple[AnyIntegers, AnyIntegers]:
    """The dates and seconds by another zone's clock. A date that does not exist stays, to be reported."""
    parts = pd.DataFrame({"year": times[:, YEAR], "month": times[:, MONTH], "day": times[:, DAY]}, dtype="int64")
    written = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce")) + pd.to_timedelta(seconds, unit="s")
    stated = (written - pd.to_timedelta(offsets, unit="s")).tz_localize("UTC")
    assumed = written.tz_localize(written_in or zone, ambiguous="NaT", nonexistent="NaT").tz_convert("UTC")
    local = stated.where(stated.notna(), assumed).tz_convert(zone)
    found = np.column_stack([local.year, local.month, np.zeros(len(local)), local.day])
    clock = local.hour * 3600 + local.minute * 60 + local.second
    return np.where(np.asarray(local.isna())[:, None], times, found).astype(np.int16), np.where(
        local.isna(), seconds, clock
    ).astype(np.int64)


def hour_heading(text: str) -> tuple[str, int, bool] | None:
    """What else a heading such as `Suhu 07.00`, `X7` or `TMA pagi` says, its seconds, and whether it must be a time."""
    for word, hour in _PARTS_OF_DAY.items():
        if word in words(text):
            return re.sub(f"(?i){word}", "", text).strip(" _"), hour * 3600, True
    match = _HOUR_HEADING.fullmatch(folded(text))
    if not match or int(match[3]) > 24:
        return None
    is_time = bool(match[4]) or match[2] not in (None, "x", "h")
    return match[1], int(match[3]) * 3600 + int(match[4] or 0) * 60, is_time


def as_hours(seconds: list[int], *, are_times: bool) -> list[int] | None:
    """The seconds of a row of headings within the row's own day; None if they are mere numbers.

    Numbers are hours if they go evenly round the clock, or from morning to evening as an observer's visits do. A day
    that runs from 07:00 to 07:00, or from 1 to 24, is counted from its first column.
    """
    steps = {(later - earlier) % DAY_SECONDS for earlier, later in pairwise(seconds)}
    is_round = len(seconds) >= 4 and len(steps) == 1 and min(steps) * len(seconds) == DAY_SECONDS
    is_visits = len(seconds) <= 4 and 6 <= seconds[0] / 3600 <= 8 and 16 <= seconds[-1] / 3600 <= 19
    if len(set(seconds)) < max(len(seconds), 2) or not (are_times or is_round or is_visits):
        return None
    wraps = seconds != sorted(seconds) or seconds[-1] >= DAY_SECONDS
    return [(each - seconds[0]) % DAY_SECONDS for each in seconds] if wraps else seconds
