"""Days without rain (hari tanpa hujan), counted as Peraturan BMKG 9/2019 counts them."""

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.climate import DRY_SPELLS

RAINY_DAY_MM = 1.0  # The regulation's limit: a day with less is dry.


def dry_spells(daily: pd.DataFrame) -> pd.DataFrame:
    """`DRY_SPELLS` from daily rain, given as `station`, `variable`, `start` and `value`.

    The count runs back from each month's last observed day, into earlier months too. A day without a value ends it,
    because nobody knows whether it rained then.
    """
    rows = daily.dropna(subset="value").sort_values([*SERIES_KEY, "start"], ignore_index=True)
    if rows.empty:
        return DRY_SPELLS.empty()
    days, series = rows["start"].to_numpy("datetime64[D]"), rows.groupby(SERIES_KEY).ngroup().to_numpy()
    months, place = days.astype("datetime64[M]"), np.arange(len(rows))
    same_series = series[1:] == series[:-1]
    after_gap = np.append(True, ~same_series | (np.diff(days).astype(int) != 1))
    last_rain = np.maximum.accumulate(np.where(rows["value"] >= RAINY_DAY_MM, place, -1))
    before_gap = np.maximum.accumulate(np.where(after_gap, place - 1, -1))
    ends_month = np.append(~same_series | (months[1:] != months[:-1]), True)
    spells = rows.assign(dry_days=place - np.maximum(last_rain, before_gap), dry_days_at_least=before_gap >= last_rain)
    return DRY_SPELLS.conform(spells[ends_month].assign(period=months[ends_month].astype(str)))
