"""The Box-Cox transform z = (y^λ - 1)/λ, or log y for λ = 0, around any model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import boxcox, inv_boxcox

from musim.arrays import Floats
from musim.distribution import LEVELS, NORMAL_SCORES
from musim.models.base import Fit, ModelSpec, NotApplicable, Prediction
from musim.models.spec import parse_model, spec_text
from musim.series import Series
from musim.translations.text import Text
from musim.variables import UNBOUNDED

# Nearer to a logarithm than this, a month at zero becomes an outlier that drags the whole fit down.
LOWEST_LAMBDA_WITH_ZEROS = 0.5


@dataclass(frozen=True, eq=False)
class BoxCoxFit:
    """A fit to the transformed series, whose fitted values and quantiles are transformed back."""

    inner: Fit
    lam: float
    adjust_bias: bool = True

    @property
    def description(self) -> str:
        spec = parse_model(self.inner.description)
        added = {"lambda": round(self.lam, 4)} | ({} if self.adjust_bias else {"biasadj": False})
        return spec_text(replace(spec, arguments={**spec.arguments, **added}))

    @property
    def parameters(self) -> Mapping[str, float]:
        return {**self.inner.parameters, "lambda": self.lam}

    @property
    def fitted(self) -> Floats:
        return back_transform(self.inner.fitted, self.lam)

    def predict(self, horizon: int) -> Prediction:
        inner = self.inner.predict(horizon)
        mean, quantiles = back_transform(inner.mean, self.lam), back_transform(inner.quantiles, self.lam)
        if self.adjust_bias:
            spread = (inner.quantiles[:, -1] - inner.quantiles[:, 0]) / (NORMAL_SCORES[-1] - NORMAL_SCORES[0])
            # R's expansion falls short for a very wide spread. No mean is under what the quantiles alone add up to.
            mean = np.maximum(mean * _bias_factor(inner.mean, spread, self.lam), _least_mean(quantiles))
        return Prediction(mean, quantiles, inner.correlation)


def choose_lambda(series: Series, spec: ModelSpec) -> float | None:
    """The λ that a model text gives or asks to have estimated; None if it has no transform."""
    given = spec.arguments.get("lambda")
    if given is None:
        return None
    return estimate_lambda(series) if given == "auto" else float(given)


def estimate_lambda(series: Series) -> float:
    """Guerrero's λ: the one for which sd / mean^(1-λ) varies least between seasons, counted back from the origin.

    It equals R's `BoxCox.lambda(x, lower = 0, upper = 1)` to three decimals. Below 0 the upper limits can be
    infinite. A series that gives no evidence, having under two seasons that vary, gets 1.
    """
    length = max(series.season, 2)
    blocks = series.values[len(series.values) % length :].reshape(-1, length)
    blocks = blocks[np.isfinite(blocks).sum(axis=1) >= max(2, length // 2)]
    means, spreads = np.nanmean(blocks, axis=1), np.nanstd(blocks, axis=1, ddof=1)
    means, spreads = means[means > 0], spreads[means > 0]
    if np.count_nonzero(spreads > 1e-9 * means) < 2:
        return 1.0
    lowest = 0.0 if np.nanmin(series.values) > 0 else LOWEST_LAMBDA_WITH_ZEROS
    candidates = np.arange(1000, 1000 * lowest - 1, -1) / 1000
    ratios = spreads / means ** (1 - candidates[:, None])
    return float(candidates[np.argmin(np.round(ratios.std(axis=1) / ratios.mean(axis=1), 12))])


def transformed(series: Series, lam: float) -> Series:
    """The series on the Box-Cox scale, where the variable's bounds no longer apply."""
    unfit = series.values < 0 if lam > 0 else series.values <= 0
    if unfit.any():
        first = int(np.argmax(unfit))
        values = {"lam": f"{lam:g}", "period": str(series.start + first), "value": series.values[first]}
        if lam > 0:
            raise NotApplicable.of(series.place, "models.lambda_negative", **values)
        error = NotApplicable.of(series.place, "models.lambda_not_positive", **values)
        only_zeros = np.nanmin(series.values) == 0
        raise NotApplicable(error.place, error.cause, Text("models.lambda_for_zeros")) if only_zeros else error
    variable = replace(series.variable, bounds=UNBOUNDED, possible=UNBOUNDED)
    return replace(series, variable=variable, values=boxcox(series.values, lam))


def back_transform(values: Floats, lam: float) -> Floats:
    """Undo the transform: y = (λz + 1)^(1/λ). Where λz + 1 is not positive, 0, or infinity for a negative λ."""
    return np.where(lam * values <= -1, 0.0 if lam > 0 else np.inf, inv_boxcox(values, lam))


def _bias_factor(mean: Floats, spread: Floats, lam: float) -> Floats:
    """Mean over median, 1 + σ²(1-λ) / (2(λμ + 1)²), as in R's `InvBoxCox`.

    That expansion diverges as λμ + 1 nears zero, so λσ / (λμ + 1) is not let past 1.
    """
    base = np.maximum(lam * mean + 1, np.maximum(abs(lam) * spread, 1e-300))
    factor: Floats = 1 + (1 - lam) / 2 * (spread / base) ** 2
    return factor


def _least_mean(quantiles: Floats) -> Floats:
    """Each row's mean without its upper tail, by the trapezoid rule, with nothing under the lowest quantile."""
    between = (quantiles[:, 1:] + quantiles[:, :-1]) / 2 @ np.diff(LEVELS)
    return np.asarray(between + (1 - LEVELS[-1]) * quantiles[:, -1])
