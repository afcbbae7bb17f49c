"""The smoothing recursion and the search for its parameters, compiled.

Neither R's nor statsmodels' Holt-Winters takes a gap, and a global search needs a few thousand passes over the
series, which Python cannot afford. All compiled functions share this file because numba's cache notices a change
only in the file of the function that it holds. They are plain loops, which compile several times faster than
array expressions.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np

from musim.arrays import Floats
from musim.compiling import announce_compiling

announce_compiling()

Four = tuple[float, float, float, float]
Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function) -> Function:
    return cast(Function, numba.njit(cache=True, error_model="numpy", fastmath={"contract"})(function))


def _inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


class Problem(NamedTuple):
    """The values to smooth, the state before the first of them, and the loss Σ weight·|error|^power.

    A model with no season has one seasonal term that stays at zero. `brown` ties both weights to the first.
    """

    values: Floats
    level: float
    slope: float
    seasonals: Floats
    multiplicative: bool
    hyndman: bool
    brown: bool
    power: float
    weights: Floats


@_compiled
def _gains(parameters: Floats, brown: bool) -> Four:
    """The shares of a surprise that go to the level and the slope, and γ and φ."""
    alpha, beta = parameters[0], parameters[1]
    if brown:
        alpha, beta = alpha * (2 - alpha), alpha / (2 - alpha)
    return alpha, alpha * beta, parameters[2], parameters[3]


@_inlined
def _step(value: float, state: tuple[float, float, float], gains: Four, multiplicative: bool, hyndman: bool) -> Four:
    """One period's fitted value, and the level, slope and seasonal term after it.

    The updates are in error-correction form, so a missing value is simply one with no error.
    """
    slope, seasonal = state[1] * gains[3], state[2]
    expected = state[0] + slope
    fitted = expected * seasonal if multiplicative else expected + seasonal
    if math.isnan(value):
        return fitted, expected, slope, seasonal
    surprise = (value / seasonal if multiplicative else value - seasonal) - expected
    level = expected + gains[0] * surprise
    base = expected if hyndman else level
    seasonal += gains[2] * ((value / base if multiplicative else value - base) - seasonal)
    return fitted, level, slope + gains[1] * surprise, seasonal


@_compiled
def smooth(problem: Problem, parameters: Floats, path: Floats) -> float:
    """The loss of (α, β, γ, φ). A `path` with rows gets each period's fitted value, level, slope and seasonal term."""
    gains, level, slope = _gains(parameters, problem.brown), problem.level, problem.slope
    seasonals, loss, position = problem.seasonals.copy(), 0.0, 0
    for t in range(len(problem.values)):
        value, state = problem.values[t], (level, slope, seasonals[position])
        fitted, level, slope, seasonal = _step(value, state, gains, problem.multiplicative, problem.hyndman)
        seasonals[position] = seasonal
        if not math.isnan(value):
            miss = abs(value - fitted)
            cost = miss * miss if problem.power == 2 else miss if problem.power == 1 else miss**problem.power
            loss += problem.weights[t] * cost
        if len(path):
            path[t, 0], path[t, 1], path[t, 2], path[t, 3] = fitted, level, slope, seasonal
        position = position + 1 if position + 1 < len(seasonals) else 0
    return math.inf if math.isnan(loss) else loss


@_inlined
def _step_all(
    value: float,
    weight: float,
    state: tuple[Floats, Floats, Floats],
    gains: Floats,
    multiplicative: bool,
    hyndman: bool,
    found: Floats,
) -> None:
    """Take every column of `gains` one period on, and add its squared error to `found`."""
    level, slope, terms = state
    alpha, beta, gamma, phi = gains[0], gains[1], gains[2], gains[3]
    for row in range(len(found)):
        before, own = (level[row], slope[row], terms[row]), (alpha[row], beta[row], gamma[row], phi[row])
        fitted, level[row], slope[row], terms[row] = _step(value, before, own, multiplicative, hyndman)
        found[row] += 0.0 if math.isnan(value) else weight * (value - fitted) * (value - fitted)


@_compiled
def losses(problem: Problem, points: Floats, no_path: Floats) -> Floats:
    """The loss of each row of parameters.

    Squared losses go through the series side by side, which lets the processor work on several at once.
    """
    count, season = len(points), len(problem.seasonals)
    found, level, slope = np.zeros(count), np.empty(count), np.empty(count)
    if problem.power != 2:
        for row in range(count):
            found[row] = smooth(problem, points[row], no_path)
        return found
    gains, seasonals = np.empty((4, count)), np.empty((season, count))
    for row in range(count):
        gains[0, row], gains[1, row], gains[2, row], gains[3, row] = _gains(points[row], problem.brown)
        level[row], slope[row] = problem.level, problem.slope
        for position in range(season):
            seasonals[position, row] = problem.seasonals[position]
    for t in range(len(problem.values)):
        value, weight, state = problem.values[t], problem.weights[t], (level, slope, seasonals[t % season])
        # Each case is written out, since only a loop with no branch in it is run on several rows at once.
        if math.isnan(value):
            _step_all(math.nan, weight, state, gains, False, False, found)
        elif problem.multiplicative:
            _step_all(value, weight, state, gains, True, problem.hyndman, found)
        else:
            _step_all(value, weight, state, gains, False, problem.hyndman, found)
    for row in range(count):
        found[row] = math.inf if math.isnan(found[row]) else found[row]
    return found


@_compiled
def descend(problem: Problem, box: Floats, simplex: Floats, tolerance: float, no_path: Floats) -> tuple[int, float]:
    """Move `simplex` down to a local minimum, and return its best corner's row and loss.

    It is Nelder and Mead's search, which needs no derivative and so suits absolute losses.

    A corner holds four angles u, and a parameter is box[0] + box[1]·sin²(u): no step can leave the box, and steps
    are finest near its ends, where the loss changes fastest.
    """
    corners = len(simplex)
    centre, reflected, further, parameters = np.empty(4), np.empty(4), np.empty(4), np.empty(4)
    values = np.empty(corners)
    for row in range(corners):
        values[row] = _loss_at(problem, box, simplex[row], parameters, no_path)
    for _ in range(150 * corners):
        best, runner_up, worst = _rank(values)
        if _centre(simplex, worst, centre) < tolerance:
            break
        _move(centre, simplex[worst], -1.0, reflected)
        value = _loss_at(problem, box, reflected, parameters, no_path)
        if value < values[best] or value >= values[runner_up]:
            reach = -2.0 if value < values[best] else -0.5 if value < values[worst] else 0.5
            _move(centre, simplex[worst], reach, further)
            other = _loss_at(problem, box, further, parameters, no_path)
            if other < value:
                value, reflected, further = other, further, reflected
        if value < values[worst]:
            values[worst] = value
            _move(centre, reflected, 1.0, simplex[worst])
            continue
        for row in range(corners):
            _move(simplex[best], simplex[row], 0.5, simplex[row])
            values[row] = _loss_at(problem, box, simplex[row], parameters, no_path)
    best = _rank(values)[0]
    return best, values[best]


@_compiled
def _loss_at(problem: Problem, box: Floats, angles: Floats, parameters: Floats, no_path: Floats) -> float:
    for axis in range(4):
        sine = math.sin(angles[axis])
        parameters[axis] = box[0, axis] + box[1, axis] * sine * sine
    return smooth(problem, parameters, no_path)


@_compiled
def _rank(values: Floats) -> tuple[int, int, int]:
    """The rows of the lowest, the second highest and the highest corner."""
    best, worst = 0, 0
    for row in range(len(values)):
        best = row if values[row] < values[best] else best
        worst = row if values[row] >= values[worst] else worst
    runner_up = best
    for row in range(len(values)):
        runner_up = row if row != worst and values[row] > values[runner_up] else runner_up
    return best, runner_up, worst


@_compiled
def _centre(simplex: Floats, worst: int, centre: Floats) -> float:
    """Put the mean of all corners but the worst in `centre`, and return the simplex's size."""
    size = 0.0
    for axis in range(4):
        total = 0.0
        for row in range(len(simplex)):
            offset = simplex[row, axis] - simplex[worst, axis]
            total += offset
            size = abs(offset) if abs(offset) > size else size
        centre[axis] = simplex[worst, axis] + total / (len(simplex) - 1)
    return size


@_compiled
def _move(origin: Floats, towards: Floats, share: float, result: Floats) -> None:
    for axis in range(4):
        result[axis] = origin[axis] + share * (towards[axis] - origin[axis])
