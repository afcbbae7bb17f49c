"""The state of El Niño and the Indian Ocean Dipole, and where it usually goes from each calendar month."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.regression import smoothed

# Each part of the state: its index, its smoothing weight, its usual size in °C, and its penalty in a station's
# regression. The smoothed parts tell a growing El Niño from a dying one, and carry the ocean's delayed answer.
PARTS = {
    "nino34": ("nino34", 1.0, 0.85, 1.0),
    "nino34_season": ("nino34", 0.3, 0.7, 1.0),
    "nino34_year": ("nino34", 0.08, 0.4, 3.0),
    "dmi": ("dmi", 1.0, 0.35, 3.0),
}
LEARNING_MONTHS = 840
NEIGHBOURS = np.eye(12) + (np.roll(np.eye(12), 1, axis=1) + np.roll(np.eye(12), -1, axis=1)) / 2
PERSISTENCE, PENALTY = 0.85, 0.3


@dataclass(frozen=True, eq=False)
class Oscillation:
    """`states` has a column per name, and a row per month from `lead_in` months before the series starts."""

    names: list[str]
    states: Floats
    lead_in: int

    @classmethod
    def of(cls, indices: Mapping[str, Floats], length: int) -> "Oscillation":
        """From indices that end with the last of a series' `length` months."""
        columns = {
            name: (indices[index] if alpha == 1 else smoothed(indices[index], alpha)) / size
            for name, (index, alpha, size, _) in PARTS.items()
            if index in indices
        }
        states = np.column_stack(list(columns.values()))
        return cls(list(columns), states, len(states) - length)

    @property
    def penalties(self) -> Floats:
        return np.array([PARTS[name][-1] for name in self.names])

    def at(self, time: Integers) -> Floats:
        return self.states[self.lead_in + time]

    def ahead(self, known: int, origins: Integers, horizon: int) -> Floats:
        """The expected state by origin, lead and part, as learnt before the series' month `known`."""
        steps, rows = self._steps(known), self.lead_in + origins
        path = [self.states[rows, None, :]]
        for lead in range(horizon):
            path.append(path[-1] @ steps[(rows + lead) % 12])
        return np.concatenate(path[1:], axis=1)

    def _steps(self, known: int) -> Floats:
        """A vector autoregression for each calendar month, since an El Niño persists in autumn and breaks in spring.

        A month borrows from its two neighbours at half weight.
        """
        rows = np.arange(max(self.lead_in + known - LEARNING_MONTHS, 0), self.lead_in + known - 1)
        shares = NEIGHBOURS.take(rows % 12, axis=1)
        now, size = self.states[rows], len(self.names)
        products = now[:, :, None] * np.hstack([now, self.states[rows + 1]])[:, None, :]
        sums, ridge = np.tensordot(shares, products, axes=1), PENALTY * np.eye(size)
        return np.linalg.solve(sums[:, :, :size] + ridge, sums[:, :, size:] + PERSISTENCE * ridge).astype(np.float64)
