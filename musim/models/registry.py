"""From a model text to a fitted model whose forecasts can be trusted to be sane."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Protocol, runtime_checkable

import numpy as np

from musim.arrays import Floats
from musim.distribution import Distribution
from musim.errors import ModelError
from musim.models.amounts import as_amount
from musim.models.base import Fit, ModelSpec, Prediction
from musim.models.boxcox import BoxCoxFit, choose_lambda, transformed
from musim.models.spec import spec_text
from musim.seasons import season_from_acf
from musim.series import Series
from musim.translations.text import Text

# A family is imported when it is first used: numba and statsmodels each take a second to load.
_MODULES = {
    "auto": "auto",
    "arima": "arima",
    "climatology": "climatology",
    **dict.fromkeys(("naive", "seasonal-naive"), "naive"),
    **dict.fromkeys(("ses", "brown", "holt", "hw-add", "hw-mul"), "smoothing"),
}
_WITHIN_BOUNDS = ("auto", "climatology")  # The families that make a bounded distribution themselves.


@runtime_checkable
class Warns(Protocol):
    """A fit that has warnings about its own forecast."""

    def warnings(self, horizon: int) -> Sequence[str]:
        """What a reader of the forecast should know."""


@dataclass(frozen=True, eq=False)
class CheckedFit:
    """A fit whose predictions are finite, not exploding, and each one distribution within the variable's bounds.

    `inner` is the family's own fit. With a Box-Cox parameter `lam`, it is that of the transformed series.
    """

    series: Series
    model: Fit
    family: str = ""
    _raws: dict[int, Prediction] = field(default_factory=dict)
    _predictions: dict[int, Prediction] = field(default_factory=dict)

    @property
    def inner(self) -> Fit:
        """The family's own fit."""
        return self.model.inner if isinstance(self.model, BoxCoxFit) else self.model

    @property
    def lam(self) -> float | None:
        """The Box-Cox parameter, or None without a transform."""
        return self.model.lam if isinstance(self.model, BoxCoxFit) else None

    @property
    def description(self) -> str:
        return self.model.description

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.model.parameters

    @property
    def fitted(self) -> Floats:
        return self.model.fitted

    def bounded(self, horizon: int) -> Prediction:
        """The model's own prediction, cut off at the bounds, even if it explodes: a backtest must count that."""
        raw = self._raw(horizon)
        low, high = self.series.variable.bounds
        return replace(raw, mean=np.clip(raw.mean, low, high), quantiles=np.sort(np.clip(raw.quantiles, low, high)))

    def predict(self, horizon: int) -> Prediction:
        """The forecast for leads 1 to `horizon`. A `ModelError` is raised if it explodes."""
        if horizon not in self._predictions:
            if lead := _first_wild_lead(self.series, self.bounded(horizon)):
                raise ModelError.of(self.series.place, "models.explodes", model=self.description, lead=lead)
            self._predictions[horizon] = self._coherent(self._raw(horizon))
        return self._predictions[horizon]

    def warnings(self, horizon: int) -> list[str]:
        """What a reader of the forecast should know."""
        notes = list(self.inner.warnings(horizon)) if isinstance(self.inner, Warns) else []
        raised = (self._raw(horizon).mean <= 0) & (self.predict(horizon).mean > 0)
        if self.series.variable.is_amount and raised.any():
            period = str(self.series.origin + int(raised.argmax()) + 1)
            notes.append(Text("models.under_zero", model=self.family, period=period))
        return notes

    def _raw(self, horizon: int) -> Prediction:
        if horizon not in self._raws:
            self._raws[horizon] = self.model.predict(horizon)
        return self._raws[horizon]

    def _coherent(self, raw: Prediction) -> Prediction:
        """Cutting normal limits off at a bound would leave a mean that is not theirs, so they are made anew there."""
        variable = self.series.variable
        if self.family in _WITHIN_BOUNDS and self.lam is None:
            return raw
        if variable.is_amount:
            even_spread = self.lam is None and self.family != "hw-mul"
            return as_amount(self.series, raw, self.fitted if even_spread else None)
        cut = (raw.quantiles[:, :1] < variable.bounds[0]) | (raw.quantiles[:, -1:] > variable.bounds[1])
        if not cut.any():
            return raw
        mean = np.clip(raw.mean, *variable.bounds)
        quantiles = np.where(cut, Distribution.of(mean, raw.distribution.sd, variable).quantiles, raw.quantiles)
        return Prediction(mean, quantiles, raw.correlation)


def fit_model(series: Series, spec: ModelSpec) -> CheckedFit:
    """Fit any model. `season`, `lambda` and `biasadj` are applied here, so that no family needs to know them."""
    if not series.observed:
        raise ModelError.of(series.place, "models.no_values", model=spec_text(spec))
    series = with_season(series, spec)
    family = import_module(f"musim.models.{_MODULES[spec.family]}")
    plain = replace(spec, arguments={k: v for k, v in spec.arguments.items() if k not in ("lambda", "biasadj")})
    lam = choose_lambda(series, spec)
    if lam is None:
        return CheckedFit(series, family.fit(series, plain), spec.family)
    inner = family.fit(transformed(series, lam), plain)
    return CheckedFit(series, BoxCoxFit(inner, lam, bool(spec.arguments.get("biasadj", True))), spec.family)


def with_season(series: Series, spec: ModelSpec) -> Series:
    """The series with the season length that the model text asks for, if it asks for one."""
    season = spec.arguments.get("season", series.season)
    return replace(series, season=season_from_acf(series.values, series.frequency) if season == "acf" else int(season))


def _first_wild_lead(series: Series, prediction: Prediction) -> int:
    """The first lead that is not finite or has exploded, or 0.

    A mean may leave the observed range by twice its width, and by three more widths for each record's length of lead,
    which no steady trend reaches. A limit may go 100 times as far, as a logarithm's upper one honestly can.
    """
    low, high = np.nanmin(series.values), np.nanmax(series.values)
    width = max(high - low, 0.01 * max(abs(low), abs(high))) or 1.0
    idle = len(series.values) - 1 - np.flatnonzero(np.isfinite(series.values))[-1]
    leads = np.arange(1, len(prediction.mean) + 1) + idle
    reach = width * (2 + 3 * leads / series.observed)
    sane = (prediction.mean >= low - reach) & (prediction.mean <= high + reach)
    sane &= (prediction.quantiles.min(axis=1) >= low - 100 * reach) & (
        prediction.quantiles.max(axis=1) <= high + 100 * reach
    )
    return 0 if sane.all() else int(np.argmin(sane)) + 1
