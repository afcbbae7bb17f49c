"""A series made ready for the likelihood under one choice of differencing."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from musim.arrays import Floats, Integers, Mask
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

    @cached_property
    def differences(self) -> Floats:
        """The differenced values, for the faster filter; none if there is a gap before the last value."""
        unbroken = self.values[: np.count_nonzero(self.steps != kalman.MISSING)]
        if len(unbroken) < len(self.differencing) or np.isnan(unbroken).any():
            return np.empty(0)
        return np.convolve(unbroken, self.differencing, "valid")

    @cached_property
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
    steps = np.where(seen[skipped:], kalman.OBSERVED, kalman.MISSING).astype(np.int64)
    unbroken = np.count_nonzero(seen[skipped : skipped + orders.lost]) == orders.lost
    differencing = Orders(d=orders.d, D=orders.D, season=orders.season)
    times, diffuse = _start(seen[skipped : skipped + orders.lost if unbroken else None].tobytes(), differencing)
    steps[times] = np.arange(len(times))
    standard = np.where(seen, (values - centre) / scale, np.nan)[skipped:]
    return Sample(standard, skipped, centre, scale, orders.differencing(), steps, diffuse)


def regressor(orders: Orders, length: int) -> Floats:
    """What the constant multiplies: 1 for a mean, the time for a drift."""
    return np.arange(length, dtype=np.float64) if orders.lost else np.ones(length)


@lru_cache(maxsize=16)
def _start(seen: bytes, orders: Orders) -> tuple[Integers, Floats]:
    """The diffuse start. All series that begin with no gap share one, and a station's variables often share theirs."""
    return _diffuse_start(np.frombuffer(seen, dtype=np.bool_), orders)


def _diffuse_start(seen: Mask, orders: Orders) -> tuple[Integers, Floats]:
    """The times of the observations that each fix one more of the unknown starting values, and their gains.

    With N the paths that differencing erases and Π the projection on what is still unknown of their weights, an
    observation at t is diffuse if u = Π·N[t] is not zero, and it then moves the forecast of s by N[s]·u / u·u.
    """
    paths = _erased_paths(orders, len(seen) + LONGEST_LAG + 1)
    unknown, directions = np.eye(orders.lost), np.zeros((orders.lost, orders.lost))
    times: list[int] = []
    for t in np.flatnonzero(seen).tolist():
        if len(times) == orders.lost:
            break
        direction = unknown @ paths[t]
        length = direction @ direction
        if length > 1e-16 * (paths[t] @ paths[t]):
            directions[len(times)] = direction / length
            unknown -= direction[:, None] * directions[len(times)]
            times.append(t)
    return np.array(times, dtype=np.int64), directions @ paths.T


def _erased_paths(orders: Orders, length: int) -> Floats:
    """One column for each solution of (1-B)ᵈ·(1-Bᵐ)ᴰ·y = 0: seasonal patterns and powers of time."""
    time = np.arange(length)
    cycles = (time / orders.season)[:, None]
    paths = [cycles ** np.arange(orders.D, orders.D + orders.d)]
    paths += [np.eye(orders.season)[time % orders.season] * cycles**power for power in range(orders.D)]
    return np.hstack(paths)
