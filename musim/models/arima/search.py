"""Choosing the orders: a stepwise descent of AICc on the exact likelihood."""

from collections.abc import Iterable, Iterator

import numpy as np

from musim.arrays import Floats
from musim.models.arima.estimation import CLOSE, ROUGH, Estimate, Likelihood, first_guess, guess_from
from musim.models.arima.orders import Orders
from musim.models.arima.sample import prepare

# How far the search goes: a judgement between time and accuracy, which `benchmarks/m3.py` measures.
HIGHEST_P, HIGHEST_Q = 3, 2
MOST_CANDIDATES = 18
_CHI_SQUARE_2 = 5.99  # The 5% point.


class Search:
    """The candidates tried for one series. All share the differencing of `base`, so their likelihoods compare.

    `constant` is the user's wish for a mean or drift; None leaves it to the search.
    """

    def __init__(self, values: Floats, base: Orders, constant: bool | None = None) -> None:
        differences = base.d + base.D
        self._drift_is_open = constant is None and differences == 1
        self._base = base._replace(constant=differences == 0 if constant is None else constant and differences < 2)
        self.sample = prepare(values, self._base)
        self._tried: dict[Orders, Estimate] = {}

    @property
    def candidates(self) -> list[Estimate]:
        """The estimates so far, the best first; of equals, the one tried first."""
        return sorted(self._tried.values(), key=lambda estimate: round(estimate.aicc, 6))

    def run(self) -> Estimate:
        """Search, and return the estimate with the lowest AICc."""
        for orders in self._openings():
            self._tried[orders] = Likelihood(self.sample, orders).maximise(first_guess(orders), ROUGH)
        while self._improve(self._neighbours(self.candidates[0])):
            pass
        best = self.candidates[0]
        self._tried[best.orders] = Likelihood(self.sample, best.orders).maximise(best.free, CLOSE)
        return self._tried[best.orders]

    def _openings(self) -> list[Orders]:
        """No ARMA terms at all, and the models that most often suit this differencing."""
        base = self._base
        usual = base._replace(Q=base.D, constant=base.constant or (self._drift_is_open and not base.d))
        return [base, usual._replace(q=1), usual._replace(p=1, q=1)] if base.d else [base, usual._replace(p=1)]

    def _improve(self, neighbours: Iterable[Orders]) -> bool:
        """Try neighbours until one is better than the best so far."""
        best = self.candidates[0]
        for orders in neighbours:
            if orders not in self._tried and len(self._tried) < MOST_CANDIDATES:
                self._tried[orders] = Likelihood(self.sample, orders).maximise(guess_from(best, orders), ROUGH)
                if self.candidates[0] is not best:
                    return True
        return False

    def _neighbours(self, best: Estimate) -> Iterator[Orders]:
        """The orders one step from the best.

        Cheap moves first: a seasonal AR term doubles the state, and so costs three times as much.
        """
        orders = best.orders
        if self._drift_is_open:
            yield orders._replace(constant=not orders.constant)
        for p, q in (
            (orders.p + 1, orders.q),
            (orders.p, orders.q + 1),
            (orders.p - 1, orders.q),
            (orders.p, orders.q - 1),
        ):
            if 0 <= p <= HIGHEST_P and 0 <= q <= HIGHEST_Q:
                yield orders._replace(p=p, q=q)
        if orders.D:
            yield orders._replace(P=0, Q=1)
            if self._season_remains(best):
                yield from (orders._replace(P=1, Q=seasonal_q) for seasonal_q in (1, 0))
        elif orders.season > 1:
            yield from (orders._replace(P=P, Q=Q) for P, Q in ((0, 0), (1, 0), (0, 1), (1, 1)))

    def _season_remains(self, estimate: Estimate) -> bool:
        """Whether the errors are still correlated one and two cycles apart (Box and Pierce's test at 5%)."""
        errors, season = Likelihood(self.sample, estimate.orders).errors(estimate.coefficients), estimate.orders.season
        products = np.array([errors[lag:] @ errors[:-lag] for lag in (season, 2 * season)])
        return bool(estimate.size * (products @ products) > _CHI_SQUARE_2 * (errors @ errors) ** 2)
