"""Fitting one series' models, each once, and settling which of them is published."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from musim.climate.normals import Normals, normals
from musim.errors import ModelError
from musim.models import auto
from musim.models.base import Fit, ModelDefect, ModelSpec, Prediction, attempt, periods
from musim.models.registry import CheckedFit, fit_model
from musim.models.spec import parse_model
from musim.series import Series
from musim.translations.text import Text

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
    blend: auto.Blend | None = None
    fits: dict[str, Fit] = field(default_factory=dict)
    predictions: dict[str, Prediction] = field(default_factory=dict)
    failures: dict[str, ModelError] = field(default_factory=dict)
    combination: auto.Combination | None = None
    published: str = ""
    status: str = "fitted"
    refusal: ModelError | None = None

    @property
    def defects(self) -> dict[str, ModelError]:
        """The failures that are Musim's own fault."""
        return {name: error for name, error in self.failures.items() if isinstance(error, ModelDefect)}

    @cached_property
    def normals(self) -> Normals:
        """The normals of the periods that are forecast."""
        return normals(self.series, self.horizon)

    def succeeds(self, name: str) -> bool:
        """Fit the model unless it has been tried, and say whether it forecasts to the horizon. A fault is kept."""
        if name not in self.fits and name not in self.failures:
            attempt(self.series, name, self.failures, self._fit, name)
        return name in self.fits

    def notes(self, name: str) -> list[str]:
        """What a reader of this model's forecast should know."""
        notes = list(self.series.notes) if name == self.published else []
        if name == self.published != self.wanted:
            cause = self.failures[self.wanted].cause
            notes.insert(0, Text("models.stands_in", model=name, wanted=self.wanted, cause=cause))
        fit = self.fits[name]
        if isinstance(fit, CheckedFit):
            notes += fit.warnings(self.horizon)
        return notes + (self.combination.notes_on(name, fit) if self.combination else [])

    def _fit(self, name: str) -> None:
        spec = parse_model(name)
        if spec != ModelSpec("auto"):
            self._enter(name, fit_model(self.series, spec))
            return
        combination = auto.fit(self.series, spec, self.indices, self.blend)
        prediction, tried = combination.predict(self.horizon), {*self.fits, *self.failures}
        for member, fit in combination.member_fits(self.horizon).items():
            if member not in tried:
                attempt(self.series, member, self.failures, self._enter, member, fit)
        for member, error in combination.left_out.items():
            if member not in self.fits or isinstance(error, ModelDefect):
                self.failures.setdefault(member, error)
        self.fits[name], self.predictions[name], self.combination = combination, prediction, combination

    def _enter(self, name: str, fit: Fit) -> None:
        self.predictions[name] = fit.predict(self.horizon)
        self.fits[name] = fit


def fit_with_fallback(
    series: Series,
    wanted: str,
    horizon: int,
    indices: auto.Indices,
    also: Iterable[str] = (),
    blend: auto.Blend | None = None,
) -> SeriesFits:
    """Publish the wanted model or else the first fallback that fits, and fit the models in `also` beside it."""
    fitted = SeriesFits(series.with_evident_bounds(), wanted, horizon, indices, blend)
    if silence := _silence(series):
        fitted.status, fitted.refusal = "silent", silence
        return fitted
    # Less than one cycle cannot show the seasons, so nothing may stand in unasked.
    fallbacks = FALLBACKS if series.observed >= max(series.season, 3) else ()
    fitted.published = next((name for name in (wanted, *fallbacks) if fitted.succeeds(name)), "")
    if not fitted.published:
        defect = next(iter(fitted.defects.values()), None)
        fitted.status, fitted.refusal = ("defect", defect) if defect else ("too_short", fitted.failures[wanted])
        return fitted
    for name in also:
        fitted.succeeds(name)
    return fitted


def _silence(series: Series) -> ModelError | None:
    seen = np.flatnonzero(np.isfinite(series.values))
    limit = SILENT_PERIODS[series.frequency]
    if not seen.size or len(series.values) - 1 - seen[-1] <= limit:
        return None
    last = str(series.start + int(seen[-1]))
    return ModelError.of(series.place, "models.silent", last=last, limit=periods(limit, series))
