"""The distribution of each missing value, given the observations on both sides, from statsmodels' Kalman smoother."""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models import arima
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.sample import regressor
from musim.models.arima.sarimax import quietly, sarimax
from musim.models.base import ModelSpec
from musim.series import Series
from musim.variables import UNBOUNDED

_MOST_HARMONICS = 5  # All that twelve months can fix, apart from a month-to-month zigzag.
_VAGUE = 1e5  # A starting variance that says next to nothing, in units of the innovation variance.


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Each period's distribution: `mean` + `spread` × Student's t with `freedom` degrees of freedom."""

    mean: Floats
    spread: Floats
    freedom: int
    description: str


def smooth_by_arima(series: Series, spec: ModelSpec) -> Smoothed:
    """Smooth the series with the ARIMA model of `spec`."""
    fit = arima.fit(series, spec)
    if fit.orders.lags_overlap:
        raise ModelError.of(series.place, "classical.lags_overlap", model=fit.description, season=series.season)
    return _smooth(fit, np.empty((len(series.values), 0)))


def smooth_by_anomalies(series: Series) -> Smoothed:
    """Smooth the series with a seasonal cycle of harmonics, and non-seasonal ARIMA for the anomalies from it.

    A few harmonics can be learnt from two years and scattered values, and for daily series, where seasonal
    differencing would spend a value on every time of the year.
    """
    waves, cycle = min((_cycle(series, count) for count in _harmonic_counts(series)), key=itemgetter(0))[1:]
    variable = replace(series.variable, bounds=UNBOUNDED)
    fit = arima.fit(replace(series, variable=variable, values=series.values - cycle, season=1), ModelSpec("arima"))
    smoothed, count = _smooth(fit, waves), waves.shape[1] // 2
    harmonics = f"{count} {'harmonic' if count == 1 else 'harmonics'} + " if count else ""
    return replace(smoothed, mean=smoothed.mean + cycle, description=harmonics + fit.description)


def _harmonic_counts(series: Series) -> range:
    """The numbers of harmonics that the record can fix, without one that swings freely in a season never seen."""
    phases = np.unique(np.flatnonzero(np.isfinite(series.values)) % series.season)
    widest_hole = np.diff(phases, append=phases[0] + series.season).max()
    return range(
        min(_MOST_HARMONICS, series.season // (2 * widest_hole), (series.season - 1) // 2, series.observed // 6) + 1
    )


def _cycle(series: Series, count: int) -> tuple[float, Floats, Floats]:
    """The AICc of `count` harmonics fitted by least squares beside a line, their columns, and their sum."""
    time, seen, n = np.arange(len(series.values)), np.isfinite(series.values), series.observed
    length = 365.2425 if series.frequency == "day" and series.season == 365 else series.season
    angles = np.outer(2 * np.pi * time / length, np.arange(1, count + 1))
    waves = np.hstack([np.sin(angles), np.cos(angles)])
    design = np.column_stack([np.ones(len(time)), time / len(time), waves])
    weights = np.linalg.lstsq(design[seen], series.values[seen])[0]
    squares = np.sum((series.values - design @ weights)[seen] ** 2) + 1e-18 * np.nansum(series.values**2)
    k = design.shape[1] + 1
    return n * np.log(squares or 1.0) + 2 * k * n / max(n - k - 1, 1), waves, waves @ weights[2:]


def _smooth(fit: ArimaFit, waves: Floats) -> Smoothed:
    """Run the Kalman smoother over the fitted model.

    The weights of `waves` and the constant are smoothed along with the state, so the spread holds their doubt.
    """
    estimate, level = fit.estimate, fit.level(len(fit.deviations))
    freedom = max(estimate.size - estimate.count + 1 - waves.shape[1], 2)
    sigma = float(np.sqrt(np.nansum(fit.residuals**2) / freedom))
    unit = sigma or fit.sample.scale
    shape = regressor(fit.orders, len(level))
    columns = np.column_stack([waves, shape / shape.max()]) if fit.orders.constant else waves
    values = fit.deviations * fit.sample.scale / unit
    model = sarimax(
        values, fit.orders, columns if columns.size else None, mle_regression=False, initial_variance=_VAGUE
    )
    with quietly():
        result = model.smooth(np.r_[estimate.coefficients, 1.0], return_ssm=True)
    design = np.broadcast_to(result.design[0], result.smoothed_state.shape)
    mean = np.einsum("it,it->t", design, result.smoothed_state)
    variance = np.einsum("it,ijt,jt->t", design, result.smoothed_state_cov, design)
    return Smoothed(level + unit * mean, sigma * np.sqrt(np.maximum(variance, 0.0)), freedom, fit.description)
