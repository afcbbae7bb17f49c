"""How wet each month was across the stations."""

from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats
from musim.quality.norms import Norm
from musim.quality.outliers import NEAR

MANY_STATIONS = 4  # From this many, the stations of a file or a month say something together; a judgement.
UNUSUAL = 0.75  # Spreads from their medians, at half of the stations, from which a month is wet or dry; a judgement.


class Region:
    """The anomalies of one variable at all stations. Every batch is added before anything is asked."""

    def __init__(self) -> None:
        self._times: list[npt.NDArray[np.int32]] = []
        self._anomalies: list[Floats] = []

    def add(self, norm: Norm) -> None:
        """Take in a batch of stations."""
        known = np.isfinite(norm.spread)
        self._times.append(norm.readings.time[known].astype(np.int32))
        self._anomalies.append(norm.anomaly[known])

    def allowed_for(self, norm: Norm) -> Norm:
        """The norm, moved by the median anomaly of each month that was wet or dry at most of several stations.

        It moves no further than an ordinary value can lie, so that the values of one wrong file excuse each other
        only so far.
        """
        if not self._times:
            return norm
        regional = self._medians.reindex(norm.readings.time).fillna(0).clip(-NEAR, NEAR).to_numpy()
        return Norm(norm.readings, norm.centre + np.nan_to_num(regional * norm.spread), norm.spread)

    @cached_property
    def _medians(self) -> "pd.Series[float]":
        months = pd.Series(np.concatenate(self._anomalies)).groupby(np.concatenate(self._times))
        medians = months.median()
        return medians[(months.size() >= MANY_STATIONS) & (medians.abs() > UNUSUAL)]
