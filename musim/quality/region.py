"""How wet each month was across the stations."""

from functools import cached_property

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.quality.norms import Norm


class Region:
    """The anomalies of one variable at all stations. Every batch is added before anything is asked."""

    def __init__(self) -> None:
        self._times, self._anomalies = [np.empty(0, np.int32)], [np.empty(0)]

    def add(self, norm: Norm) -> None:
        """Take in a batch of stations."""
        known = np.isfinite(norm.spread)
        self._times.append(norm.readings.time[known].astype(np.int32))
        self._anomalies.append(norm.anomaly[known])

    def at(self, times: Integers) -> tuple[Floats, Floats]:
        """The median anomaly of each of those periods, and how many stations it is of. NaN where there are none."""
        if not len(times):
            return np.empty(0), np.empty(0)
        found = self._by_time.reindex(times)
        return found["median"].to_numpy(np.float64), found["size"].to_numpy(np.float64)

    @cached_property
    def _by_time(self) -> pd.DataFrame:
        return pd.Series(np.concatenate(self._anomalies)).groupby(np.concatenate(self._times)).agg(["median", "size"])
