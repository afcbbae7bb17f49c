"""The members of `auto`: its own two models and the classical ones, each with its forecasts in the backtest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, cast

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.auto.backtest import LEADS, Backtest, Method
from musim.models.auto.regression import Forecasts
from musim.models.auto.spread import calibrated
from musim.models.base import ModelSpec, Prediction, periods
from musim.models.registry import CheckedFit, fit_model


class Backtestable(Protocol):
    """A classical fit that can forecast the end of its own record from what came before."""

    def backtest(self, start: int, horizon: int) -> Floats:
        """Row i holds the means that follow the first `start + i` values, with coefficients from `start` values."""


class Untried(ModelError):
    """A member fits the whole record, as `fit`, but cannot be backtested."""

    fit: CheckedFit


@dataclass(frozen=True, eq=False)
class ClassicalMember:
    """Smoothing or ARIMA. `tried` are its forecasts in the backtest."""

    fit: CheckedFit
    tried: Floats

    @classmethod
    def of(cls, name: str, backtest: Backtest) -> "ClassicalMember":
        """Fit the model of that name and backtest it."""
        fit, series = fit_model(backtest.series, ModelSpec(name)), backtest.series
        span = periods(backtest.start, series)
        try:
            tried = cast(Backtestable, fit.inner).backtest(backtest.start, LEADS)
        except ModelError as error:
            untried = Untried.of(series.place, "models.untried_because", span=span, cause=error.cause)
        else:
            if np.isfinite(tried).all():
                return cls(fit, backtest.plausible(tried, backtest.slots))
            untried = Untried.of(series.place, "models.untried", span=span)
        untried.fit = fit
        raise untried

    def mean(self, horizon: int) -> Floats:
        """The mean for leads 1 to `horizon`. A `ModelError` is raised if it explodes."""
        return self.fit.predict(horizon).mean


@dataclass(frozen=True, eq=False)
class OwnMember:
    """The anomaly or the level model, with limits from its own backtest, in which it forecast `tried`."""

    description: str
    method: Method
    backtest: Backtest
    tried: Floats
    _latest: dict[int, Forecasts] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, method: Method, backtest: Backtest) -> "OwnMember":
        """Run the method through the backtest."""
        return cls(name, method, backtest, backtest.plausible(backtest.forecasts(method), backtest.slots))

    @property
    def fit(self) -> "OwnMember":
        """The member as a fitted model, which it is itself."""
        return self

    @property
    def parameters(self) -> Mapping[str, float]:
        """Those of the fit to the whole record."""
        return self.latest(LEADS).parameters

    @property
    def fitted(self) -> Floats:
        """The one-step forecast of each period."""
        series, count = self.backtest.series, len(self.backtest.series.values)
        means = self.method(series, count, np.arange(count - 1), 1).means
        return np.asarray(np.clip(np.append(np.nan, means), *series.variable.bounds))

    def mean(self, horizon: int) -> Floats:
        """The mean for leads 1 to `horizon`."""
        return self.backtest.plausible(self.latest(horizon).means[0, :horizon], self.backtest.slots_ahead(horizon))

    def predict(self, horizon: int) -> Prediction:
        """The forecast with its limits."""
        return calibrated(self.backtest, self.tried, self.mean(horizon))

    def latest(self, horizon: int) -> Forecasts:
        """The forecasts from the series' own origin, for at least `horizon` leads."""
        horizon, count = max(horizon, LEADS), len(self.backtest.series.values)
        if horizon not in self._latest:
            self._latest[horizon] = self.method(self.backtest.series, count, np.array([count - 1]), horizon)
        return self._latest[horizon]


Member = OwnMember | ClassicalMember
