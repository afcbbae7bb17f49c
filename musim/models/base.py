"""What every model answers.

A family is a function `fit(series, spec) -> Fit`. It takes gaps as they are, and raises `ModelError` when the
series does not suit it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ParamSpec, Protocol, TypeVar

import numpy as np

from musim.arrays import Floats
from musim.distribution import NORMAL_SCORES, Distribution
from musim.errors import ModelError
from musim.series import Series
from musim.translations.text import Text

Argument = float | str | bool
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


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

    def head(self, horizon: int) -> "Prediction":
        """The first `horizon` leads."""
        return Prediction(self.mean[:horizon], self.quantiles[:horizon], self.correlations[:horizon, :horizon])

    @property
    def correlations(self) -> Floats:
        """The correlation between leads as a matrix, also where they are independent."""
        return np.eye(len(self.mean)) if self.correlation is None else self.correlation


class NotApplicable(ModelError):
    """The model cannot apply to such a series, as a multiplicative one cannot to a zero. Nothing went wrong."""


class ModelDefect(ModelError):
    """A model stopped on a fault in Musim itself, and not in the series."""

    exit_status = 3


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
        error = ModelError.of(series.place, "models.too_short", model=model, needed=needed, count=series.observed)
        raise ModelError(error.place, error.cause, Text("models.more_or", instead=instead)) if instead else error


def periods(count: int, series: Series) -> Text:
    """So many of the series' periods, in words: "24 months"."""
    days, months = Text("models.days", count=count), Text("models.months", count=count)
    return {"day": days, "month": months, "year": Text("models.years", count=count)}[series.frequency]


def attempt(
    series: Series,
    model: str,
    faults: dict[str, ModelError],
    step: Callable[Arguments, Result],
    *arguments: Arguments.args,
    **named: Arguments.kwargs,
) -> Result | None:
    """Run one step of a model. If it fails, put the fault in `faults` under the model's name and return None.

    Anything but a `ModelError` is a `ModelDefect`. It is kept too, since it must not cost a network its forecasts.
    """
    try:
        return step(*arguments, **named)
    except ModelError as error:
        faults[model] = error
    except Exception as error:  # noqa: BLE001
        values = {"model": model, "kind": type(error).__name__, "message": str(error)}
        faults[model] = ModelDefect.of(series.place, "models.defect", **values)
        faults[model].__cause__ = error
    return None
