"""Values on a grid, or at scattered points, carried to the stations."""

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.errors import InputError
from musim.readers.context import Context, some
from musim.translations.text import Text

_NEAR_DEGREES = 0.1  # how far a scattered point may lie from the station that it stands for: a judgement, about 11 km
_MOST_LATTICE_CELLS = 5_000_000


def located(stations: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The stations that have a position. Raises InputError if none has."""
    known = stations.reindex(columns=["station", "longitude", "latitude"]).dropna()
    if known.empty:
        raise InputError.of(context.path, "guidance_files.no_positions")
    return known


def from_grid(longitudes: Floats, latitudes: Floats, values: Floats, stations: pd.DataFrame) -> Floats:
    """`values[latitude, longitude, field]` at each station, as `[station, field]`, by bilinear interpolation.

    Cells with no value, such as the sea's, are left out of the weights. A station more than half a cell off the grid
    gets NaN.
    """
    from scipy.interpolate import RegularGridInterpolator

    axes, points, inside = [], [], np.ones(len(stations), dtype=bool)
    wanted = (stations["latitude"].to_numpy(), _like(longitudes, stations["longitude"].to_numpy()))
    for number, (axis, at) in enumerate(zip((latitudes, longitudes), wanted, strict=True)):
        order = np.argsort(axis)
        margin = np.diff(axis[order]).min() / 2 if len(axis) > 1 else _NEAR_DEGREES
        inside &= (at >= axis.min() - margin) & (at <= axis.max() + margin)
        values = values.take(order, axis=number)
        axes.append(axis[order])
        points.append(np.clip(at, axis.min(), axis.max()))
    known, at_stations = np.isfinite(values), np.column_stack(points)
    total, weight = (
        RegularGridInterpolator(axes, each)(at_stations) for each in (np.where(known, values, 0), known * 1.0)
    )
    return np.asarray(np.divide(total, weight, out=np.full_like(total, np.nan), where=inside[:, None] & (weight > 0)))


def around(axis: Floats, at: Floats, *, is_longitude: bool) -> slice:
    """The part of an axis that interpolation to those positions needs."""
    at, step = _like(axis, at) if is_longitude else at, np.abs(np.diff(axis)).max(initial=0)
    near = np.flatnonzero((axis >= at.min() - 2 * step) & (axis <= at.max() + 2 * step))
    return slice(near[0], near[-1] + 1) if len(near) else slice(0, 2)


def _like(longitudes: Floats, others: Floats) -> Floats:
    """The other longitudes counted as these are: from -180 or from 0."""
    middle = (longitudes.min() + longitudes.max()) / 2
    return np.asarray((others - middle + 180) % 360 + middle - 180)


def from_points(longitudes: Floats, latitudes: Floats, values: Floats, stations: pd.DataFrame) -> Floats:
    """`values[point, field]` at each station: interpolated if the points lie on a lattice, or else the nearest's."""
    across, up = _lattice(longitudes), _lattice(latitudes)
    if across is not None and up is not None and len(values) > 3 and len(across) * len(up) <= _MOST_LATTICE_CELLS:
        rows, columns = (np.searchsorted((a[1:] + a[:-1]) / 2, at) for a, at in ((up, latitudes), (across, longitudes)))
        cells = np.full((len(up), len(across), values.shape[1]), np.nan)
        cells[rows, columns] = values
        return from_grid(across, up, cells, stations)
    east = _like(longitudes, stations["longitude"].to_numpy())[:, None] - longitudes
    distance = np.hypot(east, stations["latitude"].to_numpy()[:, None] - latitudes)
    return np.where(distance.min(axis=1, keepdims=True) <= _NEAR_DEGREES, values[distance.argmin(axis=1)], np.nan)


def _lattice(positions: Floats) -> Floats | None:
    """The evenly spaced axis on which the positions lie, with those that no point has; None if there is none."""
    distinct = np.unique(positions.round(4))
    if len(distinct) < 2:
        return distinct
    gaps = np.diff(distinct)
    steps = np.round(gaps / gaps.min())
    is_even = np.abs(gaps / gaps.min() - steps).max() < 0.1 and np.median(steps) == 1
    return np.linspace(distinct[0], distinct[-1], int(steps.sum()) + 1) if is_even else None


def station_rows(fields: pd.DataFrame, values: Floats, stations: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A row for each station and field, from `values[station, field]`. Stations off the grid are named in a note."""
    covered = np.asarray(np.isfinite(values).any(axis=1))
    if not covered.any():
        raise InputError.of(context.path, "guidance_files.off_the_grid")
    if not covered.all():
        names = some(stations["station"][~covered].tolist())
        context.warn(context.path, Text("guidance_files.some_off_the_grid", stations=names))
    rows = fields.iloc[np.tile(np.arange(len(fields)), len(stations))].reset_index(drop=True)
    return rows.assign(station=np.repeat(stations["station"].to_numpy(), len(fields)), value=values.ravel())
