"""What every model answers.

A family is a function `fit(series, spec) -> Fit`. It takes gaps as they are, and raises `ModelError` when the
series does not suit it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from musim.arrays import Floats
from musim.distribution import NORMAL_SCORES, Distribution
from musim.errors import ModelError
from musim.series import Series

Argument = float | str | bool


@dataclass(frozen=True)
class ModelSpec:
    """A parsed model text, such as `hw-add(loss=mape)` or `arima(2,0,4)(3,1,2)`."""

    family: str
    arguments: Mapping[str, Argument] = field(default_factory=dict)
    order: tuple[int, int, int] | None = None
    seasonal_order: tuple[int, int, int] | None = None


@dataclass(frozen=True, eq=False)
class Prediction:
    """A forecast distribution for each lead, in the series' own unit: finite, ordered and within its bounds.

    `quantiles` has a row per lead and a column per entry of `LEVELS`. `correlation` is that of the errors between
    leads, which the limits of a three-month total need; None means that they are independent.
    """

    mean: Floats
    quantiles: Floats
    correlation: Floats | None = None

    @classmethod
    def normal(cls, mean: Floats, spread: Floats, shape: Floats) -> "Prediction":
        """A normal forecast whose errors at leads i and j have the covariance spread[i] · spread[j] · shape[i, j]."""
        growth = np.sqrt(np.diag(shape))
        return cls(mean, mean[:, None] + np.outer(spread * growth, NORMAL_SCORES), shape / np.outer(growth, growth))

    @property
    def distribution(self) -> Distribution:
        """The distribution that the quantiles describe."""
        return Distribution(self.quantiles)


class NotApplicable(ModelError):
    """The model cannot apply to such a series, as a multiplicative one cannot to a zero. Nothing went wrong."""


class Fit(Protocol):
    """A model fitted to one series."""

    @property
    def description(self) -> str:
        """What was fitted, as a model text with the choices made: `arima(1,0,0)(0,1,1)`."""

    @property
    def parameters(self) -> Mapping[str, float]:
        """The estimated and the fixed parameters, by name."""

    @property
    def fitted(self) -> Floats:
        """The one-step forecast of each period of the series; NaN before the model has started."""

    def predict(self, horizon: int) -> Prediction:
        """The forecast for leads 1 to `horizon` after the series' origin."""


def require_values(series: Series, needed: int, model: str, instead: str = "") -> None:
    """Raise a `ModelError` if the series has fewer than `needed` values. `instead` names models that need fewer."""
    if series.observed < needed:
        cause = f"too short for {model}, which needs {needed} values and has {series.observed}"
        raise ModelError(series.place, cause, "Add more of the record" + (f", or use {instead}" if instead else ""))
