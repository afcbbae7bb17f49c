"""Station values spread over a region's grid, with the error of doing so."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from musim.arrays import Floats, Mask
from musim.climate.interpolation import Weights
from musim.reports.maps.region import Region

# Fewer stations than this make no pattern, so they get no map: a judgement.
FEWEST_STATIONS = 3
Method = Literal["direct", "share", "weighted"]


@dataclass(frozen=True, eq=False)
class Surface:
    """`values` and `nearest_km`, the distance to a station with a value, for each grid point, row after row.

    `error` is the mean absolute error when each station is estimated from the others, and `spacing_km` the median
    distance to the nearest of those.
    """

    values: Floats
    nearest_km: Floats
    error: float
    spacing_km: float
    method: Method


class Interpolator:
    """Spreads values over one region. Most maps rest on the same stations, so their weights are kept."""

    def __init__(self, region: Region) -> None:
        self._grid = region.grid_positions
        self._kept: dict[bytes, tuple[Weights, Weights]] = {}

    def surface(
        self, positions: Floats, values: Floats, normals: Floats | None = None, wholes: Floats | None = None
    ) -> Surface:
        """The surface through the stations that have a value, of which there must be two or more.

        Other ways are tried too, and the one with the least leave-one-out error is kept. With `normals`, that is the
        share of the normal, which lets a station that has not reported still say that its place is a wet one. With
        `wholes`, of which the values are shares, each value weighs as its whole does: one shower where the normal is
        1 mm is 3,000%, and would otherwise colour the districts around it.
        """
        known = np.isfinite(values)
        to_grid, to_stations = self._weights(positions[known])
        tried: dict[Method, tuple[Floats, Floats]] = {
            "direct": (to_grid.apply(values[known]), to_stations.apply(values[known]))
        }
        if normals is not None and (normals[known] > 0).all():
            tried["share"] = self._by_share(positions, values, normals, known)
        if wholes is not None:
            parts, own = (values * wholes)[known], wholes[known]
            tried["weighted"] = (
                to_grid.apply(parts) / to_grid.apply(own),
                to_stations.apply(parts) / to_stations.apply(own),
            )
        errors = {way: float(np.abs(estimates - values[known]).mean()) for way, (_, estimates) in tried.items()}
        best, spacing = min(errors, key=errors.__getitem__), float(np.median(to_stations.nearest_km))
        return Surface(tried[best][0], to_grid.nearest_km, errors[best], spacing, best)

    def _by_share(self, positions: Floats, values: Floats, normals: Floats, known: Mask) -> tuple[Floats, Floats]:
        """The grid's values and the stations' estimates. A station that is left out loses its normal too."""
        has_normal = np.isfinite(normals)
        shares = [weights.apply(values[known] / normals[known]) for weights in self._weights(positions[known])]
        usual = [weights.apply(normals[has_normal]) for weights in self._weights(positions[has_normal])]
        return shares[0] * usual[0], shares[1] * usual[1][known[has_normal]]

    def _weights(self, positions: Floats) -> tuple[Weights, Weights]:
        """The weights to the grid, and to each station from the others."""
        key = positions.tobytes()
        if key not in self._kept:
            self._kept[key] = Weights.between(positions, self._grid), Weights.leaving_out(positions)
        return self._kept[key]
