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
class Trial:
    """One candidate. `fault` says why it has no `fit` or no `prediction`; without `unseen` forecasts it has no rank."""

    spec: ModelSpec
    fit: CheckedFit | None = None
    prediction: Prediction | None = None
    fault: ModelError | None = None
    unseen: Floats | None = None

    @property
    def name(self) -> str:
        return spec_text(self.spec)


@dataclass(frozen=True, eq=False)
class Study:
    """`trials` are in order of RMSE on unseen periods, with the unranked ones last."""

    series: Series
    horizon: int
    backtest: Backtest
    trials: tuple[Trial, ...]

    @cached_property
    def in_sample(self) -> dict[str, Measures]:
        return {trial.name: error_measures(self.series.values, trial.fit.fitted) for trial in self.trials if trial.fit}

    @cached_property
    def unseen(self) -> dict[str, Measures]:
        """The ranked candidates' measures, with `skill` = 1 - RMSE / climatology's RMSE."""
        actual = self.backtest.actual
        found = {
            trial.name: error_measures(actual, trial.unseen) | {"rmse_lead1": _rmse(actual[:, 0] - trial.unseen[:, 0])}
            for trial in self.trials
            if trial.unseen is not None
        }
        reference = found[REFERENCE]["rmse"] if REFERENCE in found else 0.0
        usable = reference > 1e-9 * np.nanmax(np.abs(self.series.values))
        return {name: own | {"skill": 1 - own["rmse"] / reference if usable else np.nan} for name, own in found.items()}

    @property
    def best(self) -> Trial | None:
        """The highest ranked candidate that also has a forecast."""
        return next((trial for trial in self.trials if trial.unseen is not None and trial.prediction), None)

    @property
    def chance(self) -> float | None:
        """How likely luck alone is to put some candidate as far ahead of climatology as the best one is."""
        ranked = {trial.name: trial.unseen for trial in self.trials if trial.unseen is not None}
        if not self.best or REFERENCE not in ranked or self.best.name == REFERENCE:
            return None
        return chance_of_lead(self.backtest, ranked[self.best.name], ranked[REFERENCE], len(ranked) - 1)


def candidates(series: Series, named: Sequence[ModelSpec]) -> list[ModelSpec]:
    """The baselines and the named models, or else the usual ones. Baselines come first, and so win a tie."""
    unnamed = [*BASELINES, *(() if named else USUAL_CANDIDATES)]
    suited = [parse_model(text) for text in unnamed if series.season > 1 or text not in _NEED_A_SEASON]
    return list({spec_text(spec): spec for spec in (*suited, *named)}.values())


def make_study(backtest: Backtest, specs: Sequence[ModelSpec], horizon: int) -> Study:
    trials = [_trial(backtest, spec, horizon) for spec in specs]
    # Errors can be compared only over the same periods. A candidate that would take away more than half of the
    # origins gives up its own rank instead.
    shared = np.ones(len(backtest.lengths), dtype=bool)
    for at in sorted(range(len(trials)), key=lambda at: -_reached(trials[at], shared).sum()):
        reached = _reached(trials[at], shared)
        if reached.any() and 2 * reached.sum() >= len(shared):
            shared = reached
        else:
            trials[at] = replace(trials[at], unseen=None)
    backtest = backtest.keeping(shared)
    trials = [trial if trial.unseen is None else replace(trial, unseen=trial.unseen[shared]) for trial in trials]
    return Study(backtest.series, horizon, backtest, tuple(sorted(trials, key=lambda trial: _order(trial, backtest))))


def _trial(backtest: Backtest, spec: ModelSpec, horizon: int) -> Trial:
    trial = Trial(spec)
    try:
        fit = fit_model(backtest.series, spec)
        trial = Trial(spec, fit, unseen=backtest.forecasts(spec))
        return replace(trial, prediction=fit.predict(horizon))
    except ModelError as fault:
        return replace(trial, fault=fault)


def _reached(trial: Trial, shared: Mask) -> Mask:
    """Those of the shared origins from which the candidate made a forecast."""
    return np.zeros_like(shared) if trial.unseen is None else shared & np.isfinite(trial.unseen[:, 0])


def _order(trial: Trial, backtest: Backtest) -> tuple[bool, float]:
    if trial.unseen is None:
        return trial.fit is None, np.inf
    # Rounded, so that candidates that differ only by rounding error keep the order in which they were listed.
    size = np.nanmax(np.abs(backtest.series.values)) or 1.0
    return False, round(_rmse(backtest.actual - trial.unseen) / size, 9)


def _rmse(errors: Floats) -> float:
    return float(np.sqrt(np.nanmean(errors**2))) if np.isfinite(errors).any() else np.nan
