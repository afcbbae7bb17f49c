"""Values that are not taken because of their date, and when sending them again lets them in."""

from datetime import date, timedelta

import pandas as pd

from musim.translations.text import Text

_WITHIN_A_DAY = ("day", "reading")


def is_future(rows: pd.DataFrame, day: date) -> "pd.Series[bool]":
    """Which rows are dated after that day, or are of a longer period that had not ended by it.

    The total of an unfinished period would pass for a whole one.
    """
    now = pd.Timestamp(day)
    dasarian = now.replace(day=min((day.day - 1) // 10, 2) * 10 + 1)
    firsts = dict.fromkeys(_WITHIN_A_DAY, now + pd.Timedelta(days=1)) | {"dasarian": dasarian}
    future = pd.Series(False, index=rows.index)
    for resolution, first in (firsts | {"month": now.replace(day=1)}).items():
        future |= (rows["resolution"] == resolution) & (rows["start"] >= first)
    return future


def day_of_resending(aside: pd.DataFrame, came: date, today: date, *, sent_again: bool) -> date | None:
    """The day by which to judge an unchanged file anew, if that lets in any of the values that were set `aside`.

    Sending it again vouches for the month in which it first `came`, and no later one: a mistyped year must not slip
    in because a backup gave the file a new time. A total that came on the last day of its period needs no vouching.
    """
    if sent_again:
        day = min(today, (came.replace(day=1) + timedelta(days=31)).replace(day=1))
    else:
        day, aside = min(today, came + timedelta(days=1)), aside[~aside["resolution"].isin(_WITHIN_A_DAY)]
    return day if (is_future(aside, came) & ~is_future(aside, day)).any() else None


def future_warning(file: str, rows: pd.DataFrame) -> Text:
    """What to tell of the values that a file dates in the future."""
    return Text("ingest.set_aside", file=file, count=len(rows), first=_first(rows))


def overdue_warning(file: str, rows: pd.DataFrame, came: date) -> Text:
    """What to tell of values that were set aside, and whose time has come since."""
    return Text("ingest.still_set_aside", file=file, count=len(rows), first=_first(rows), day=str(came))


def _first(rows: pd.DataFrame) -> str:
    first = rows.sort_values("start").iloc[0]
    when = f"{first['start']:%Y-%m-%d}" if first["resolution"] in _WITHIN_A_DAY else first["period"]
    return f"{first['station']} {first['variable']} {when}"
