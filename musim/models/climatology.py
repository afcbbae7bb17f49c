"""The mean of each calendar month, with limits that follow the season."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from musim.arrays import Floats, Integers
from musim.distribution import LEVELS, Distribution
from musim.errors import ModelError
from musim.models.base import ModelSpec, Prediction, require_values
from musim.seasons import (
    YEAR,
    dry_shares,
    lagged_correlation,
    means_by_season,
    squares_by_season,
    variance_shape,
    variances_by_season,
)
from musim.series import Series
from musim.translations.text import Text

MOST_UNSEEN_MONTHS = 3  # Calendar months that may be interpolated. A judgement: more would hide a season.


@dataclass(frozen=True, eq=False)
class ClimatologyFit:
    """A mean and a spread for each calendar month, or a single pair for a series that has no yearly cycle."""

    series: Series
    means: Floats
    spreads: Floats
    freedom: Floats
    dry: Floats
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
        """The month's mean, with limits that are wider for a spread that rests on few years, as Student's t is."""
        groups, variable = calendar_groups(self.series, len(self.series.values), horizon), self.series.variable
        student = self.means[:, None] + self.spreads[:, None] * stdtrit(self.freedom[:, None], LEVELS)
        bounded = Distribution.of(self.means, Distribution(student).sd, variable, self.dry).quantiles
        free = (student[:, :1] >= variable.bounds[0]) & (student[:, -1:] <= variable.bounds[1])
        quantiles = bounded if variable.is_amount else np.where(free, student, bounded)
        return Prediction(self.means[groups], quantiles[groups], self.correlation(horizon))

    def correlation(self, horizon: int) -> Floats:
        """The correlation between leads: that of the record's own departures from these means."""
        past = calendar_groups(self.series, 0, len(self.series.values))
        spreads = np.where(self.spreads > 0, self.spreads, np.nan)
        return lagged_correlation((self.series.values - self.means[past]) / spreads[past], horizon)


def fit(series: Series, spec: ModelSpec) -> ClimatologyFit:
    """Fit the mean and the spread of each calendar month."""
    size = calendar_size(series)
    require_values(
        series, max(size, 2), spec.family, Text("models.either", first="naive", last="ses") if size > 1 else ""
    )
    seen = np.isfinite(series.values)
    groups, values = calendar_groups(series, 0, len(seen))[seen], series.values[seen]
    counts = np.bincount(groups, minlength=size)
    known = np.flatnonzero(counts)
    if size - len(known) > MOST_UNSEEN_MONTHS:
        raise ModelError.of(series.place, "models.climatology_unseen", count=len(known))
    means = np.clip(means_by_season(values, groups, size), *series.variable.bounds)
    shape = variance_shape(values, groups, size) if series.variable.is_amount else np.ones(size)
    variances, freedom = _variances(values, groups, means, shape)
    return ClimatologyFit(
        series, means, np.sqrt(variances), freedom, dry_shares(values, groups, size), size - len(known)
    )


def calendar_size(series: Series) -> int:
    """How many groups `calendar_groups` has."""
    return 12 if _has_yearly_cycle(series) else 1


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


def _variances(values: Floats, groups: Integers, means: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """The variance s²(1 + 1/n) of a new value around each month's mean, and its degrees of freedom.

    Where the month was never seen, or too few were seen twice to tell, s² is the variance of the whole series.
    """
    squares, counts = squares_by_season(values - means[groups], groups, len(means))
    variances, freedom = variances_by_season(squares, np.maximum(counts - 1.0, 0), shape)
    pooled = (counts > 0) & (freedom >= 2)
    variances = np.where(pooled, variances, values.var(ddof=1) * shape)
    return variances * (1 + 1 / np.maximum(counts, 1)), np.where(pooled, freedom, len(values) - 1)
