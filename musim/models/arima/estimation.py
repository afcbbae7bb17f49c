"""Maximum likelihood for one choice of orders."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from musim.arrays import Floats
from musim.models.arima import kalman
from musim.models.arima.orders import Orders
from musim.models.arima.sample import Sample, regressor

ROUGH, CLOSE, FINE = 1e-2, 1e-4, 1e-9  # The gain in log-likelihood that is not worth another step.
_STEP = 1e-6  # Of a forward difference.
_MOST_STEPS = 200  # Of one climb: a guard, as it usually takes under ten.

Objective = Callable[[Floats], tuple[Floats, Floats]]  # From rows of parameters to each one's value and errors.


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients and their likelihood, in the series' own unit. `free` is where the optimiser ended."""

    orders: Orders
    coefficients: Floats
    constant: float
    log_likelihood: float
    size: int
    free: Floats

    @property
    def count(self) -> int:
        """The number of parameters, counting the innovation variance as R does."""
        return len(self.coefficients) + self.orders.constant + 1

    @property
    def aic(self) -> float:
        """Akaike's information criterion; lower is better."""
        return 2 * self.count - 2 * self.log_likelihood

    @property
    def aicc(self) -> float:
        """AIC + 2k(k+1)/(n-k-1), and infinite where there are too few observations for that."""
        spare = self.size - self.count - 1
        return self.aic + 2 * self.count * (self.count + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """The Bayesian information criterion; lower is better."""
        return self.count * math.log(self.size) - 2 * self.log_likelihood


class Likelihood:
    """The likelihood of one sample under one choice of orders."""

    def __init__(self, sample: Sample, orders: Orders) -> None:
        self.sample, self.orders = sample, orders
        self._sizes = np.array(orders.sizes, dtype=np.int64)
        constant = regressor(orders, len(sample.values) if orders.constant else 0)
        self._fixed: kalman.Fixed = (
            self._sizes,
            orders.season,
            sample.differencing,
            sample.values,
            constant,
            sample.steps,
            sample.diffuse,
            sample.differences,
        )

    def at(self, coefficients: Floats, free: Floats) -> Estimate:
        """The estimate with these coefficients, and the best constant for them."""
        sample = self.sample
        value, beta = kalman.likelihood(coefficients, self._fixed, np.empty(len(sample.values)))
        constant = beta * sample.scale + (0.0 if self.orders.lost else sample.centre)
        value = value - sample.size * math.log(sample.scale) if math.isfinite(value) else -math.inf
        return Estimate(self.orders, coefficients, constant, value, sample.size, free)

    def errors(self, coefficients: Floats) -> Floats:
        """The standardised one-step errors, 0 where there is none."""
        errors = np.empty(len(self.sample.values))
        kalman.likelihood(coefficients, self._fixed, errors)
        return errors

    def maximise(self, start: Floats, tolerance: float) -> Estimate:
        """The local maximum reached from `start`, to within `tolerance` of log-likelihood."""
        free = _climb(self._objective, start, self.sample.size, tolerance) if len(start) else start
        return self.at(kalman.constrain(free, self._sizes), free)

    def _objective(self, points: Floats) -> tuple[Floats, Floats]:
        values, errors = np.empty(len(points)), np.empty((len(points), len(self.sample.values)))
        kalman.likelihoods(points, self._fixed, values, errors)
        return values, errors


def _climb(objective: Objective, point: Floats, size: int, tolerance: float) -> Floats:
    """BFGS, starting from the Gauss-Newton curvature of the errors.

    SciPy's optimisers start from no curvature, and so need several times as many likelihoods to converge.
    """
    identity, nudges = _nudges(len(point))
    values, moved = objective(point + nudges)
    value, errors = float(values[0]), moved[0]
    slope, jacobian = (values[1:] - value) / _STEP, (moved[1:] - errors) / _STEP
    information = size * (jacobian @ jacobian.T) / (errors @ errors + kalman.LEAST_VARIANCE * size)
    if not np.isfinite(information).all():
        return point
    inverse = np.linalg.inv(information + identity * (1 + 0.01 * size)).astype(np.float64)
    for _ in range(_MOST_STEPS):
        direction = inverse @ slope
        promise = float(direction @ slope)
        if not promise > tolerance:
            break
        step, reached = _advance(objective, point, value, direction, promise)
        if not reached > value:
            break
        point, gain, value = point + step, reached - value, reached
        if gain < tolerance:
            break
        earlier, slope = slope, (objective(point + nudges[1:])[0] - value) / _STEP
        inverse = _learn(inverse, step, earlier - slope)
    return point


@cache
def _nudges(count: int) -> tuple[Floats, Floats]:
    """The identity, and the moves of a forward difference: none, and then one along each parameter."""
    return np.eye(count), _STEP * np.eye(count + 1, count, -1)


def _advance(
    objective: Objective, point: Floats, value: float, direction: Floats, promise: float
) -> tuple[Floats, float]:
    """A step along `direction` that raises the value, if one is found by shortening it, and the value there."""
    length = min(1.0, 1.0 / max(map(abs, direction.tolist())))
    for _ in range(12):
        step = length * direction
        reached = float(objective((point + step)[None])[0][0])
        if reached >= value + 1e-4 * length * promise:
            break
        length *= 0.35
    return step, reached


def _learn(inverse: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update of the inverse curvature. Where the surface bends the wrong way, only grow bolder."""
    bend = float(step @ change)
    if not bend > 0:
        return 2 * inverse
    pulled = inverse @ change / bend
    cross = step[:, None] * (step * (0.5 * (1 + change @ pulled) / bend) - pulled)
    learnt: Floats = inverse + cross + cross.T
    return learnt


def first_guess(orders: Orders) -> Floats:
    """A starting point with no correlation, except that differencing is usually undone in part by a moving average."""
    free = np.zeros(sum(orders.sizes))
    ar, ma, _, seasonal_ma = orders.split(free)
    if orders.d and orders.p and orders.q:
        ar[0], ma[0] = 0.5, -1.2  # Fading anomalies about a level that moves slowly.
    elif orders.d:
        ma[:1] = -0.5
    seasonal_ma[:1] = -0.9 * bool(orders.D)
    return free


def guess_from(neighbour: Estimate, orders: Orders) -> Floats:
    """A starting point from a neighbour's partial autocorrelations: cut or padded, and kept off the flat edges."""
    free = np.zeros(sum(orders.sizes))
    for new, old in zip(orders.split(free), neighbour.orders.split(neighbour.free), strict=True):
        new[: len(old)] = old[: len(new)]
    for partials in orders.split(free)[1::2]:
        partials[:] = np.minimum(np.maximum(np.arcsin(np.sin(partials)), -1.4), 1.4)
    return free
