"""A closed season that began late in the record, as when a fishery is given one."""

from dataclasses import replace

import numpy as np

from musim.models.auto.priors import WANDERING, priors_for
from musim.series import Series
from musim.translations.text import Text

CLOSED_YEARS = 3  # The latest years, which must all be zero in the same months and in no other. A judgement.
MOST_CHANCE = 0.01  # That a month's earlier share of zeros would give so many on end. A judgement.


def with_closures(series: Series) -> tuple[Series, list[str]]:
    """The series as if its newly closed months had always been closed, and a note if it has any.

    Weather and rivers are left alone: nobody closes them, and a run of dry years ends.
    """
    if series.frequency != "month" or not series.variable.is_amount or priors_for(series) is not WANDERING:
        return series, []
    count = len(series.values)
    years = np.append(np.full(-count % 12, np.nan), series.values).reshape(-1, 12)
    earlier, latest = years[:-CLOSED_YEARS], years[-CLOSED_YEARS:]
    closed = (latest == 0).all(axis=0)
    if closed.all() or ((latest == 0).any(axis=0) & ~closed).any():
        return series, []
    share = ((earlier == 0).sum(axis=0) + 1) / (np.isfinite(earlier).sum(axis=0) + 2)
    new = closed & (share**CLOSED_YEARS < MOST_CHANCE)
    if not new.any():
        return series, []
    values = np.where(new & np.isfinite(years), 0.0, years).ravel()[-count:]
    note = Text("models.closed_season", count=int(new.sum()), years=CLOSED_YEARS)
    return replace(series, values=values), [note]
