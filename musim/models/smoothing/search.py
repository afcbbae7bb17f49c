"""The parameters with the lowest loss: a grid over the whole range, then a descent into each of its best hollows."""

from functools import cache

import numpy as np

from musim.arrays import Floats
from musim.models.smoothing.compiled import Problem, descend, losses, smooth

Box = tuple[tuple[float, float], ...]
NO_PATH = np.empty((0, 4))
# Grid points for α, β, γ and φ, by the number of free parameters.
_POINTS = {1: (201, 201, 201, 21), 2: (25, 17, 17, 7), 3: (13, 7, 6, 4), 4: (13, 7, 6, 2)}
_DESCENTS = 5
_ROUGH, _FINE = 3e-3, 1e-7


def best_parameters(problem: Problem, ranges: Box, *, quick: bool = False) -> Floats:
    """(α, β, γ, φ), each within its range, ends included. A range of no width fixes its parameter.

    A `quick` search follows only the best hollow, to about two decimals.
    """
    box = _box(ranges)
    if not box[1].any():
        return np.array([low for low, _ in ranges])
    step = 0.7 / _POINTS[int(np.count_nonzero(box[1]))][0]
    # A short series has narrower hollows, and a finer grid costs it no more than a coarse one costs a long series.
    starts, hollows = _survey(problem, box, 2 if len(problem.values) < 100 and not quick else 1)
    if quick:
        return _parameters(box, _descend(problem, box, starts[0], step, _ROUGH)[1])
    # An absolute loss has creases on which a simplex stalls, and dividing by a level near zero riddles a loss with
    # more hollows than the grid can find. Both get a closer look.
    creased = problem.power != 2
    trials = [(start, step) for start in starts[:_DESCENTS]]
    if creased or (problem.multiplicative and hollows > 2 * _DESCENTS):
        trials += [(start, step / 3) for start in _survey(problem, box, 3)[0][: 6 * _DESCENTS]]
    found = [_descend(problem, box, start, size, _FINE if creased else _ROUGH) for start, size in trials]
    _, best = min(found, key=lambda floor: floor[0])
    for _ in range(5 if creased else 1):
        _, best = _descend(problem, box, best, step / 4, _FINE)
    return _snapped(problem, box, _parameters(box, best))


def _box(ranges: Box) -> Floats:
    return np.array([[low for low, _ in ranges], [high - low for low, high in ranges]])


def _parameters(box: Floats, angles: Floats) -> Floats:
    parameters: Floats = box[0] + box[1] * np.sin(angles) ** 2
    return parameters


@cache
def _grid(free: tuple[bool, ...], fineness: int) -> Floats:
    """Densest at small weights, which long records need. It avoids the ends, where other weights lose their effect."""
    counts = [n * fineness if varies else 1 for varies, n in zip(free, _POINTS[sum(free)], strict=True)]
    axes = [np.pi / 2 * np.linspace(0.4 / n, 1 - 0.1 / n, n) ** 1.3 for n in counts]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _survey(problem: Problem, box: Floats, fineness: int) -> tuple[Floats, int]:
    """The grid's points, lowest first but with the hollows ahead, and the number of hollows that are not hopeless.

    A hollow is a point that no neighbour undercuts.
    """
    grid = _grid(tuple((box[1] > 0).tolist()), fineness)
    angles = grid.reshape(-1, 4)
    heights = losses(problem, _parameters(box, angles), NO_PATH).reshape(grid.shape[:-1])
    hollow = np.ones(heights.shape, dtype=bool)
    for axis in range(heights.ndim):
        along, marks = heights.swapaxes(0, axis), hollow.swapaxes(0, axis)
        marks[1:] &= along[1:] < along[:-1]
        marks[:-1] &= along[:-1] <= along[1:]
    return angles[np.lexsort((heights.ravel(), ~hollow.ravel()))], int((heights[hollow] < 4 * heights.min()).sum())


def _descend(problem: Problem, box: Floats, start: Floats, step: float, tolerance: float) -> tuple[float, Floats]:
    simplex = np.vstack([start, start + step * np.eye(4)[box[1] > 0]])
    best, height = descend(problem, box, simplex, tolerance, NO_PATH)
    return height, simplex[best]


def _snapped(problem: Problem, box: Floats, parameters: Floats) -> Floats:
    """Put a parameter on an end of its range where that costs nothing, so one that has no effect is always 0."""
    noise = np.nansum(problem.weights * np.abs(1e-13 * problem.values) ** problem.power)
    allowed = smooth(problem, parameters, NO_PATH) * (1 + 1e-12) + noise
    for axis in np.flatnonzero(box[1]):
        for end in (box[0, axis], box[0, axis] + box[1, axis]):
            trial = np.where(np.arange(4) == axis, end, parameters)
            if smooth(problem, trial, NO_PATH) <= allowed:
                parameters = trial
                break
    return parameters
