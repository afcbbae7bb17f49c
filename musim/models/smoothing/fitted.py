"""A fitted smoothing model: its states, its forecasts and their limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.base import ModelSpec, Prediction
from musim.models.smoothing.estimation import estimate, state_path
from musim.models.smoothing.start import Start
from musim.models.spec import spec_text
from musim.series import Series
from musim.translations.text import Text

# A trend is steep if one season of it is this many of the series' standard deviations. On 30-month cuts of real records
# such trends about double the next year's error (`benchmarks/holt_winters.py --short`).
STEEP_TREND = 1.5
SHORT_RECORD = 3  # Seasons. Two of them go to the starting values.


@dataclass(frozen=True, eq=False)
class SmoothingFit:
    """A smoothing model run through a series.

    `level`, `slope` and `seasonal` hold the state after each period of the series, and NaN before the start.

    `weights` are those of alpha, beta, gamma and phi that the model has.
    """

    series: Series
    spec: ModelSpec
    start: Start
    weights: Mapping[str, float]
    fitted: Floats
    level: Floats
    slope: Floats
    seasonal: Floats

    @property
    def description(self) -> str:
        chosen = {name: round(weight, 4) for name, weight in self.weights.items()}
        return spec_text(replace(self.spec, arguments={**chosen, **self.spec.arguments}))

    @property
    def parameters(self) -> Mapping[str, float]:
        return {**self.weights, "sse": float(np.nansum((self.series.values - self.fitted) ** 2))}

    @property
    def season(self) -> int:
        return len(self.start.seasonals)

    @property
    def multiplicative(self) -> bool:
        return self.spec.family == "hw-mul"

    def predict(self, horizon: int) -> Prediction:
        """The forecast for leads 1 to `horizon`, with normal limits.

        The error at lead h is e(h) + Σ ψ(j)·e(h-j), over the periods since the last observed one.
        """
        origin = np.array([len(self.level) - 1])
        idle = int(origin[0] - np.flatnonzero(np.isfinite(self.series.values))[-1])
        psi = self._psi(max(idle + horizon, len(self.level)))
        lags = np.subtract.outer(np.arange(idle, idle + horizon), np.arange(idle + horizon))
        effects = np.where(lags >= 0, psi[np.maximum(lags, 0)], 0.0)
        size = np.abs(self._terms(origin, horizon)[0]) if self.multiplicative else np.ones(horizon)
        return Prediction.normal(self._from(origin, horizon)[0], self._sigma(psi) * size, effects @ effects.T)

    def warnings(self, horizon: int) -> list[Text]:
        """What a reader of the forecast should know: that it extends a steep trend from a short record."""
        rise = abs(self.slope[-1]) * self._damped_steps(min(horizon, self.season))[-1]
        short = self.season > 1 and self.series.observed < SHORT_RECORD * self.season
        steep = rise > STEEP_TREND * np.nanstd(self.series.values)
        return [Text("classical.steep_trend", model=self.spec.family)] if short and steep else []

    def backtest(self, start: int, horizon: int) -> Floats:
        """The unbounded means for leads 1 to `horizon`, with row i forecast from `values[:start + i]`.

        The starting state and the weights come from `values[:start]` alone, so every error is one on unseen periods.
        """
        state, weights = estimate(self.series.head(start), self.spec, quick=True)
        early = SmoothingFit(
            self.series, self.spec, state, weights, *state_path(self.series, self.spec, state, weights)
        )
        return early._from(np.arange(start - 1, len(self.level) - 1), horizon)

    def _from(self, origins: Integers, horizon: int) -> Floats:
        trend = self.level[origins, None] + self.slope[origins, None] * self._damped_steps(horizon)
        terms = self._terms(origins, horizon)
        return trend * terms if self.multiplicative else trend + terms

    def _terms(self, origins: Integers, horizon: int) -> Floats:
        """Each lead's latest seasonal term. That of a whole season ahead is the origin's own, just updated."""
        positions: Integers = origins[:, None] + 1 - self.season + np.arange(horizon) % self.season
        return self.seasonal[np.where(positions > 0, positions, 0)]

    def _damped_steps(self, horizon: int) -> Floats:
        return np.cumsum(self.weights.get("phi", 1.0) ** np.arange(1.0, horizon + 1))

    def _psi(self, count: int) -> Floats:
        """The effect of an error on the values 0, 1, 2, ... periods later.

        ψ(0) = 1 and ψ(j) = α(1 + β(φ + … + φ^j)), plus the seasonal gain at whole seasons.
        """
        alpha, beta, gamma = (self.weights.get(name, 0.0) for name in ("alpha", "beta", "gamma"))
        if self.spec.family == "brown":
            alpha, beta = alpha * (2 - alpha), alpha / (2 - alpha)
        psi = np.concatenate([[1.0], alpha * (1 + beta * self._damped_steps(count - 1))])
        psi[self.season :: self.season] += gamma * (1 if self.spec.arguments.get("update") == "hyndman" else 1 - alpha)
        return psi

    def _sigma(self, psi: Floats) -> float:
        """The one-step errors' standard deviation, as in R; per unit of seasonal term if that multiplies.

        The first error after a gap is really one of several steps, and is scaled down to one.
        """
        seen = self.start.at + 1 + np.flatnonzero(np.isfinite(self.series.values[self.start.at + 1 :]))
        steps = np.diff(seen, prepend=self.start.at)
        errors = (self.series.values - self.fitted)[seen] / np.sqrt(np.cumsum(psi**2)[steps - 1])
        size = np.mean(self.seasonal[seen - self.season] ** 2) if self.multiplicative else 1.0
        return float(np.sqrt(errors.var(ddof=1) / size))
