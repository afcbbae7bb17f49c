"""Calibrating one station's guidance with its neighbours' pairs as well as its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from musim.arrays import Floats
from musim.guidance.calibration import Calibration, calibrate, product_sums
from musim.guidance.pairs import Form, Given, History, Pairs
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import Neighbours, Positions
from musim.models.auto.pooling import SHARED_WEATHER, Lenders, settled_month
from musim.series import Series


@dataclass(eq=False)
class Region:
    """The series of one variable that have guidance, as seen from one origin.

    A station's own pairs count up to the origin, and its neighbours' up to their settled month, so that a late report
    changes no forecast but its own.
    """

    network: Sequence[Series]
    given: Mapping[tuple[str, str], Mapping[Form, Given]]
    origin: int
    indices: Indices
    positions: Positions
    _sums: dict[int, dict[Form, Floats]] = field(default_factory=dict)

    def pairs(self, history: History, form: Form) -> Pairs:
        """The pairs of one series."""
        return Pairs.of(history, form, self.given[history.series.key][form])

    def calibration(self, series: Series, form: Form, pairs: Pairs) -> Calibration:
        """The calibration of one series' guidance, whose own pairs are given."""
        near = self._neighbours.get(series.station)
        lent = [(self._lent(row).get(form), weight) for row, weight in zip(*near, strict=True)] if near else []
        worth = 1 / (1 + SHARED_WEATHER * sum(weight for sums, weight in lent if sums is not None))
        total = sum(worth * weight * sums for sums, weight in lent if sums is not None)
        return calibrate(product_sums(pairs, self.origin), total)

    @cached_property
    def _lenders(self) -> Lenders:
        return Lenders.among(self.network, settled_month(self.origin))

    @cached_property
    def _neighbours(self) -> dict[str, Neighbours]:
        return self._lenders.neighbours(
            [each for each in self.network if each.months[1] == self.origin], self.positions
        )

    def _lent(self, row: int) -> dict[Form, Floats]:
        """A neighbour's sums, for each form of which it has pairs."""
        if row not in self._sums:
            series = self._lenders.series[row]
            if series.borrowed and series.borrowed.until > self._lenders.until:  # It is forecast from a later origin.
                series = replace(series, borrowed=None)
            history = History.of(series, self.indices)
            pairs = {form: self.pairs(history, form) for form in self.given[series.key]} if history else {}
            self._sums[row] = {form: product_sums(own, self.origin) for form, own in pairs.items() if own.paired.any()}
        return self._sums[row]
