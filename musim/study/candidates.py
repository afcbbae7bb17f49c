"""One series' study: every candidate fitted, backtested on the same periods, and ranked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musim.arrays import Floats, Mask
from musim.errors import ModelError
from musim.models.base import ModelSpec, Prediction
from musim.models.registry import CheckedFit, fit_model
from musim.models.spec import parse_model, spec_text
from musim.series import Series
from musim.study.backtest import Backtest
from musim.study.significance import chance_of_lead
from musim.verification.scores import error_measures

USUAL_CANDIDATES = ("auto", "ses", "brown", "holt", "holt(damped=true)", "hw-add", "hw-mul", "arima")
REFERENCE = "climatology"
BASELINES = (REFERENCE, "naive", "seasonal-naive")
_NEED_A_SEASON = ("hw-add", "hw-mul", "seasonal-naive")
Measures = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One model in a study.

    `fault` says why it has no `fit` or no `prediction`; without `unseen` forecasts it has no rank.
    """

    spec: ModelSpec
    fit: CheckedFit | None = None
    prediction: Prediction | None = None
    fault: ModelError | None = None
    unseen: Floats | None = None

    @property
    def name(self) -> str:
        """The model text."""
        return spec_text(self.spec)

    @property
    def warnings(self) -> Sequence[str]:
        """What a reader of its forecast should know."""
        return self.fit.warnings(len(self.prediction.mean)) if self.fit and self.prediction else []


@dataclass(frozen=True, eq=False)
class Study:
    """One series' candidates, in order of RMSE on unseen periods, with the unranked ones last."""

    series: Series
    horizon: int
    backtest: Backtest
    candidates: tuple[Candidate, ...]

    @cached_property
    def in_sample(self) -> dict[str, Measures]:
        """The measures of each fitted candidate's one-step forecasts."""
        return {
            candidate.name: error_measures(self.series.values, candidate.fit.fitted)
            for candidate in self.candidates
            if candidate.fit
        }

    @cached_property
    def unseen(self) -> dict[str, Measures]:
        """The ranked candidates' measures, with `skill` = 1 - RMSE / climatology's RMSE."""
        actual = self.backtest.actual
        found = {
            candidate.name: error_measures(actual, candidate.unseen)
            | {"rmse_lead1": _rmse(actual[:, 0] - candidate.unseen[:, 0])}
            for candidate in self.candidates
            if candidate.unseen is not None
        }
        reference = found[REFERENCE]["rmse"] if REFERENCE in found else 0.0
        usable = reference > 1e-9 * np.nanmax(np.abs(self.series.values))
        return {name: own | {"skill": 1 - own["rmse"] / reference if usable else np.nan} for name, own in found.items()}

    @property
    def best(self) -> Candidate | None:
        """The highest ranked candidate that also has a forecast."""
        return next(
            (candidate for candidate in self.candidates if candidate.unseen is not None and candidate.prediction), None
        )

    @property
    def chance(self) -> float | None:
        """How likely luck alone is to put some candidate as far ahead of climatology as the best one is."""
        ranked = {candidate.name: candidate.unseen for candidate in self.candidates if candidate.unseen is not None}
        if not self.best or REFERENCE not in ranked or self.best.name == REFERENCE:
            return None
        return chance_of_lead(self.backtest, ranked[self.best.name], ranked[REFERENCE], len(ranked) - 1)


def candidate_models(series: Series, named: Sequence[ModelSpec]) -> list[ModelSpec]:
    """The baselines and the named models, or else the usual ones. Baselines come first, and so win a tie."""
    unnamed = [*BASELINES, *(() if named else USUAL_CANDIDATES)]
    suited = [parse_model(text) for text in unnamed if series.season > 1 or text not in _NEED_A_SEASON]
    return list({spec_text(spec): spec for spec in (*suited, *named)}.values())


def make_study(backtest: Backtest, specs: Sequence[ModelSpec], horizon: int) -> Study:
    """Fit, backtest and rank the models on the periods that they all forecast."""
    candidates = [_candidate(backtest, spec, horizon) for spec in specs]
    # Errors can be compared only over the same periods. A candidate that would take away more than half of the
    # origins gives up its own rank instead.
    shared = np.ones(len(backtest.lengths), dtype=bool)
    for at in sorted(range(len(candidates)), key=lambda at: -_reached(candidates[at], shared).sum()):
        reached = _reached(candidates[at], shared)
        if reached.any() and 2 * reached.sum() >= len(shared):
            shared = reached
        else:
            candidates[at] = replace(candidates[at], unseen=None)
    backtest = backtest.keeping(shared)
    candidates = [
        candidate if candidate.unseen is None else replace(candidate, unseen=candidate.unseen[shared])
        for candidate in candidates
    ]
    return Study(
        backtest.series, horizon, backtest, tuple(sorted(candidates, key=lambda candidate: _order(candidate, backtest)))
    )


def _candidate(backtest: Backtest, spec: ModelSpec, horizon: int) -> Candidate:
    candidate = Candidate(spec)
    try:
        fit = fit_model(backtest.series, spec)
        candidate = Candidate(spec, fit, unseen=backtest.forecasts(spec))
        return replace(candidate, prediction=fit.predict(horizon))
    except ModelError as fault:
        return replace(candidate, fault=fault)


def _reached(candidate: Candidate, shared: Mask) -> Mask:
    """Those of the shared origins from which the candidate made a forecast."""
    return np.zeros_like(shared) if candidate.unseen is None else shared & np.isfinite(candidate.unseen[:, 0])


def _order(candidate: Candidate, backtest: Backtest) -> tuple[bool, float]:
    if candidate.unseen is None:
        return candidate.fit is None, np.inf
    # Rounded, so that candidates that differ only by rounding error keep the order in which they were listed.
    size = np.nanmax(np.abs(backtest.series.values)) or 1.0
    return False, round(_rmse(backtest.actual - candidate.unseen) / size, 9)


def _rmse(errors: Floats) -> float:
    return float(np.sqrt(np.nanmean(errors**2))) if np.isfinite(errors).any() else np.nan
