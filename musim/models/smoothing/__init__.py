"""Exponential smoothing: single, Brown's, Holt's, and additive and multiplicative Holt-Winters."""

from musim.models.base import ModelSpec
from musim.models.smoothing.estimation import estimate, state_path
from musim.models.smoothing.fitted import SmoothingFit
from musim.series import Series

__all__ = ["SmoothingFit", "fit"]


def fit(series: Series, spec: ModelSpec) -> SmoothingFit:
    """Estimate the weights that `spec` leaves open, and run the model through the series."""
    start, weights = estimate(series, spec)
    return SmoothingFit(series, spec, start, weights, *state_path(series, spec, start, weights))
