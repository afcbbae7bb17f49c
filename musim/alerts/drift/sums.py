"""Running sums of weighted months, from which any two spans are compared in a few subtractions."""

from dataclasses import dataclass

import numpy as np

from musim.alerts.drift.panel import divide
from musim.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Contrast:
    """The months from a start on, against those before it."""

    size: Floats
    error: Floats
    months_before: Floats
    months_after: Floats

    @property
    def score(self) -> Floats:
        """The size in standard errors."""
        return self.size / self.error


class Sums:
    """Running sums, which give the mean of any span of months in one subtraction."""

    def __init__(self, value: Floats, weight: Floats, persistence: Floats) -> None:
        known, self._persistence = np.isfinite(value), persistence
        self.width: int = value.shape[1]
        self._sums = np.zeros((3, len(value), self.width + 1))
        months, weights, totals = self._sums[:, :, 1:]
        months[:] = known
        np.copyto(weights, weight, where=known)
        np.multiply(weight, value, out=totals, where=known)
        for sums in self._sums:
            np.cumsum(sums, axis=1, out=sums)

    def totals(self, rows: Integers | int, first: Integers | int, stop: Integers | int) -> list[Floats]:
        """The months, weights and weighted values from `first` up to `stop`, each summed. The arguments broadcast."""
        return [sums[rows, stop] - sums[rows, first] for sums in self._sums]

    def span(self, rows: Integers | int, first: Integers | int, stop: Integers | int) -> tuple[Floats, Floats, Floats]:
        """The count of months, their weighted mean and its variance.

        Persistence ρ multiplies the variance of a mean of n months by 1 + 2ρ/(1-ρ) × (1 - (1-ρⁿ)/(n(1-ρ))).
        """
        count, weight, total = self.totals(rows, first, stop)
        weight, rho = np.where(count > 0, weight, 0), self._persistence[rows]
        inflation = 1 + 2 * rho / (1 - rho) * (1 - divide(1 - rho ** np.maximum(count, 0), count * (1 - rho)))
        return count, divide(total, weight), divide(inflation, weight)

    def contrast(
        self, rows: Integers | int, first: Integers | int, start: Integers | int, stop: Integers | int
    ) -> Contrast:
        """Compare the months from `start` up to `stop` with those from `first` up to `start`."""
        months_before, before, variance_before = self.span(rows, first, start)
        months_after, after, variance_after = self.span(rows, start, stop)
        return Contrast(after - before, np.sqrt(variance_before + variance_after), months_before, months_after)
