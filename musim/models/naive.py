"""The last value, and the last value of the same season: what any model has to beat."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Integers
from musim.errors import ModelError
from musim.models.base import ModelSpec, Prediction, require_values
from musim.models.spec import spec_text
from musim.series import Series


@dataclass(frozen=True, eq=False)
class NaiveFit:
    """A random walk in steps of `lag` periods: the variance k steps after the last value is k·σ²."""

    series: Series
    description: str
    lag: int

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"sigma": self._sigma()}

    @property
    def fitted(self) -> Floats:
        sources = self._sources(0)
        return np.where(sources >= 0, self.series.values[sources], np.nan)

    def predict(self, horizon: int) -> Prediction:
        length = len(self.series.values)
        sources = self._sources(horizon)[length:]
        if (sources < 0).any():
            period = self.series.origin + int(np.argmin(sources)) + 1
            raise ModelError.of(self.series.place, "models.nothing_to_repeat", period=str(period))
        steps = (np.arange(length, length + horizon) - sources) / self.lag
        shared = np.minimum.outer(steps, steps) * np.equal.outer(sources, sources)
        return Prediction.normal(self.series.values[sources], np.full(horizon, self._sigma()), shared)

    def _sources(self, horizon: int) -> Integers:
        """For each period and `horizon` more, the position of the value that it repeats, or -1."""
        length = len(self.series.values) + horizon
        seen = np.flatnonzero(np.isfinite(self.series.values))
        latest = np.full((length // self.lag + 2) * self.lag, -1, dtype=np.int64)
        latest[seen + self.lag] = seen
        return np.maximum.accumulate(latest.reshape(-1, self.lag)).ravel()[:length]

    def _sigma(self) -> float:
        """The root mean square of one step; the values' own spread while no season has been seen twice."""
        values = self.series.values
        squares = (values - self.fitted) ** 2 / ((np.arange(len(values)) - self._sources(0)) / self.lag)
        return float(np.sqrt(np.nanmean(squares)) if np.isfinite(squares).any() else np.nanstd(values, ddof=1))


def fit(series: Series, spec: ModelSpec) -> NaiveFit:
    """Fit `naive` or `seasonal-naive`."""
    lag = series.season if spec.family == "seasonal-naive" else 1
    require_values(series, max(lag, 2), spec.family, "naive" if lag > 2 else "")
    return NaiveFit(series, spec_text(spec), lag)
