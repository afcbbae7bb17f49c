"""Forecasts of periods that the model has not seen: it is refitted from nothing at each origin."""

from dataclasses import dataclass, replace

import numpy as np

from musim.arrays import Floats, Integers, Mask
from musim.errors import ModelError, SettingError
from musim.models.base import ModelSpec
from musim.models.registry import fit_model
from musim.series import Series

MOST_ORIGINS, MOST_LEADS = 24, 12  # A judgement: they keep a study to some seconds.
FEWEST_TO_FIT, FEWEST_TO_SCORE = 6, 3  # Values before and after the first origin; a judgement.


@dataclass(frozen=True, eq=False)
class Backtest:
    """The origins and leads at which a series' candidates are scored.

    `lengths` is the number of periods known at each origin. Arrays have a row per origin and a column per lead.
    """

    series: Series
    lengths: Integers
    leads: int
    is_holdout: bool = False

    @property
    def targets(self) -> Integers:
        """The position of each forecast period in the series, some of them past its end."""
        return self.lengths[:, None] + np.arange(self.leads)

    @property
    def actual(self) -> Floats:
        """The observed value at each target; NaN where there is none."""
        return np.append(self.series.values, np.full(self.leads, np.nan))[self.targets]

    @property
    def periods_scored(self) -> int:
        """How many different observed periods are forecast."""
        return len(np.unique(self.targets[np.isfinite(self.actual)]))

    def forecasts(self, spec: ModelSpec) -> Floats:
        """The means, with NaN at an origin where the model cannot be fitted."""
        means = np.full(self.targets.shape, np.nan)
        for row, length in enumerate(self.lengths):
            try:
                means[row] = fit_model(self.series.head(length), spec).bounded(self.leads).mean
            except ModelError:
                continue  # the study reports a model that lacks origins
        return np.where(np.isfinite(means).all(axis=1, keepdims=True), means, np.nan)

    def keeping(self, rows: Mask) -> "Backtest":
        """The same backtest with only those origins."""
        return replace(self, lengths=self.lengths[rows])


def rolling_origins(series: Series, horizon: int, most: int = MOST_ORIGINS) -> Backtest:
    """Origins spread evenly over the later half of the values, after two seasons if the series is long enough."""
    seen, leads = np.flatnonzero(np.isfinite(series.values)), min(horizon, MOST_LEADS)
    known = max(len(seen) // 2, min(FEWEST_TO_FIT, len(seen) - 1), 1)
    if len(seen) - 2 * series.season >= FEWEST_TO_SCORE:
        known = max(known, 2 * series.season)
    # An origin is an observed period, or else the end of a gap that is too long for any lead to cross.
    lengths = np.where(np.diff(seen) <= leads, seen[:-1] + 1, seen[1:])[known - 1 :]
    chosen = np.linspace(0, len(lengths) - 1, min(len(lengths), most)).round().astype(np.int64)
    return Backtest(series, lengths[chosen], leads)


def holdout(series: Series, periods: int) -> Backtest:
    """One origin, with the last `periods` as its leads."""
    length = len(series.values) - periods
    if length < 2 or not 2 <= series.head(length).observed < series.observed:
        raise SettingError.of(
            "--holdout", "comparing.holdout_too_long", count=periods, total=len(series.values), series=series.place
        )
    return Backtest(series, np.array([length]), periods, is_holdout=True)
