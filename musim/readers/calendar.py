"""Years, months, dasarian and days to the periods they stand for."""

from typing import Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Mask
from musim.readers.context import Context
from musim.readers.dates import DASARIAN, DAY, MONTH, YEAR, YEARS
from musim.readers.grid import AnyIntegers

RESOLUTIONS = ("year", "month", "dasarian", "day", "reading")
YEARLY, MONTHLY, TEN_DAILY, DAILY, READING = range(5)
Days = npt.NDArray[np.datetime64]
Spacing = Literal["days", "dates", "months"]


class Periods(NamedTuple):
    """The first day, the resolution and the length in days of each value.

    `start` is NaT for a time that does not exist. `resolution` is a position in RESOLUTIONS.
    """

    start: Days
    resolution: AnyIntegers
    days: AnyIntegers

    def at(self, seconds: AnyIntegers | int) -> "Periods":
        """These days' readings, taken so many seconds after midnight."""
        start = self.start.astype("datetime64[s]") + np.asarray(seconds).astype("timedelta64[s]")
        return Periods(start, np.full_like(self.resolution, READING), self.days)


def periods_of(times: AnyIntegers, stations: pd.Categorical, spacing: Spacing, context: Context) -> Periods:
    """The period that each row of year, month, dasarian and day stands for.

    `spacing`: whether full dates are days, or may stand for longer periods (dates), probably months (months).
    """
    year, month, dasarian, day = (times[:, part].astype(np.int32) for part in (YEAR, MONTH, DASARIAN, DAY))
    months = ((year - 1970) * 12 + np.maximum(month, 1) - 1).astype("datetime64[M]")
    length = _length(months)
    sound = (
        (year >= YEARS.start)
        & (year < YEARS.stop)
        & (month <= 12)
        & (day <= length)
        & (dasarian <= 3)
        & ((month > 0) | (dasarian + day == 0))
    )
    resolution = np.select([day > 0, dasarian > 0, month > 0], [DAILY, TEN_DAILY, MONTHLY], YEARLY).astype(np.int8)
    dated = sound & (day > 0)
    if context.options.resolution:
        resolution[dated] = RESOLUTIONS.index(context.options.resolution)
    elif spacing != "days" and dated.any():
        resolution[dated] = _spacing(times[dated], (day == length)[dated], stations.codes[dated], spacing == "months")
    third = np.where(day > 0, np.minimum((day - 1) // 10, 2), dasarian - 1)
    offset = np.select([resolution == DAILY, resolution == TEN_DAILY], [day - 1, 10 * third], 0)
    months = np.where(resolution == YEARLY, months.astype("datetime64[Y]"), months)
    start = months.astype("datetime64[D]") + offset
    return Periods(np.where(sound, start, np.datetime64("NaT")), resolution, _days_covered(start, resolution))


def _spacing(times: AnyIntegers, is_last: Mask, stations: AnyIntegers, probably_months: bool) -> AnyIntegers:
    """The resolution that full dates stand for.

    Dates that all fall on the 1st, 11th and 21st stand for dasarian; likewise for months and years.
    """
    month, day = times[:, MONTH], times[:, DAY]
    patterns = [
        (YEARLY, 2, (month == 1) & (day == 1) & (not probably_months)),
        (YEARLY, 2, (month == 12) & is_last & (not probably_months)),
        *((MONTHLY, 1 if probably_months else 2, fits) for fits in (day == 1, is_last)),
        (MONTHLY, 1 if probably_months else 3, np.isin(day, (14, 15, 16))),
        (TEN_DAILY, 3, np.isin(day, (1, 11, 21))),
        (TEN_DAILY, 3, np.isin(day, (10, 20)) | is_last),
    ]
    dates = len(pd.unique(times.astype(np.int32) @ np.array([372, 31, 0, 1], dtype=np.int32)))
    months = len(pd.unique(times[:, YEAR].astype(np.int32) * 12 + month))
    for resolution, fewest, fits in patterns:
        if dates >= fewest and fits.all() and (resolution == TEN_DAILY or dates == months):
            return np.full(len(day), resolution)
    # A table may hold some stations by day, and others by month, each on a day of its own choosing.
    dated = pd.DataFrame({"station": stations, "month": times[:, YEAR].astype(np.int32) * 12 + month, "day": day})
    own = dated.assign(at_edge=(day == 1) | is_last).drop_duplicates().groupby("station")
    is_regular = own["at_edge"].all() | (own["day"].nunique() == 1)
    monthly = is_regular & (own["month"].nunique() == own.size()) & (own.size() >= 3)
    return np.where(np.isin(stations, monthly.index[monthly]), MONTHLY, DAILY)


def _length(months: Days) -> AnyIntegers:
    return np.asarray((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]"), dtype=np.int32)


def _days_covered(start: Days, resolution: AnyIntegers) -> AnyIntegers:
    if (resolution == DAILY).all():
        return np.ones(len(start), dtype=np.int16)
    month_end = ((start.astype("datetime64[M]") + 1).astype("datetime64[D]") - start).astype(np.int16)
    year_end = ((start.astype("datetime64[Y]") + 1).astype("datetime64[D]") - start).astype(np.int16)
    third = np.where(month_end > 11, 10, month_end)
    kinds = [resolution == each for each in (YEARLY, MONTHLY, TEN_DAILY)]
    return np.asarray(np.select(kinds, [year_end, month_end, third], 1))
