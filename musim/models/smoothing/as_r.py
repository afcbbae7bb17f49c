"""The minimum that R's `HoltWinters` finds, which need not be the lowest one."""

import numpy as np

from musim.arrays import Floats
from musim.models.smoothing.compiled import Problem, smooth
from musim.models.smoothing.search import NO_PATH, Box, floor_near

# R's path depends on the size of the loss, and so on the series' unit. These sizes stand for any unit.
_LOSS_SIZES = (1e6, 30.0, 1.0)


def parameters_as_r(problem: Problem, ranges: Box) -> Floats:
    """Where R's `HoltWinters` stops: L-BFGS-B from (0.3, 0.1, 0.1), or Brent's method for one free parameter."""
    from scipy.optimize import minimize, minimize_scalar

    low, high = np.array(ranges).T
    free = np.flatnonzero(high > low)
    parameters = np.clip([0.3, 0.1, 0.1, 0.98], low, high)

    def loss(trial: Floats) -> float:
        parameters[free] = trial
        return min(smooth(problem, parameters, NO_PATH), 1e100)

    def gradient(trial: Floats) -> list[float]:
        above, below = (np.clip(trial + step * np.eye(len(free)), low[free], high[free]) for step in (1e-3, -1e-3))
        return [(loss(up) - loss(down)) / (up - down).sum() for up, down in zip(above, below, strict=True)]

    bounds = [ranges[axis] for axis in free]
    if len(free) == 1:
        parameters[free] = minimize_scalar(loss, bounds=bounds[0], options={"xatol": 2**-13}).x
    elif len(free) > 1:
        options = {"maxcor": 5, "gtol": 0, "maxiter": 100}
        parameters[free] = minimize(loss, parameters[free], jac=gradient, bounds=bounds, options=options).x
    return parameters


def rs_unless_beaten(problem: Problem, ranges: Box, lowest: Floats) -> Floats:
    """R's minimum, unless the `lowest` is better by more than noise: n·ln(SSE ratio) > 2, AIC's price of a parameter.

    A few errors cannot tell two such minima apart, and then the one that a reader can reproduce in R is worth more.
    """

    def loss(parameters: Floats) -> float:
        return smooth(problem, parameters, NO_PATH)

    least, found = loss(lowest), []
    if not 0 < least < np.inf or all(low == high for low, high in ranges):
        return lowest
    for size in _LOSS_SIZES:
        stop = parameters_as_r(problem._replace(weights=problem.weights * size / least), ranges)
        found.append(floor_near(problem, ranges, stop))
        if loss(found[-1]) <= least * (1 + 1e-6):
            return lowest
    best = min(found, key=loss)
    beaten = np.isfinite(problem.values).sum() * np.log(loss(best) / least) > 2
    r_does_better = loss(parameters_as_r(problem, ranges)) < loss(best) * (1 - 1e-6)  # by luck, in this very unit
    return lowest if beaten or r_does_better else best
