"""A port's log of landings: the rows of one day add up, and a day with no row had no landing."""

import numpy as np
import pandas as pd

from musim.readers.calendar import Days
from musim.readers.context import Context, quoted, some
from musim.readers.observations import keys_of, repeats, stacked
from musim.readers.table import Table, relabelled
from musim.translations.text import Text

LANDINGS = "fish_landings"
# Judgements. A log may miss the edge of its month by a weekend, or by as long as the port is known to lie idle, up
# to a holiday week at the start but only a long weekend at the end, where the month may simply not be over.
_WEEKEND, _LONGEST_LATE_START, _LONGEST_EARLY_END = 2, 6, 3
_LONGEST_CLOSURE = 183  # days; after a longer silence it is the log that is missing: a judgement
_FARTHEST_END, _FEWEST_GAPS = 21, 5  # days from a log's other dates, and the gaps that show it busy: judgements


def added_up(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The landings of each date, summed over its trips, vessels or species.

    With no column that names those, only days add up, and not if every repeat is the same: that is a pasted copy.
    """
    if frame.empty or frame["variable"].iloc[0] != LANDINGS:
        return frame
    if not table.columns("part"):
        _, counts, differ = repeats(frame)
        is_daily = (frame["resolution"] == "day").all()
        if is_daily and (counts > 1).any() and not differ.any():
            table.context.warn(table.grid.place(), Text("readers.equal_landings", count=(counts > 1).sum()))
        if not (is_daily and differ.any()):
            return frame
    table.context.explain(Text("explain.summed"))
    keys = keys_of(frame)
    total = frame["value"].groupby(keys).transform("sum", min_count=1)
    unreadable = (frame["flag"] == "unreadable").groupby(keys).transform("any")
    frame = frame.assign(value=total.mask(unreadable), days=frame["days"].groupby(keys).transform("max"))
    return frame[~unreadable | (frame["flag"] == "unreadable")]


def with_idle_days(frame: pd.DataFrame, place: str, context: Context, *, is_one_table: bool) -> pd.DataFrame:
    """The landings with 0 for each day that the log passes over, sorted by key.

    Idle days before the first row and after the last are only `blank`, so that they never displace another file's.
    A whole month with no row is idle only within one table: between sheets or files, one of those is missing.
    """
    daily = frame[frame["resolution"] == "day"]
    if daily.empty:
        return frame
    log = np.unique(daily["start"].to_numpy().astype("datetime64[D]"))
    log = _without_stray_ends(log, place, context)
    _warn_of_long_silence(log, place, context)
    idle = [_idle_days(own, log, place, context, is_one_table) for _, own in daily.groupby("station")]
    return repeats(stacked([frame, *idle]))[0]


def _without_stray_ends(log: Days, place: str, context: Context) -> Days:
    """A busy log's dates without a lone one far before or after them, since a mistyped date shows no day idle."""
    gaps = np.diff(log).astype(np.int64)
    if len(gaps) < _FEWEST_GAPS or np.median(gaps) > 7:
        return log
    is_stray = np.zeros(len(log), dtype=bool)
    is_stray[[0, -1]] = gaps[[0, -1]] > _FARTHEST_END
    if is_stray.any():
        context.warn(place, Text("readers.stray_landings", dates=some(list(map(str, log[is_stray])))))
    return log[~is_stray]


def _warn_of_long_silence(log: Days, place: str, context: Context) -> None:
    """Warn of a week or more with no row, in a log that is seldom idle. An empty month has its own warning."""
    gaps = np.diff(log).astype(np.int64)
    skips_no_month = np.diff(log.astype("datetime64[M]")).astype(np.int64) <= 1
    long = np.flatnonzero(skips_no_month & (gaps > max(7, 3 * np.median(gaps) if len(gaps) else 0)))
    if len(long):
        spans = some([f"{log[each] + 1}/{log[each + 1] - 1}" for each in long])
        context.warn(place, Text("readers.long_silence", spans=spans))


def _idle_days(own: pd.DataFrame, log: Days, place: str, context: Context, is_one_table: bool) -> pd.DataFrame:
    dates = own["start"].to_numpy().astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    days = np.arange(months[0].astype("datetime64[D]"), (months[-1] + 1).astype("datetime64[D]"))
    longest_idle = int(np.diff(log).astype(np.int64).max(initial=1)) - 1
    late, early = (np.clip(longest_idle, _WEEKEND, most) for most in (_LONGEST_LATE_START, _LONGEST_EARLY_END))
    # Within a month, a weekend at either end lets the log meet the one before or after it.
    first = days[0] if log[0] - late <= days[0] else log[0] - _WEEKEND
    last = days[-1] if log[-1] + early >= days[-1] else log[-1] + _WEEKEND
    days = days[(days >= first) & (days <= last) & ~np.isin(days, dates)]
    following = np.searchsorted(log, days).clip(1, len(log) - 1)
    is_hole = (log[following] - log[following - 1]).astype(np.int64) > _LONGEST_CLOSURE
    days = days[~(is_hole & (days > log[following - 1] + early) & (days < log[following] - late))]
    after = np.searchsorted(dates, days).clip(1, len(dates) - 1)
    silence = (dates[after] - dates[after - 1]).astype(np.int64)
    is_empty_month = ~np.isin(days.astype("datetime64[M]"), months)
    is_kept = ~is_empty_month | ((silence <= _LONGEST_CLOSURE) & is_one_table)
    if len(closed := np.unique(days[is_empty_month & is_kept].astype("datetime64[M]"))):
        station = quoted(own["station"].iloc[0])
        context.warn(place, Text("readers.idle_months", station=station, months=some(list(map(str, closed)))))
    days = days[is_kept]
    is_outside = (days < log[0]) | (days > log[-1])
    return own.take(np.zeros(len(days), dtype=np.int64)).assign(
        start=days.astype("datetime64[s]"),
        value=np.where(is_outside, np.nan, 0),
        flag=relabelled(is_outside.astype(np.int8), ["", "blank"]),
        days=(~is_outside).astype(np.int16),
    )
