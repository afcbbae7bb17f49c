"""Fitting the members, weighing them, and blending their forecasts."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol, cast

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.auto import anomaly, level
from musim.models.auto.backtest import LEADS, Backtest, Method
from musim.models.auto.indices import NO_INDICES, Indices
from musim.models.auto.regression import Forecasts
from musim.models.auto.smoothed_climatology import Cycle
from musim.models.auto.spread import calibrated
from musim.models.auto.weights import earned_weights, to_horizon
from musim.models.base import Fit, ModelSpec, Prediction
from musim.models.registry import CheckedFit, fit_model
from musim.series import Series

FEWEST_VALUES = 8
MOST_UNSEEN_SHARE = 0.25


class Backtestable(Protocol):
    """A classical fit that can forecast the end of its own record from what came before."""

    def backtest(self, start: int, horizon: int) -> Floats:
        """Row i holds the means that follow the first `start + i` values, with coefficients from `start` values."""


@dataclass(frozen=True, eq=False)
class OwnMember:
    """The anomaly or the level model, with limits from its own backtest."""

    description: str
    method: Method
    backtest: Backtest
    forecasts: Floats
    _latest: dict[int, Forecasts] = field(default_factory=dict)

    @property
    def parameters(self) -> Mapping[str, float]:
        return self._from_origin(LEADS).parameters

    @property
    def fitted(self) -> Floats:
        series, count = self.backtest.series, len(self.backtest.series.values)
        return _bounded(series, np.append(np.nan, self.method(series, count, np.arange(count - 1), 1).means))

    def mean(self, horizon: int) -> Floats:
        """The mean for leads 1 to `horizon`."""
        return _bounded(self.backtest.series, self._from_origin(max(horizon, LEADS)).means[0, :horizon])

    def predict(self, horizon: int) -> Prediction:
        return calibrated(self.backtest, self.forecasts, self.mean(horizon))

    def _from_origin(self, horizon: int) -> Forecasts:
        if horizon not in self._latest:
            count = len(self.backtest.series.values)
            self._latest[horizon] = self.method(self.backtest.series, count, np.array([count - 1]), horizon)
        return self._latest[horizon]


@dataclass(frozen=True, eq=False)
class Combination:
    """The fit of `auto`. `earned` holds each member's weight by lead; `notes` say what had to be assumed."""

    backtest: Backtest
    members: Mapping[str, Fit]
    forecasts: Mapping[str, Floats]
    earned: Mapping[str, Floats]
    notes: list[str]
    description: str = "auto"
    _known_means: dict[int, dict[str, Floats]] = field(default_factory=dict)

    @property
    def parameters(self) -> Mapping[str, float]:
        weights = {f"weight_{name}": float(share[0]) for name, share in self.earned.items()}
        return {**weights, "unseen_values": int(np.isfinite(self.backtest.actuals[:, 0]).sum())}

    @property
    def fitted(self) -> Floats:
        fitted = np.array([member.fitted for member in self.members.values()])
        shares = np.isfinite(fitted) * np.array([share[:1] for share in self.earned.values()])
        total = shares.sum(axis=0)
        return np.asarray(np.nansum(shares * fitted, axis=0) / np.where(total, total, np.nan))

    def weights(self, horizon: int) -> dict[str, Floats]:
        """Each member's weight at each lead."""
        return to_horizon({name: self.earned[name] for name in self._means(horizon)}, horizon)

    def predict(self, horizon: int) -> Prediction:
        means = self._means(horizon)
        weights = to_horizon({name: self.earned[name] for name in means}, max(horizon, LEADS))
        mean = np.sum([share[:horizon] * means[name] for name, share in weights.items()], axis=0)
        forecasts = np.sum([share[:LEADS] * self.forecasts[name] for name, share in weights.items()], axis=0)
        return calibrated(self.backtest, forecasts, _bounded(self.backtest.series, mean))

    def _means(self, horizon: int) -> dict[str, Floats]:
        if horizon in self._known_means:
            return self._known_means[horizon]
        means = self._known_means[horizon] = {}
        for name, member in self.members.items():
            with suppress(ModelError):  # A member that explodes before the horizon has no weight.
                means[name] = member.mean(horizon) if isinstance(member, OwnMember) else member.predict(horizon).mean
        return means


def fit(
    series: Series, spec: ModelSpec, indices: Indices = NO_INDICES, fitted: Callable[[str], Fit] | None = None
) -> Combination:
    """Fit the members, backtest them and weigh them.

    `fitted` gives the `fit_model` of a family's name, for a caller that keeps those fits too.
    """
    notes = _check_record(series)
    series = _pinned(series)
    regression, assumed = anomaly.method(series, indices)
    methods: dict[str, Method] = {"anomaly": regression, "level": level.forecasts}
    backtest = Backtest.of(series)
    forecasts = {name: _bounded(series, backtest.forecasts(method)) for name, method in methods.items()}
    members: dict[str, Fit] = {name: OwnMember(name, methods[name], backtest, forecasts[name]) for name in methods}
    for name in ("hw-add", "hw-mul", "arima") if series.season > 1 else ("ses", "holt", "arima"):
        with suppress(ModelError):  # A model that does not fit, or cannot be tried on unseen periods, has no weight.
            member = cast(CheckedFit, fitted(name) if fitted else fit_model(series, ModelSpec(name)))
            tried = cast(Backtestable, member.inner).backtest(backtest.start, LEADS)
            if np.isfinite(tried).all():
                members[name], forecasts[name] = member, _bounded(series, tried)
    return Combination(backtest, members, forecasts, earned_weights(backtest, forecasts), notes + assumed)


def _check_record(series: Series) -> list[str]:
    """Two seasons are needed, with two thirds of their values and three quarters of the times of year."""
    cycle, seen = Cycle.of(series), np.flatnonzero(np.isfinite(series.values))
    span, count = max(2 * series.season, FEWEST_VALUES), max(4 * series.season // 3, FEWEST_VALUES)
    remedy = "Add more of the record, or use --model naive"
    if len(seen) < count or len(series.values) - seen[0] < span:
        cause = f"too short for auto, which needs {span} {series.frequency}s with at least {count} values"
        raise ModelError(series.place, cause, remedy)
    unseen = cycle.slots - len(np.unique(cycle.slot(seen)))
    cause = f"{unseen} of the {cycle.slots} parts of the season have never been observed"
    if unseen > MOST_UNSEEN_SHARE * cycle.slots:
        raise ModelError(series.place, f"too short for auto: {cause}", remedy)
    return [f"{cause}, and are estimated from the others"] if unseen else []


def _pinned(series: Series) -> Series:
    """A constant series is bounded by its one value, so that rounding errors cannot pass for a change."""
    low, high = float(np.nanmin(series.values)), float(np.nanmax(series.values))
    return replace(series, variable=replace(series.variable, bounds=(low, high))) if low == high else series


def _bounded(series: Series, values: Floats) -> Floats:
    return np.clip(values, *series.variable.bounds)
