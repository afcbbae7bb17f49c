"""The state of El Niño and the Indian Ocean Dipole, and where it usually goes from each calendar month."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.indices import FADING, LEAD_IN_MONTHS
from musim.models.auto.regression import smoothed

# Each part of the state: its index, its smoothing weight, its usual size in °C, and its penalty in a station's
# regression. The smoothed parts tell a growing El Niño from a dying one, and carry the ocean's delayed answer.
# The sizes are about the parts' standard deviations; the rest was chosen on docs/forecast.md's records.
PARTS = {
    "nino34": ("nino34", 1.0, 0.85, 1.0),
    "nino34_season": ("nino34", 0.3, 0.7, 1.0),
    "nino34_year": ("nino34", 0.08, 0.4, 3.0),
    "dmi": ("dmi", 1.0, 0.35, 3.0),
}
# In learning how the state moves, a calendar month borrows from the two beside it at half weight. A judgement.
ADJACENT_MONTHS = np.eye(12) + (np.roll(np.eye(12), 1, axis=1) + np.roll(np.eye(12), -1, axis=1)) / 2
PENALTY = 0.3  # Draws that movement toward plain fading, so that a short index cannot explode. A judgement.


@dataclass(frozen=True, eq=False)
class IndexStates:
    """The state of the climate indices beside one series.

    `states` has a column per name, and a row per month from `lead_in` months before the series starts.
    """

    names: list[str]
    states: Floats
    lead_in: int

    @classmethod
    def of(cls, indices: Mapping[str, Floats], length: int) -> "IndexStates":
        """The states of indices that end with the last of a series' `length` months."""
        columns = {
            name: (indices[index] if alpha == 1 else smoothed(indices[index], alpha)) / size
            for name, (index, alpha, size, _) in PARTS.items()
            if index in indices
        }
        states = np.column_stack(list(columns.values()))
        return cls(list(columns), states, len(states) - length)

    @property
    def penalties(self) -> Floats:
        """How strongly each part's effect is shrunk, relative to the others'."""
        return np.array([PARTS[name][-1] for name in self.names])

    def at(self, time: Integers) -> Floats:
        """The state in those months of the series."""
        return self.states[self.lead_in + time]

    def ahead(self, known: int, origins: Integers, horizon: int) -> Floats:
        """The expected state by origin, lead and part, as learnt before the series' month `known`."""
        steps, rows = self._steps(known), self.lead_in + origins
        path = [self.states[rows, None, :]]
        for lead in range(horizon):
            path.append(path[-1] @ steps[(rows + lead) % 12])
        return np.concatenate(path[1:], axis=1)

    def _steps(self, known: int) -> Floats:
        """A vector autoregression per calendar month, since an El Niño persists in autumn and breaks in spring."""
        rows = np.arange(max(self.lead_in + known - LEAD_IN_MONTHS, 0), self.lead_in + known - 1)
        shares = ADJACENT_MONTHS.take(rows % 12, axis=1)
        now, size = self.states[rows], len(self.names)
        products = now[:, :, None] * np.hstack([now, self.states[rows + 1]])[:, None, :]
        sums, ridge = np.tensordot(shares, products, axes=1), PENALTY * np.eye(size)
        return np.linalg.solve(sums[:, :, :size] + ridge, sums[:, :, size:] + FADING * ridge).astype(np.float64)


Oscillation = IndexStates
