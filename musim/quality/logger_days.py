"""The readings that files hold of their incomplete days, joined into days."""

import numpy as np
import pandas as pd

from musim.quality.flag_bits import FlagBits
from musim.subdaily import COUNT, DAY_SECONDS, MISSING_HOURS, RUNNING, Readings, to_days
from musim.variables import Variable


def days_of_readings(rows: pd.DataFrame, variable: Variable, strict: bool, bits: FlagBits) -> pd.DataFrame:
    """A row per station and day, from readings whose `start` is in seconds. The later arrival wins a reading.

    If `strict`, a total needs every reading.
    """
    rows = rows.sort_values(["station", "start", "arrival"]).drop_duplicates(["station", "start"], keep="last")
    station, time, minutes, flag = (rows[name].to_numpy(np.int64) for name in ("station", "start", "days", "flag"))
    kinds = flag & bits[RUNNING] > 0, flag & bits[COUNT] > 0
    heads, value, is_whole = to_days(Readings(station, time, rows["value"].to_numpy(), minutes, *kinds), variable)
    if strict and variable.aggregation == "sum":
        value = np.where(is_whole, value, np.nan)
    return rows.take(heads).assign(
        start=time[heads] // DAY_SECONDS,
        value=value,
        flag=np.bitwise_or.reduceat(flag, heads) & ~(bits[RUNNING] | bits[COUNT]) | ~is_whole * bits[MISSING_HOURS],
        days=np.isfinite(value).astype(np.int64),
        arrival=np.maximum.reduceat(rows["arrival"].to_numpy(), heads),
    )
