"""The minimum that R's `HoltWinters` finds, which need not be the lowest one."""

import numpy as np

from musim.arrays import Floats
from musim.models.smoothing.compiled import Problem, smooth
from musim.models.smoothing.search import NO_PATH, Box


def parameters_as_r(problem: Problem, ranges: Box) -> Floats:
    """Where R's `HoltWinters` stops: L-BFGS-B from (0.3, 0.1, 0.1), or Brent's method for one free parameter."""
    from scipy.optimize import minimize, minimize_scalar

    low, high = np.array(ranges).T
    free = np.flatnonzero(high > low)
    parameters = np.clip([0.3, 0.1, 0.1, 0.98], low, high)

    def loss(point: Floats) -> float:
        parameters[free] = point
        return min(smooth(problem, parameters, NO_PATH), 1e100)

    def gradient(point: Floats) -> list[float]:
        above, below = (np.clip(point + step * np.eye(len(free)), low[free], high[free]) for step in (1e-3, -1e-3))
        return [(loss(up) - loss(down)) / (up - down).sum() for up, down in zip(above, below, strict=True)]

    bounds = [ranges[axis] for axis in free]
    if len(free) == 1:
        parameters[free] = minimize_scalar(loss, bounds=bounds[0], options={"xatol": 2**-13}).x
    elif len(free) > 1:
        options = {"maxcor": 5, "gtol": 0, "maxiter": 100}
        parameters[free] = minimize(loss, parameters[free], jac=gradient, bounds=bounds, options=options).x
    return parameters
