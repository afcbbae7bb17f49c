"""The exact Gaussian likelihood of an ARIMA model on a series with gaps, compiled.

statsmodels computes the same numbers, and the tests hold the two together. But an order search needs some hundreds
of likelihoods for each series, and a general Kalman filter pays r³ a step for a state of r elements, where this
one pays r²/2.

The state is Akaike's: the value at t, and the forecasts made at t of the next r-1 values. A step only shifts it,
and what differencing leaves unknown at the start does not depend on the coefficients, so the gains of the exact
diffuse start are worked out once for a series (see `sample`). Variances are in units of the innovation variance.

numba's cache looks only at a function's own file, so everything compiled stays in this one. Plain loops compile
several times faster than array expressions.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from musim.arrays import Floats, Integers

MISSING, OBSERVED = -2, -1  # A step from 0 up is a diffuse one, and names its row of gains.
LARGEST_PARTIAL = 0.99999  # Keeps every root just off the unit circle.
LEAST_VARIANCE = 1e-20  # Of a standardised series: a perfect fit keeps a finite likelihood.

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function) -> Function:
    """Compile a function. A private one is only called from compiled code, which needs no wrapper or cache for it."""
    private = function.__name__.startswith("_")
    options = {"cache": not private, "no_cpython_wrapper": private, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", fastmath={"contract"}, **options)(function))


@_compiled
def constrain(free: Floats, sizes: Integers) -> Floats:
    """Stationary φ, Φ and invertible θ, Θ from any real numbers, through partial autocorrelations (Jones, 1980).

    An AR partial is tanh(x). An MA partial is sin(x), which reaches its edge: Θ = -1 is a fixed seasonal pattern,
    and for climate series the best fit often lies there.
    """
    coefficients = np.empty(len(free))
    first = 0
    for block in range(4):
        moving_average = block % 2 == 1
        for k in range(sizes[block]):
            x = free[first + k]
            partial = LARGEST_PARTIAL * (math.sin(x) if moving_average else math.tanh(x))
            factor = partial if moving_average else -partial
            for j in range((k + 1) // 2):
                low, high = coefficients[first + j], coefficients[first + k - 1 - j]
                coefficients[first + j] = low + factor * high
                coefficients[first + k - 1 - j] = high + factor * low
            coefficients[first + k] = partial
        first += sizes[block]
    return coefficients


@_compiled
def _multiply(left: Floats, right: Floats, spacing: int) -> Floats:
    """left(B)·right(B^spacing)."""
    product = np.zeros(len(left) + (len(right) - 1) * spacing)
    for j in range(len(right)):
        for i in range(len(left)):
            product[i + j * spacing] += left[i] * right[j]
    return product


@_compiled
def _factor(coefficients: Floats, sign: float) -> Floats:
    """1 + sign·(c₁B + c₂B² + ...)."""
    polynomial = np.zeros(len(coefficients) + 1)
    polynomial[0] = 1.0
    for k in range(len(coefficients)):
        polynomial[k + 1] = sign * coefficients[k]
    return polynomial


@_compiled
def divide(numerator: Floats, denominator: Floats, length: int) -> Floats:
    """The first terms of the power series numerator(B) / denominator(B), where the denominator starts with 1."""
    series = np.zeros(length)
    for k in range(length):
        term = numerator[k] if k < len(numerator) else 0.0
        for j in range(1, min(k + 1, len(denominator))):
            term -= denominator[j] * series[k - j]
        series[k] = term
    return series


@_compiled
def _ar_autocovariances(ar: Floats, length: int) -> Floats:
    """Those of ar(B)·y = ε at lags from 0, by the Durbin-Levinson recursion down and up. NaN if not stationary."""
    p = len(ar) - 1
    lower = np.zeros((p + 1, p + 1))
    for j in range(p + 1):
        lower[p, j] = ar[j]
    gamma = np.zeros(length)
    gamma[0] = 1.0
    for k in range(p, 0, -1):
        left = 1.0 - lower[k, k] * lower[k, k]
        gamma[0] = gamma[0] / left if left > 0 else np.nan
        for j in range(1, k):
            lower[k - 1, j] = (lower[k, j] - lower[k, k] * lower[k, k - j]) / left
    for lag in range(1, length):
        k, total = min(lag, p), 0.0
        for j in range(1, k + 1):
            total -= lower[k, j] * gamma[lag - j]
        gamma[lag] = total
    return gamma


@_compiled
def _stationary_covariance(ar: Floats, ma: Floats, r: int) -> Floats:
    """The state's covariance before any observation: P[0,j] = γ(j), and P[i+1,j+1] = P[i,j] - ψ(i)·ψ(j)."""
    pure = _ar_autocovariances(ar, r + len(ma))
    covariance = np.zeros((r, r))
    for shift in range(len(ma)):
        weight = 0.0
        for k in range(len(ma) - shift):
            weight += ma[k] * ma[k + shift]
        for lag in range(r):
            covariance[0, lag] += weight * (pure[lag + shift] + (pure[abs(lag - shift)] if shift else 0.0))
    psi = divide(ma, ar, r)
    for i in range(1, r):
        covariance[i, 0] = covariance[0, i]
        for j in range(1, r):
            covariance[i, j] = covariance[i - 1, j - 1] - psi[i - 1] * psi[j - 1]
    return covariance


@_compiled
def _integrate(covariance: Floats, differencing: Floats) -> None:
    """Turn the covariance of the differenced series into that of its sum from zero."""
    r = len(covariance)
    for lag in range(1, r):
        for k in range(1, min(lag + 1, len(differencing))):
            if differencing[k] != 0.0:
                for j in range(r):
                    covariance[lag, j] -= differencing[k] * covariance[lag - k, j]
    for lag in range(1, r):
        for k in range(1, min(lag + 1, len(differencing))):
            if differencing[k] != 0.0:
                for i in range(r):
                    covariance[i, lag] -= differencing[k] * covariance[i, lag - k]


@_compiled
def system(coefficients: Floats, sizes: Integers, season: int, differencing: Floats) -> tuple[Floats, Floats, Floats]:
    """The whole AR polynomial (with the differencing), the whole MA polynomial, and the first state's covariance."""
    p, plain, last = sizes[0], sizes[0] + sizes[1], len(coefficients) - sizes[3]
    ar = _multiply(_factor(coefficients[:p], -1.0), _factor(coefficients[plain:last], -1.0), season)
    ma = _multiply(_factor(coefficients[p:plain], 1.0), _factor(coefficients[last:], 1.0), season)
    whole = _multiply(ar, differencing, numba.int64(1))
    covariance = _stationary_covariance(ar, ma, max(len(whole) - 1, len(ma)))
    _integrate(covariance, differencing)
    return whole, ma, covariance


@_compiled
def _lags(ar: Floats) -> Integers:
    """The few lags at which a seasonal polynomial is not zero."""
    lags, count = np.empty(len(ar), np.int64), 0
    for lag in range(len(ar) - 1, 0, -1):
        if ar[lag] != 0.0:
            lags[count] = lag
            count += 1
    return lags[:count]


@_compiled
def _extend(covariance: Floats, ar: Floats, lags: Integers) -> None:
    """Fill the last column, that of the forecast one step beyond the state, by the AR recursion."""
    r = np.uint64(len(covariance) - 1)
    for i in range(np.uint64(len(covariance))):
        total = 0.0
        for lag in lags:
            k = r - np.uint64(lag)
            total -= ar[np.uint64(lag)] * (covariance[i, k] if i < k else covariance[k, i])
        covariance[i, r] = total


@_compiled
def _absorb(covariance: Floats, top: Floats, gain: Floats) -> None:
    """A diffuse step takes g·M' + M·g' - F·g·g' from the covariance. This is all of that but the first term."""
    for i in range(1, len(top)):
        for j in range(i, len(top)):
            covariance[i, j] -= (top[i] - gain[i] * top[0]) * gain[j]


@_compiled
def gains(ar: Floats, ma: Floats, start: Floats, steps: Integers, diffuse: Floats) -> tuple[Floats, Floats, Floats]:
    """Each step's gain g and one-step variance F, and the covariance of the state that follows the last step.

    None of them depends on the values, only on where the gaps are. With M the covariance's first row, a step is
    P[i,j] = P[i+1,j+1] - g[i+1]·M[j+1] + ψ(i)·ψ(j). Only the upper triangle is kept. Unsigned indices spare the
    inner loop numba's test for negative ones.
    """
    r, one = np.uint64(len(start)), np.uint64(1)
    psi, lags = divide(ma, ar, len(start)), _lags(ar)
    gain, variance = np.zeros((len(steps), len(start) + 1)), np.zeros(len(steps))
    covariance, top = np.zeros((len(start) + 1, len(start) + 1)), np.zeros(len(start) + 1)
    for i in range(r):
        for j in range(i, r):
            covariance[i, j] = start[i, j]
    for t in range(len(steps)):
        _extend(covariance, ar, lags)
        variance[t] = covariance[0, 0]
        precision = 1.0 / variance[t] if steps[t] == OBSERVED else 0.0
        for j in range(r + one):
            top[j] = covariance[0, j]
            gain[t, j] = top[j] * precision
        if steps[t] >= 0:
            for j in range(r + one):
                gain[t, j] = diffuse[steps[t], np.uint64(t) + j]
            _absorb(covariance, top, gain[t])
        for i in range(r):
            pull, shock = gain[t, i + one], psi[i]
            for j in range(i, r):
                covariance[i, j] = covariance[i + one, j + one] - pull * top[j + one] + shock * psi[j]
    return gain, variance, covariance


@_compiled
def innovations(values: Floats, ar: Floats, gain: Floats, steps: Integers, states: Floats) -> Floats:
    """The one-step errors, 0 at a gap. If `states` has rows, row t gets the forecasts of t, t+1, ... made at t."""
    r, lags = gain.shape[1] - 1, _lags(ar)
    errors, path = np.zeros(len(steps)), np.zeros(len(steps) + r)
    for t in range(len(steps)):
        total = 0.0
        for lag in lags:
            total -= ar[np.uint64(lag)] * path[np.uint64(t + r - lag)]
        path[t + r] = total
        if steps[t] != MISSING:
            error = errors[t] = values[t] - path[t]
            for j in range(np.uint64(r + 1)):
                path[np.uint64(t) + j] += gain[t, j] * error
        if len(states):
            for k in range(r + 1):
                states[t, k] = path[t + k]
    return errors


@_compiled
def likelihood(
    coefficients: Floats,
    sizes: Integers,
    season: int,
    differencing: Floats,
    values: Floats,
    constant: Floats,
    steps: Integers,
    diffuse: Floats,
) -> tuple[float, Floats, float]:
    """The log-likelihood, the standardised errors e = v/√F (0 at gaps and diffuse steps), and the mean or drift.

    log L = -n/2·(log(2π·Σe²/n) + 1) - Σlog(F)/2 over the n ordinary steps. `constant` is the regressor of the mean
    or drift, or empty; its coefficient is the generalised least-squares one, which spares the optimiser a dimension.
    """
    ar, ma, start = system(coefficients, sizes, season, differencing)
    gain, variance, _ = gains(ar, ma, start, steps, diffuse)
    errors = innovations(values, ar, gain, steps, start[:0])
    regressor = innovations(constant, ar, gain, steps, start[:0]) if len(constant) else np.zeros(len(steps))
    n, log_variance, cross, square = 0, 0.0, 0.0, 0.0
    for t in range(len(steps)):
        weight = 0.0
        if steps[t] == OBSERVED:
            n += 1
            log_variance += math.log(variance[t])
            weight = 1.0 / math.sqrt(variance[t])
        errors[t] *= weight
        regressor[t] *= weight
        cross += errors[t] * regressor[t]
        square += regressor[t] * regressor[t]
    beta, total = cross / square if square > 0 else 0.0, 0.0
    for t in range(len(steps)):
        errors[t] -= beta * regressor[t]
        total += errors[t] * errors[t]
    spread = total / n + LEAST_VARIANCE
    return -0.5 * (n * (math.log(2 * math.pi * spread) + 1) + log_variance), errors, beta
