"""The exact Gaussian likelihood of an ARIMA model on a series with gaps, compiled.

statsmodels computes the same numbers, and the tests hold the two together. But an order search needs some hundreds
of likelihoods for each series, and a general Kalman filter pays r³ a step for a state of r elements, where this
one pays r², and only a few times r if the series has no gaps.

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
from musim.compiling import announce_compiling

MISSING, OBSERVED = -2, -1  # A step from 0 up is a diffuse one, and names its row of gains.
LARGEST_PARTIAL = 0.99999  # Keeps every root just off the unit circle.
LEAST_VARIANCE = 1e-20  # Of a standardised series: a perfect fit keeps a finite likelihood.
# A larger variance of the differenced series would cost `_filter_unbroken` half of its digits.
_LARGEST_VARIANCE = 1e6
_ROW_PADDING = 16  # The numbers that one pass of a vectorised loop takes, on most processors.

announce_compiling()

# What stays fixed while the coefficients are sought: `Orders.sizes` and the season; the differencing and the values;
# the regressor of the mean or drift, or none; and the sample's steps, diffuse gains and differences.
Fixed = tuple[Integers, int, Floats, Floats, Floats, Integers, Floats, Floats]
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
def _autocovariances(ar: Floats, ma: Floats, length: int) -> Floats:
    """Those of ar(B)·y = ma(B)·ε at lags from 0."""
    pure, gamma = _ar_autocovariances(ar, length + len(ma)), np.zeros(length)
    for shift in range(len(ma)):
        weight = 0.0
        for k in range(len(ma) - shift):
            weight += ma[k] * ma[k + shift]
        for lag in range(length):
            gamma[lag] += weight * (pure[lag + shift] + (pure[abs(lag - shift)] if shift else 0.0))
    return gamma


@_compiled
def _stationary_covariance(ar: Floats, ma: Floats, r: int) -> Floats:
    """The state's covariance before any observation: P[0,j] = γ(j), and P[i+1,j+1] = P[i,j] - ψ(i)·ψ(j)."""
    gamma, covariance = _autocovariances(ar, ma, r), np.zeros((r, r))
    for lag in range(r):
        covariance[0, lag] = gamma[lag]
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
def _polynomials(coefficients: Floats, sizes: Integers, season: int) -> tuple[Floats, Floats]:
    """The AR and the MA polynomial of the differenced series."""
    p, plain, last = sizes[0], sizes[0] + sizes[1], len(coefficients) - sizes[3]
    ar = _multiply(_factor(coefficients[:p], -1.0), _factor(coefficients[plain:last], -1.0), season)
    return ar, _multiply(_factor(coefficients[p:plain], 1.0), _factor(coefficients[last:], 1.0), season)


@_compiled
def system(coefficients: Floats, sizes: Integers, season: int, differencing: Floats) -> tuple[Floats, Floats, Floats]:
    """The whole AR polynomial (with the differencing), the whole MA polynomial, and the first state's covariance."""
    ar, ma = _polynomials(coefficients, sizes, season)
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
def _extend(covariance: Floats, ar: Floats, lags: Integers, last: Floats) -> None:
    """Fill the last row and column, those of the forecast one step beyond the state, by the AR recursion."""
    r, width = np.uint64(len(covariance) - 1), np.uint64(len(last) - 1)
    for j in range(width):
        last[j] = 0.0
    for lag in lags:
        weight, k = ar[np.uint64(lag)], r - np.uint64(lag)
        for j in range(width):
            last[j] -= weight * covariance[k, j]
    corner = 0.0
    for lag in lags:
        corner -= ar[np.uint64(lag)] * last[r - np.uint64(lag)]
    for j in range(r):
        covariance[r, j] = covariance[j, r] = last[j]
    covariance[r, r] = corner


@_compiled
def _absorb(covariance: Floats, gain: Floats) -> None:
    """A diffuse step takes g·M' + M·g' - F·g·g' from the covariance. Its first row, M, is left as it was."""
    for i in range(1, len(gain)):
        pull = covariance[0, i] - gain[i] * covariance[0, 0]
        for j in range(i, len(gain)):
            covariance[i, j] -= pull * gain[j] + gain[i] * covariance[0, j]
            covariance[j, i] = covariance[i, j]


@_compiled
def gains(ar: Floats, ma: Floats, start: Floats, steps: Integers, diffuse: Floats) -> tuple[Floats, Floats, Floats]:
    """Each step's gain g and one-step variance F, and the covariance of the state that follows the last step.

    None of them depends on the values, only on where the gaps are. With M the covariance's first row and u = M/√F, a
    step is P[i,j] = P[i+1,j+1] - u[i+1]·u[j+1] + ψ(i)·ψ(j), which stays exactly symmetric. Whole padded rows and
    unsigned indices let the inner loops use vector instructions.
    """
    r, one, size = np.uint64(len(start)), np.uint64(1), len(start) + 1
    width = (len(start) + _ROW_PADDING - 1) // _ROW_PADDING * _ROW_PADDING
    psi, lags = np.zeros(width), _lags(ar)
    gain, variance = np.zeros((len(steps), size)), np.zeros(len(steps))
    covariance, following = np.zeros((size, width + 1)), np.zeros((size, width + 1))
    u, last = np.zeros(width + 1), np.zeros(width + 1)
    for i, weight in enumerate(divide(ma, ar, len(start))):
        psi[i] = weight
        for j in range(i, len(start)):
            covariance[i, j] = covariance[j, i] = start[i, j]
    for t in range(len(steps)):
        _extend(covariance, ar, lags, last)
        variance[t] = covariance[0, 0]
        root = 1.0 / math.sqrt(variance[t]) if steps[t] == OBSERVED else 0.0
        for j in range(r + one):
            u[j] = covariance[0, j] * root
            gain[t, j] = u[j] * root
        if steps[t] >= 0:
            for j in range(r + one):
                gain[t, j] = diffuse[steps[t], np.uint64(t) + j]
            _absorb(covariance, gain[t])
        for i in range(r):
            pull, shock = u[i + one], psi[i]
            for j in range(np.uint64(width)):
                following[i, j] = covariance[i + one, j + one] - pull * u[j + one] + shock * psi[j]
        covariance, following = following, covariance
    return gain, variance, covariance[:, :size]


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
def _filter_unbroken(ar: Floats, gamma: Floats, differences: Floats, constant: float, found: Floats) -> None:
    """Put in the rows of `found` the one-step errors of a stationary series and of a constant, and their variances.

    Without gaps each step changes the state's covariance by a matrix m·w·w' of rank one, so only w is carried along
    (the Chandrasekhar recursions of Morf, Sidhu and Kailath, 1974). `gamma` has one lag more than the state.
    """
    r, lags, one = np.uint64(len(gamma) - 1), _lags(ar), np.uint64(1)
    size = len(differences) + len(gamma)
    gain, w, path, level = np.zeros(len(gamma)), np.zeros(size), np.zeros(size), np.zeros(size)
    for j in range(r):
        gain[j] = w[j] = gamma[j + one]
    variance, m = gamma[0], -1.0 / gamma[0]
    for t in range(np.uint64(len(differences))):
        for lag in lags:
            weight, source = ar[np.uint64(lag)], t + r - np.uint64(lag)
            w[t + r] -= weight * w[source]
            path[t + r] -= weight * path[source]
            level[t + r] -= weight * level[source]
        error, regressor, head = differences[t] - path[t], constant - level[t], w[t]
        found[0, t], found[1, t], found[2, t] = error, regressor, variance
        precision, pull = 1.0 / variance, m * head
        error, regressor, head, variance = (
            error * precision,
            regressor * precision,
            head * precision,
            variance + pull * head,
        )
        for j in range(r):
            at, old = t + one + j, gain[j]
            path[at] += old * error
            level[at] += old * regressor
            gain[j] = old + pull * w[at]
            w[at] -= old * head
        m -= pull * pull / variance


@_compiled
def _filter(coefficients: Floats, fixed: Fixed) -> Floats:
    """Three rows: each step's error, that of the constant's regressor, and their variance."""
    sizes, season, differencing, values, constant, steps, diffuse, differences = fixed
    found, lost = np.zeros((3, len(steps))), len(differencing) - 1
    if len(differences):
        ar, ma = _polynomials(coefficients, sizes, season)
        gamma = _autocovariances(ar, ma, max(len(ar), len(ma)) + 1)
        if gamma[0] < _LARGEST_VARIANCE:
            differenced = 0.0
            for k in range(len(differencing) if len(constant) else 0):
                differenced += differencing[k] * constant[lost - k]
            _filter_unbroken(ar, gamma, differences, differenced, found[:, lost:])
            return found
    ar, ma, start = system(coefficients, sizes, season, differencing)
    gain, variance, _ = gains(ar, ma, start, steps, diffuse)
    errors = innovations(values, ar, gain, steps, start[:0])
    regressor = innovations(constant, ar, gain, steps, start[:0]) if len(constant) else np.zeros(len(steps))
    for t in range(len(steps)):
        found[0, t], found[1, t], found[2, t] = errors[t], regressor[t], variance[t]
    return found


@_compiled
def likelihood(coefficients: Floats, fixed: Fixed, errors: Floats) -> tuple[float, float]:
    """The log-likelihood, and the mean or drift. `errors` gets e = v/√F, and 0 at gaps and diffuse steps.

    log L = -n/2·(log(2π·Σe²/n) + 1) - Σlog(F)/2 over the n ordinary steps. The constant is the generalised
    least-squares one, which spares the optimiser a dimension.
    """
    found, steps = _filter(coefficients, fixed), fixed[5]
    n, log_variance, product, cross, square = 0, 0.0, 1.0, 0.0, 0.0
    for t in range(len(steps)):
        weight = 0.0
        if steps[t] == OBSERVED:
            n += 1
            product *= found[2, t]
            if product > 1e100:  # One logarithm serves many steps.
                log_variance, product = log_variance + math.log(product), 1.0
            weight = 1.0 / math.sqrt(found[2, t])
        found[0, t] *= weight
        found[1, t] *= weight
        cross += found[0, t] * found[1, t]
        square += found[1, t] * found[1, t]
    beta, total = cross / square if square > 0 else 0.0, 0.0
    for t in range(len(steps)):
        errors[t] = found[0, t] - beta * found[1, t]
        total += errors[t] * errors[t]
    spread = total / n + LEAST_VARIANCE
    return -0.5 * (n * (math.log(2 * math.pi * spread) + 1) + log_variance + math.log(product)), beta


@_compiled
def likelihoods(points: Floats, fixed: Fixed, values: Floats, errors: Floats) -> None:
    """Put in `values` and `errors` what `likelihood` gives for each row of unconstrained parameters."""
    for row in range(len(points)):
        values[row] = likelihood(constrain(points[row], fixed[0]), fixed, errors[row])[0]
