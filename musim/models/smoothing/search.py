"""The parameters with the lowest loss: a grid over the whole range, then a descent from its best local minima."""

from functools import cache

import numpy as np

from musim.arrays import Floats
from musim.models.smoothing.compiled import Problem, descend, losses, smooth

Box = tuple[tuple[float, float], ...]
NO_PATH = np.empty((0, 4))
# The search's effort is a judgement, checked against R by `benchmarks/holt_winters.py`.
# Grid points for α, β, γ and φ, by the number of free parameters.
_POINTS = {1: (201, 201, 201, 21), 2: (25, 17, 17, 7), 3: (13, 7, 6, 4), 4: (13, 7, 6, 2)}
_CORNERS = np.eye(5, 4, -1)  # A first simplex: its start, and a step along each parameter.
_DESCENTS = 5  # How many of the grid's best points are followed down.
_ROUGH, _FINE = 3e-3, 1e-7  # The size of simplex, in radians, at which a first and a last descent stop.


def best_parameters(problem: Problem, ranges: Box, *, quick: bool = False) -> Floats:
    """(α, β, γ, φ), each within its range, ends included. A range of no width fixes its parameter.

    A `quick` search follows only the best local minimum, to about two decimals.
    """
    box = _box(ranges)
    if not box[1].any():
        return np.array([low for low, _ in ranges])
    step = 0.7 / _POINTS[int(np.count_nonzero(box[1]))][0]
    # A short series has narrower minima, and a finer grid costs it no more than a coarse one costs a long series.
    short = len(problem.values) < 100
    starts, minima = _survey(problem, box, 2 if short and not quick else 1)
    if quick:
        return _parameters(box, _descend(problem, box, starts[0], step, _ROUGH)[1])
    # An absolute loss has kinks on which a simplex stalls, and dividing by a level near zero riddles a loss with
    # more local minima than the grid can find. Both get a closer look.
    kinked = problem.power != 2
    count = _DESCENTS if short or kinked else min(minima + 1, _DESCENTS)
    descents = [(start, step) for start in starts[:count]]
    if kinked or (problem.multiplicative and minima > 2 * _DESCENTS):
        descents += [(start, step / 3) for start in _survey(problem, box, 3, 6 * _DESCENTS)[0]]
    found = [_descend(problem, box, start, size, _FINE if kinked else _ROUGH) for start, size in descents]
    _, best = min(found, key=lambda minimum: minimum[0])
    for _ in range(5 if kinked else 1):
        _, best = _descend(problem, box, best, step / 4, _FINE)
    return _snapped(problem, box, _parameters(box, best))


def _box(ranges: Box) -> Floats:
    return np.array([[low for low, _ in ranges], [high - low for low, high in ranges]])


def _parameters(box: Floats, angles: Floats) -> Floats:
    parameters: Floats = box[0] + box[1] * np.sin(angles) ** 2
    return parameters


@cache
def _grid(free: tuple[bool, ...], fineness: int) -> tuple[Floats, Floats]:
    """The grid's angles, and a row for each point with its shares of the ranges.

    It is densest at small weights, which long records need, and avoids the ends, where other weights lose their effect.
    """
    counts = [n * fineness if varies else 1 for varies, n in zip(free, _POINTS[sum(free)], strict=True)]
    axes = [np.pi / 2 * np.linspace(0.4 / n, 1 - 0.1 / n, n) ** 1.3 for n in counts]
    angles = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return angles, np.sin(angles.reshape(-1, 4)) ** 2


def _survey(problem: Problem, box: Floats, fineness: int, count: int = _DESCENTS) -> tuple[Floats, int]:
    """The grid's `count` lowest points, but with its local minima ahead, and how many of those are near the lowest.

    A local minimum is a point that no neighbour undercuts.
    """
    grid, shares = _grid(tuple((box[1] > 0).tolist()), fineness)
    angles = grid.reshape(-1, 4)
    values = losses(problem, box[0] + box[1] * shares, NO_PATH).reshape(grid.shape[:-1])
    is_minimum = np.ones(values.shape, dtype=bool)
    for axis in range(values.ndim):
        along, marks = values.swapaxes(0, axis), is_minimum.swapaxes(0, axis)
        marks[1:] &= along[1:] < along[:-1]
        marks[:-1] &= along[:-1] <= along[1:]
    flat, minima = values.ravel(), is_minimum.ravel()
    last = min(count, len(flat)) - 1
    wanted = np.flatnonzero(minima | (flat <= np.partition(flat, last)[last]))  # Sorting all takes longer.
    best = wanted[np.lexsort((flat[wanted], ~minima[wanted]))[:count]]
    return angles[best], int((flat[minima] < 4 * flat.min()).sum())


def _descend(problem: Problem, box: Floats, start: Floats, step: float, tolerance: float) -> tuple[float, Floats]:
    simplex = start + step * _CORNERS[np.append(True, box[1] > 0)]
    best, loss = descend(problem, box, simplex, tolerance, NO_PATH)
    return loss, simplex[best]


def _snapped(problem: Problem, box: Floats, parameters: Floats) -> Floats:
    """Put a parameter on an end of its range where that costs nothing, so one that has no effect is always 0."""
    noise = np.nansum(problem.weights * np.abs(1e-13 * problem.values) ** problem.power)
    allowed = smooth(problem, parameters, NO_PATH) * (1 + 1e-12) + noise
    for axis in np.flatnonzero(box[1]):
        for end in (box[0, axis], box[0, axis] + box[1, axis]):
            at_end = np.where(np.arange(4) == axis, end, parameters)
            if smooth(problem, at_end, NO_PATH) <= allowed:
                parameters = at_end
                break
    return parameters
