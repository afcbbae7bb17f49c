"""A logger's readings, reduced for the store: whole days become days, and the others stay readings.

A file's first and last day stay readings too, so that the next file can complete them.
"""

from typing import cast

import numpy as np
import pandas as pd

from musim.arrays import Integers
from musim.readers import running_counts
from musim.readers.context import Context, ReadError, quoted
from musim.readers.observations import flagged, stacked
from musim.readers.table import constant, relabelled
from musim.subdaily import COUNT, DAY_MINUTES, MISSING_HOURS, RUNNING, Readings, adds_up, to_days
from musim.translations.text import Text
from musim.variables import Variable

RATE = "rate"  # the flag of a reading that is an amount per day, until its interval is known
_FEWEST_GAPS = 20  # between a month's readings, for the month to show an interval of its own: a judgement
_HIGHEST_LEAP = 5  # metres that no flood or tide rises and falls again within two hours: a judgement


def reduced(frames: dict[str, pd.DataFrame], place: str, context: Context) -> dict[str, pd.DataFrame]:
    """Each variable's frame with its readings reduced. Hourly temperatures also give the day's extremes."""
    result = dict(frames)
    for name, frame in frames.items():
        if not (is_reading := frame["resolution"].array == "reading").any():
            continue
        rows = _possible(_with_intervals(frame[is_reading], context), context.variables[name], place, context)
        if name == "water_level":
            rows = _without_spikes(rows, place, context)
        if name == "rainfall" and len(rows):
            rows = stacked([_as_amounts(own, place, context) for _, own in rows.groupby("station")])
        result[name] = stacked([frame[~is_reading], _days(rows, place, context)])
        for extreme in ("temp_max", "temp_min") if name == "temp_mean" else ():
            often = rows[rows["days"] <= 60]
            if len(often) and (extreme not in frames or frames[extreme]["value"].isna().all()):
                result[extreme] = _days(often.assign(variable=constant(extreme, len(often))), None, context)
    return {name: frame for name, frame in result.items() if len(frame)}


def _seconds(rows: pd.DataFrame) -> Integers:
    return np.asarray(rows["start"].to_numpy().view(np.int64))


def _with_intervals(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows that have a value, with the minutes between readings as `days`.

    That is the lower quartile of the gaps, so that neither an outage nor a stray reading changes it. With too few
    values to show it, the rows without one count too.
    """

    def interval(own: pd.DataFrame, by_month: bool, fewest: int) -> "pd.Series[float]":
        keys = [own["station"], *([own["start"].to_numpy().astype("datetime64[M]")] if by_month else [])]
        gaps = own["start"].groupby(own["station"]).diff().dt.total_seconds().groupby(keys)
        quartile: pd.Series[float] = gaps.transform("quantile", 0.25, interpolation="lower")
        return quartile.where(gaps.transform("count") >= fewest)

    rows = rows.reset_index(drop=True)
    valued = rows[rows["value"].notna()]
    seconds = interval(valued, True, _FEWEST_GAPS)
    if seconds.hasnans:
        seconds = seconds.fillna(interval(valued, False, 4)).fillna(interval(rows, False, 1)).fillna(60)
    minutes = DAY_MINUTES if context.options.resolution == "day" else (seconds / 60).round().clip(1, DAY_MINUTES)
    return valued.assign(days=minutes).astype({"days": np.int16})


def _possible(rows: pd.DataFrame, variable: Variable, place: str, context: Context) -> pd.DataFrame:
    """The rows without readings that cannot be true, which a day's mean would hide. Rates and counts have no limit."""
    low, high = variable.possible_in("day")
    wrong = (rows["value"] < low) | ((rows["value"] > high) & ~rows["flag"].isin([RATE, RUNNING]))
    return _left_out(rows, wrong, "readers.impossible_readings", place, context)


def _without_spikes(rows: pd.DataFrame, place: str, context: Context) -> pd.DataFrame:
    """The levels without one or two readings that leap from those around them, as a sensor's lost echo does."""
    around = rows.groupby("station")["value"].transform(lambda own: own.rolling(5, 3, center=True).median())
    wrong = ((rows["value"] - around).abs() > _HIGHEST_LEAP) & (rows["days"] <= 60)
    return _left_out(rows, wrong, "readers.spikes", place, context)


def _left_out(rows: pd.DataFrame, wrong: "pd.Series[bool]", key: str, place: str, context: Context) -> pd.DataFrame:
    if not wrong.any():
        return rows
    first = rows[wrong].iloc[0]
    said = {"variable": first["variable"], "value": first["value"], "time": str(first["start"])[:16]}
    context.warn(place, Text(key, count=wrong.sum(), **said))
    return rows[~wrong]


def _as_amounts(rows: pd.DataFrame, place: str, context: Context) -> pd.DataFrame:
    """One station's rain as the amount in each interval."""
    time, value, minutes = _seconds(rows), rows["value"].to_numpy(), float(rows["days"].median())
    said = {word for flag in rows["flag"].unique() for word in flag.split(";")}
    kind = "interval" if minutes >= DAY_MINUTES / 2 and context.options.resolution != "day" else None
    kind = (
        context.options.rain or (RUNNING if RUNNING in said else kind) or running_counts.kind_of(time, value, minutes)
    )
    if not context.options.rain and RATE not in said and running_counts.is_last_hours_rain(value, minutes):
        raise ReadError.of(place, "readers.last_hours_rain")
    if kind is None and RATE not in said:
        raise ReadError.of(place, "readers.count_or_amounts").settled_by(rain=running_counts.likelier_kind(value))
    context.explain(Text("explain.running_count" if kind == RUNNING else "explain.amounts"))
    labels = [";".join(w for w in flag.split(";") if w not in (RATE, RUNNING)) for flag in rows["flag"].cat.categories]
    rows = rows.assign(flag=relabelled(cast(pd.Categorical, rows["flag"].array).codes, labels))
    if kind != RUNNING:
        return rows.assign(value=rows["value"] * rows["days"] / DAY_MINUTES) if RATE in said else rows
    rises = flagged(rows.assign(value=running_counts.rises(time, value, minutes)), RUNNING)
    ends = rows.iloc[[0, -1] if len(rows) > 1 and rises["value"].hasnans else [-1]]
    ends = flagged(ends.assign(start=ends["start"] + np.timedelta64(1, "s")), COUNT)
    return stacked([rises[rises["value"].notna()], ends]).sort_values("start", kind="stable")


def _days(rows: pd.DataFrame, place: str | None, context: Context) -> pd.DataFrame:
    """Whole days as days, and the readings of the others. With a `place`, a logger that is often silent is reported."""
    if rows.empty:
        return rows
    variable, time = context.variables[rows["variable"].iloc[0]], _seconds(rows)
    station, flags = np.asarray(rows["station"].cat.codes, dtype=np.int64), cast(pd.Categorical, rows["flag"].array)
    is_running, is_count = (
        np.array([w in each.split(";") for each in flags.categories])[flags.codes] for w in (RUNNING, COUNT)
    )
    readings = Readings(station, time, rows["value"].to_numpy(), rows["days"].to_numpy(np.int64), is_running, is_count)
    heads, value, is_whole = to_days(readings, variable)
    is_inner = (np.diff(station[heads], prepend=-1) == 0) & (np.diff(station[heads], append=-1) == 0)
    days = rows.take(heads).assign(value=value, days=np.int16(1))
    days = days.assign(
        start=days["start"].dt.normalize(), resolution=days["resolution"].where(days["days"] == 0, "day")
    )
    if place is not None:
        context.explain(Text("explain.readings", variable=variable.name, minutes=int(rows["days"].median())))
        _warn_if_often_silent(days[is_inner], variable, place, context)
    done = is_whole & is_inner
    labels = [";".join(word for word in each.split(";") if word != RUNNING) for each in flags.categories]
    whole = days[done].assign(flag=relabelled(flags.codes[heads[done]], labels))
    return stacked([whole, _silent_month_ends(days), rows[~np.repeat(done, np.diff(heads, append=len(rows)))]])


def _silent_month_ends(days: pd.DataFrame) -> pd.DataFrame:
    """An empty row for each month's last day that the logger passed in silence, to show that the month has ended."""
    end = days["start"] + pd.offsets.MonthEnd(0)
    is_silent = (end > days["start"]) & (days.groupby("station")["start"].shift(-1) > end)
    ends = days[is_silent].assign(start=end[is_silent].astype("datetime64[s]"), value=np.nan, days=np.int16(0))
    return ends.assign(flag=constant(MISSING_HOURS, len(ends)))


def _warn_if_often_silent(days: pd.DataFrame, variable: Variable, place: str, context: Context) -> None:
    for station, own in days.groupby("station")["value"]:
        if own.isna().mean() > 0.5:
            has_no_cycle = variable.name in ("water_level", "discharge")
            hint = Text("readers.mean_of_visits", how=context.how(resolution="day")) if has_no_cycle else ""
            series = f"{quoted(str(station))} {variable.name}" if station else variable.name
            said = {"series": series, "count": own.isna().sum(), "days": len(own), "hint": hint}
            context.warn(place, Text("readers.few_intervals" if adds_up(variable) else "readers.few_hours", **said))
