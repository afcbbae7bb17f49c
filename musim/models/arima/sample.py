"""A series made ready for the likelihood under one choice of differencing."""

from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.arima import kalman
from musim.models.arima.orders import LONGEST_LAG, Orders


@dataclass(frozen=True, eq=False)
class Sample:
    """A standardised series, and what each of its steps does in the filter.

    `values` start at the first observation, `skipped` periods in, and are (y - `centre`) / `scale`.

    Standardising is what makes a fit the same in any unit.
    """

    values: Floats
    skipped: int
    centre: float
    scale: float
    differencing: Floats
    steps: Integers
    diffuse: Floats

    @property
    def size(self) -> int:
        """The number of observations in the likelihood: those that the differencing does not use up."""
        return int(np.count_nonzero(self.steps == kalman.OBSERVED))

    @property
    def determined(self) -> bool:
        """Whether the observations fix all that the differencing leaves open. Not so if a month was never seen."""
        return int(self.steps.max()) + 1 >= len(self.differencing) - 1


def prepare(values: Floats, orders: Orders) -> Sample:
    """The sample of `values`, which must hold at least one observation."""
    seen = np.isfinite(values)
    skipped, observed = int(seen.argmax()), values[seen]
    flat = observed.min() == observed.max()
    centre = float(observed[0] if flat else observed.mean()) if orders.constant or orders.lost else 0.0
    scale = float(np.sqrt(np.mean((observed - centre) ** 2))) or abs(centre) or 1.0
    steps, diffuse = _diffuse_start(seen[skipped:], orders)
    standard = np.where(seen, (values - centre) / scale, np.nan)[skipped:]
    return Sample(standard, skipped, centre, scale, orders.differencing(), steps, diffuse)


def regressor(orders: Orders, length: int) -> Floats:
    """What the constant multiplies: 1 for a mean, the time for a drift."""
    return np.arange(length, dtype=np.float64) if orders.lost else np.ones(length)


def _diffuse_start(seen: np.ndarray, orders: Orders) -> tuple[Integers, Floats]:
    """Mark the observations that each fix one more of the unknown starting values, and give their gains.

    With N the paths that differencing erases and Π the projection on what is still unknown of their weights, an
    observation at t is diffuse if u = Π·N[t] is not zero, and it then moves the forecast of s by N[s]·u / u·u.
    """
    steps = np.where(seen, kalman.OBSERVED, kalman.MISSING).astype(np.int64)
    paths = _erased_paths(orders, len(seen) + LONGEST_LAG + 1)
    unknown, directions = np.eye(orders.lost), np.zeros((orders.lost, orders.lost))
    found = 0
    for t in np.flatnonzero(seen):
        if found == orders.lost:
            break
        direction = unknown @ paths[t]
        length = direction @ direction
        if length > 1e-16 * (paths[t] @ paths[t]):
            steps[t], directions[found] = found, direction / length
            unknown -= np.outer(direction, directions[found])
            found += 1
    return steps, directions @ paths.T


def _erased_paths(orders: Orders, length: int) -> Floats:
    """One column for each solution of (1-B)ᵈ·(1-Bᵐ)ᴰ·y = 0: seasonal patterns and powers of time."""
    time = np.arange(length)
    cycles = (time / orders.season)[:, None]
    paths = [cycles ** np.arange(orders.D, orders.D + orders.d)]
    paths += [np.eye(orders.season)[time % orders.season] * cycles**power for power in range(orders.D)]
    return np.hstack(paths)
