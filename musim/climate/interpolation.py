"""Inverse-distance interpolation between stations, and its leave-one-out error.

It is written here because SciPy has the neighbour search but no inverse-distance weights, and the libraries that have
them bring a whole GIS with them. A position is a row of longitude and latitude.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from musim.arrays import Floats, Integers
from musim.geography import EARTH_RADIUS_KM

# The power of the distance and the number of neighbours that BMKG's provincial offices use for their maps.
POWER = 2
NEIGHBOURS = 12
# Nearer than a metre, a point takes the station's own value, and nothing is divided by zero.
_NEAREST_KM = 0.001


@dataclass(frozen=True, eq=False)
class Weights:
    """For each of some points, its nearest `stations`, their `shares`, and the distance to the nearest one.

    >>> stations = np.array([[106.0, 0.0], [109.0, 0.0]])
    >>> Weights.between(stations, np.array([[107.0, 0.0]])).apply(np.array([100.0, 200.0])).round(1)
    array([120.])
    """

    stations: Integers
    shares: Floats
    nearest_km: Floats

    @classmethod
    def between(cls, stations: Floats, points: Floats) -> Self:
        """The weights that carry values from `stations` to `points`."""
        return cls._of(*_nearest(stations, points, NEIGHBOURS))

    @classmethod
    def leaving_out(cls, stations: Floats) -> Self:
        """The weights that estimate each of two or more stations from the others."""
        km, found = _nearest(stations, stations, NEIGHBOURS + 1)
        # Where stations share a position, a station need not be the first of its own neighbours.
        others = np.argsort(found == np.arange(len(stations))[:, None], axis=1, kind="stable")[:, :-1]
        return cls._of(np.take_along_axis(km, others, axis=1), np.take_along_axis(found, others, axis=1))

    @classmethod
    def _of(cls, km: Floats, found: Integers) -> Self:
        weights = np.maximum(km, _NEAREST_KM) ** -POWER
        return cls(found, weights / weights.sum(axis=1, keepdims=True), km[:, 0])

    def apply(self, values: Floats) -> Floats:
        """The value at each point, from one value for each station."""
        return np.asarray((values[self.stations] * self.shares).sum(axis=1))


def _nearest(stations: Floats, points: Floats, most: int) -> tuple[Floats, Integers]:
    """The great-circle distances in km from each point to its nearest stations, and their numbers."""
    ranks = list(range(1, min(most, len(stations)) + 1))
    chords, found = KDTree(_on_the_sphere(stations)).query(_on_the_sphere(points), k=ranks)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)), found


def _on_the_sphere(positions: Floats) -> Floats:
    east, north = np.radians(positions).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
