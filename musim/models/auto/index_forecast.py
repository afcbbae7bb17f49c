"""The state of El Niño and the Indian Ocean Dipole, and where it usually goes from each calendar month."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.indices import FADING, Indices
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
# The months from which the indices' own behaviour is learnt. A judgement: few ships measured the tropical Pacific
# before about 1950.
LEARNING_MONTHS = 840
# In learning how the state moves, a calendar month borrows from the two beside it at half weight. A judgement.
ADJACENT_MONTHS = np.eye(12) + (np.roll(np.eye(12), 1, axis=1) + np.roll(np.eye(12), -1, axis=1)) / 2
# The ridge penalties of a part's effect on a station all year, and of that effect's cosine and sine over the year.
SEASON_PENALTIES = np.array([12.0, 60.0, 60.0])
PENALTY = 0.3  # Draws that movement toward plain fading, so that a short index cannot explode. A judgement.


@dataclass(frozen=True, eq=False)
class IndexStates:
    """The state of the climate indices beside one series.

    `states` has a column per name, and a row per month from `lead_in` months before the series starts. Months before
    the first row have that row's state.
    """

    names: list[str]
    states: Floats
    lead_in: int
    _moves: dict[tuple[int, int], Floats] = field(default_factory=dict)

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
        """The ridge penalty of each of `regressors`' columns."""
        return np.outer([PARTS[name][-1] for name in self.names], SEASON_PENALTIES).ravel()

    @property
    def parts(self) -> dict[str, Floats]:
        """For each index, 1 for each part of the state that belongs to it and 0 for the others."""
        owners = np.array([PARTS[name][0] for name in self.names])
        return {str(index): 1.0 * (owners == index) for index in dict.fromkeys(owners)}

    def at(self, time: Integers) -> Floats:
        """The state in those months of the series."""
        return self.states[np.maximum(self.lead_in + time, 0)]

    def ahead(self, known: int, origins: Integers, horizon: int) -> Floats:
        """The expected state by origin, lead and part, as learnt before the series' month `known`."""
        key = (self.lead_in + known, horizon)
        if key not in self._moves:  # Every series of an origin asks for the same few.
            steps, months = self._steps(key[0]), np.arange(12)
            moves = [steps]
            for lead in range(1, horizon):
                moves.append(moves[-1] @ steps[(months + lead) % 12])
            self._moves[key] = np.concatenate(moves, axis=2)
        path = self.at(origins)[:, None, :] @ self._moves[key][(self.lead_in + origins) % 12]
        return path.reshape(len(origins), horizon, -1)

    def _steps(self, known_rows: int) -> Floats:
        """A vector autoregression per calendar month, since an El Niño persists in autumn and breaks in spring."""
        rows = np.arange(max(known_rows - LEARNING_MONTHS, 0), known_rows - 1)
        shares = ADJACENT_MONTHS.take(rows % 12, axis=1)
        now, size = self.states[rows], len(self.names)
        products = now[:, :, None] * np.hstack([now, self.states[rows + 1]])[:, None, :]
        sums, ridge = np.tensordot(shares, products, axes=1), PENALTY * np.eye(size)
        return np.linalg.solve(sums[:, :, :size] + ridge, sums[:, :, size:] + FADING * ridge).astype(np.float64)


def index_states(indices: Indices, first: int, origin: int) -> IndexStates | None:
    """The states beside a series that runs from month `first` to `origin`, or None if no index is usable."""
    shared = _states_until(indices, origin)
    return replace(shared, lead_in=shared.lead_in - (origin - first + 1)) if shared else None


def regressors(states: Floats, seasons: Floats) -> Floats:
    """A row per month: each part of the state times each of 1, the season's cosine and its sine."""
    return (states[:, :, None] * seasons[:, None, :]).reshape(len(states), states.shape[1] * seasons.shape[1])


@lru_cache(maxsize=32)
def _states_until(indices: Indices, origin: int) -> IndexStates | None:
    usable = indices.usable(origin)
    return IndexStates.of(usable, 0) if usable else None
