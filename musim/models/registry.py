"""From a model text to a fitted model whose forecasts can be trusted to be sane."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.base import Fit, ModelSpec, Prediction
from musim.models.boxcox import BoxCoxFit, choose_lambda, transformed
from musim.models.spec import spec_text
from musim.seasons import season_from_acf
from musim.series import Series

# A family is imported when it is first used: numba and statsmodels each take a second to load.
_MODULES = {
    "auto": "auto",
    "arima": "arima",
    "climatology": "climatology",
    **dict.fromkeys(("naive", "seasonal-naive"), "naive"),
    **dict.fromkeys(("ses", "brown", "holt", "hw-add", "hw-mul"), "smoothing"),
}


@dataclass(frozen=True, eq=False)
class CheckedFit:
    """A fit whose predictions are finite, ordered, within the variable's bounds and not exploding.

    `inner` is the family's own fit. With a Box-Cox parameter `lam`, it is that of the transformed series.
    """

    series: Series
    model: Fit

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
        """The prediction even if it explodes, for a backtest, in which that must count against the model."""
        raw = self.model.predict(horizon)
        low, high = self.series.variable.bounds
        return replace(raw, mean=np.clip(raw.mean, low, high), quantiles=np.sort(np.clip(raw.quantiles, low, high)))

    def predict(self, horizon: int) -> Prediction:
        bounded = self.bounded(horizon)
        if lead := _first_wild_lead(self.series, bounded):
            remedy = "Use another model, such as hw-add(damped=true) or auto, or a shorter horizon"
            cause = f"the forecast of {self.description} runs far outside the observed values from lead {lead}"
            raise ModelError(self.series.place, cause, remedy)
        return bounded


def fit_model(series: Series, spec: ModelSpec) -> CheckedFit:
    """Fit any model. `season`, `lambda` and `biasadj` are applied here, so that no family needs to know them."""
    if not series.observed:
        raise ModelError(series.place, f"there are no values to fit {spec_text(spec)} to", "Choose a later origin")
    series = with_season(series, spec)
    family = import_module(f"musim.models.{_MODULES[spec.family]}")
    plain = replace(spec, arguments={k: v for k, v in spec.arguments.items() if k not in ("lambda", "biasadj")})
    lam = choose_lambda(series, spec)
    if lam is None:
        return CheckedFit(series, family.fit(series, plain))
    inner = family.fit(transformed(series, lam), plain)
    return CheckedFit(series, BoxCoxFit(inner, lam, bool(spec.arguments.get("biasadj", True))))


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
