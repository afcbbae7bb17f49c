"""Distances on the earth."""

import numpy as np

from musim.arrays import Floats

EARTH_RADIUS_KM = 6371.0  # The mean radius.


def distances_km(these: Floats, others: Floats) -> Floats:
    """The great-circle distance from each of `these` to each of `others`, by the haversine formula.

    Both are rows of latitude and longitude in degrees. An unknown position gives NaN.

    >>> distances_km(np.array([[0.0, 100.0]]), np.array([[0.0, 101.0], [np.nan, np.nan]])).round(1)
    array([[111.2,   nan]])
    """
    (north, east), (other_north, other_east) = np.radians(these).T[:, :, None], np.radians(others).T[:, None, :]
    across = np.cos(north) * np.cos(other_north) * np.sin((east - other_east) / 2) ** 2
    haversine = np.sin((north - other_north) / 2) ** 2 + across
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))
