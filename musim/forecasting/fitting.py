"""Fitting one series' models, each once, and settling which of them is published."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from musim.errors import ModelError
from musim.models import auto
from musim.models.base import Fit, ModelSpec, Prediction
from musim.models.registry import fit_model
from musim.models.spec import parse_model
from musim.series import Series

FALLBACKS = ("auto", "climatology")
# A series is not forecast after a longer silence than this. A judgement.
SILENT_PERIODS = {"year": 3, "month": 12, "day": 366}


@dataclass(eq=False)
class SeriesFits:
    """One series' models by name. With no `published` model, `status` and `refusal` say why."""

    series: Series
    wanted: str
    horizon: int
    indices: auto.Indices
    fits: dict[str, Fit] = field(default_factory=dict)
    predictions: dict[str, Prediction] = field(default_factory=dict)
    failures: dict[str, ModelError] = field(default_factory=dict)
    combination: auto.Combination | None = None
    published: str = ""
    status: str = "fitted"
    refusal: ModelError | None = None

    def fit(self, name: str) -> Fit:
        """The model's fit, if it can also forecast to the horizon. Otherwise its fault is kept, and raised."""
        if name not in self.fits and name not in self.failures:
            try:
                self._enter(name, self._fit_anew(parse_model(name)))
            except ModelError as error:
                self.failures[name] = error
            except Exception as error:  # noqa: BLE001  One model's defect must not cost a network its forecasts.
                cause = f"{name} stopped on an unexpected {type(error).__name__}: {error}"
                self.failures[name] = ModelError(self.series.place, cause, "Use another model, and report this fault")
        if name in self.failures:
            raise self.failures[name]
        return self.fits[name]

    def notes(self, name: str) -> list[str]:
        """What a reader of this model's forecast should know."""
        notes = list(self.combination.notes) if self.combination and name == "auto" else []
        if name == self.published != self.wanted:
            notes.insert(0, f"{name} stands in for {self.wanted}: {self.failures[self.wanted].cause}")
        return notes

    def _enter(self, name: str, fit: Fit) -> None:
        self.predictions[name] = fit.predict(self.horizon)
        self.fits[name] = fit

    def _fit_anew(self, spec: ModelSpec) -> Fit:
        if spec != ModelSpec("auto"):
            return fit_model(self.series, spec)
        combination = auto.fit(self.series, spec, self.indices, self.fit)
        for name, member in combination.members.items():
            if name not in self.fits:
                self._enter(name, member)
        self.combination = combination
        return combination


def fit_with_fallback(
    series: Series, wanted: str, horizon: int, indices: auto.Indices, also: Iterable[str] = ()
) -> SeriesFits:
    """Publish the wanted model or else the first fallback that fits, and fit the models in `also` beside it."""
    fitted = SeriesFits(series, wanted, horizon, indices)
    if silence := _silence(series):
        fitted.status, fitted.refusal = "silent", silence
        return fitted
    # Less than one cycle cannot show the seasons, so nothing may stand in unasked.
    fallbacks = FALLBACKS if series.observed >= max(series.season, 3) else ()
    fitted.published = next((name for name in (wanted, *fallbacks) if _succeeds(fitted, name)), "")
    if not fitted.published:
        fitted.status, fitted.refusal = "too_short", fitted.failures[wanted]
        return fitted
    for name in also:
        _succeeds(fitted, name)
    return fitted


def _succeeds(fitted: SeriesFits, name: str) -> bool:
    with suppress(ModelError):  # The fault is kept, and its row of the fits table shows it.
        fitted.fit(name)
    return name in fitted.fits


def _silence(series: Series) -> ModelError | None:
    seen = np.flatnonzero(np.isfinite(series.values))
    limit = SILENT_PERIODS[series.frequency]
    if not seen.size or len(series.values) - 1 - seen[-1] <= limit:
        return None
    cause = f"its last value is of {series.start + int(seen[-1])}, over {limit} {series.frequency}s before the origin"
    return ModelError(series.place, cause, "Add newer observations, or forecast from an earlier origin")
