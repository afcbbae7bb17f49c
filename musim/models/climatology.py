"""The mean of each calendar month, with limits that follow the season."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr, stdtrit

from musim.arrays import Floats, Integers
from musim.distribution import LEVELS
from musim.errors import ModelError
from musim.models.base import ModelSpec, Prediction, require_values
from musim.seasons import YEAR, means_by_season
from musim.series import Series

MOST_UNSEEN_MONTHS = 3  # Calendar months that may be interpolated. A judgement: more would hide a season.


@dataclass(frozen=True, eq=False)
class ClimatologyFit:
    """A mean and a spread for each calendar month, or a single pair for a series that has no yearly cycle."""

    series: Series
    means: Floats
    spreads: Floats
    freedom: Floats
    unseen: int
    description: str = "climatology"

    @property
    def parameters(self) -> Mapping[str, float]:
        if len(self.means) == 1:
            return {"mean": float(self.means[0])}
        means = {f"mean_{month:02d}": float(mean) for month, mean in enumerate(self.means, 1)}
        return means | ({"months_interpolated": self.unseen} if self.unseen else {})

    @property
    def fitted(self) -> Floats:
        return self.means[calendar_groups(self.series, 0, len(self.series.values))]

    def predict(self, horizon: int) -> Prediction:
        """Student's t around the mean. An amount gets the gamma distribution of that mean and spread instead."""
        groups = calendar_groups(self.series, len(self.series.values), horizon)
        mean, spread = self.means[:, None], self.spreads[:, None]
        scores = stdtrit(self.freedom[:, None], LEVELS)
        quantiles = mean + spread * scores
        if self.series.variable.is_amount:
            skewed = (self.means > 0) & (self.spreads > 1e-4 * self.means)
            shape = (mean[skewed] / spread[skewed]) ** 2
            # The levels are widened as t widens the normal's, for a spread that rests on few years.
            quantiles[skewed] = gammaincinv(shape, ndtr(np.clip(scores[skewed], -4, 4))) * mean[skewed] / shape
        return Prediction(self.means[groups], quantiles[groups])


def fit(series: Series, spec: ModelSpec) -> ClimatologyFit:
    """Fit the mean and the spread of each calendar month."""
    size = 12 if _has_yearly_cycle(series) else 1
    require_values(series, max(size, 2), spec.family, "naive or ses" if size > 1 else "")
    seen = np.isfinite(series.values)
    groups, values = calendar_groups(series, 0, len(seen))[seen], series.values[seen]
    counts = np.bincount(groups, minlength=size)
    known = np.flatnonzero(counts)
    if size - len(known) > MOST_UNSEEN_MONTHS:
        cause = f"too short for climatology: only {len(known)} of the 12 calendar months have a value"
        raise ModelError(series.place, cause, "Add more of the record, or use naive or ses")
    means = means_by_season(values, groups, size)
    variances, freedom = _variances(values, groups, means, counts)
    return ClimatologyFit(series, means, np.sqrt(variances), freedom, size - len(known))


def calendar_groups(series: Series, first: int, count: int) -> Integers:
    """The calendar month, from 0, of `count` periods from position `first`; all 0 if there is no yearly cycle."""
    if not _has_yearly_cycle(series):
        return np.zeros(count, dtype=np.int64)
    ordinals = series.start.ordinal + first + np.arange(count, dtype=np.int64)
    if series.frequency == "day":
        ordinals = ordinals.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return ordinals % 12


def _has_yearly_cycle(series: Series) -> bool:
    if series.frequency == "day":
        return series.season >= YEAR["day"]
    return series.frequency == "month" and series.season > 1


def _variances(values: Floats, groups: Integers, means: Floats, counts: Integers) -> tuple[Floats, Floats]:
    """The variance s²(1 + 1/n) of a new value around each month's mean, and its degrees of freedom.

    s² pools the month with its two neighbours, at half weight. Where the month was never seen, or the pool is too
    small to tell, it is the variance of the whole series.
    """
    squares = np.bincount(groups, (values - means[groups]) ** 2, minlength=len(means))
    freedom = np.maximum(counts - 1.0, 0)
    if len(means) > 1:
        squares, freedom = (part + (np.roll(part, 1) + np.roll(part, -1)) / 2 for part in (squares, freedom))
    pooled = (counts > 0) & (freedom >= 2)
    variances = np.where(pooled, squares / np.maximum(freedom, 1), values.var(ddof=1))
    return variances * (1 + 1 / np.maximum(counts, 1)), np.where(pooled, freedom, len(values) - 1)
