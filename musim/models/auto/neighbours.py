"""Finding a station's neighbours: by distance where positions are known, and otherwise by correlation."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.geography import EARTH_RADIUS_KM

Positions = Mapping[str, tuple[float, float]]

# The next three were tried on the records that docs/neighbours.md lists, where half or twice each does about as well.
REACH_KM = 600.0  # A neighbour's weight falls by a factor of e over this distance.
MOST_NEIGHBOURS = 20
FULL_CORRELATION = 0.5  # Without positions, the correlation at which a neighbour has the full weight.
SHRINKING_MONTHS = 24  # A correlation from n common months is shrunk by n / (n + this). A judgement.
FULL_RECORD = 120  # A neighbour with fewer values than this has a smaller weight, in proportion. A judgement.
LEAST_WEIGHT = 0.05  # A station with less is no neighbour: 1,800 km away. A judgement.
BLOCK = 256  # Stations compared with all the others at once, so that memory grows only as the network does.


class Neighbours(NamedTuple):
    """Some rows of the candidates, in order, and their weights from 0 to 1."""

    rows: Integers
    weights: Floats


def positions_of(stations: pd.DataFrame | None) -> dict[str, tuple[float, float]]:
    """The latitude and longitude of each station in a table of `STATIONS` that has both."""
    if stations is None:
        return {}
    placed = stations.dropna(subset=["latitude", "longitude"])
    return dict(zip(placed["station"], zip(placed["latitude"], placed["longitude"], strict=True), strict=True))


def find_neighbours(
    stations: Sequence[str], candidates: Sequence[str], anomalies: Floats, positions: Positions
) -> dict[str, Neighbours]:
    """Each station's neighbours among the candidates, whose `anomalies` have a row each and NaN for gaps.

    A station with a position takes the nearest that have one. One without, or with none of those in reach, takes
    those whose anomalies are most like its own; for that it must be a candidate itself.
    """
    row_of = {name: row for row, name in enumerate(candidates)}
    points = _on_sphere(candidates, positions)
    seen, filled = 1.0 * np.isfinite(anomalies), np.nan_to_num(anomalies)
    lengths = np.minimum(seen.sum(axis=1) / FULL_RECORD, 1.0)
    found = {}
    for block in _blocks([name for name in stations if name in positions]):
        for name, weights in zip(block, _by_distance(_on_sphere(block, positions), points), strict=True):
            found[name] = _heaviest(weights * lengths, row_of.get(name))
    unplaced = [name for name in stations if name in row_of and not (name in found and len(found[name].rows))]
    for block in _blocks(unplaced):
        rows = [row_of[name] for name in block]
        for name, weights in zip(block, _by_correlation(filled, seen, rows), strict=True):
            found[name] = _heaviest(weights * lengths, row_of[name])
    return {name: near for name, near in found.items() if len(near.rows)}


def _blocks(names: list[str]) -> Iterator[list[str]]:
    return (names[start : start + BLOCK] for start in range(0, len(names), BLOCK))


def _on_sphere(names: Sequence[str], positions: Positions) -> Floats:
    """Unit vectors from the earth's centre; zero where the position is unknown, which is out of anyone's reach."""
    north, east = np.radians([positions.get(name, (np.nan, np.nan)) for name in names]).reshape(-1, 2).T
    points: Floats = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return np.nan_to_num(points)


def _by_distance(these: Floats, others: Floats) -> Floats:
    """Weights by distance. The chord is far quicker than the arc, and within reach at most 0.4% shorter."""
    chords = np.sqrt(np.maximum(2 - 2 * these @ others.T, 0.0))
    return np.asarray(np.exp(-EARTH_RADIUS_KM * chords / REACH_KM))


def _by_correlation(filled: Floats, seen: Floats, rows: list[int]) -> Floats:
    """Weights by correlation, which is the anomalies' mean product, as they have a spread of 1."""
    return np.asarray(filled[rows] @ filled.T / (seen[rows] @ seen.T + SHRINKING_MONTHS) / FULL_CORRELATION)


def _heaviest(weights: Floats, own: int | None) -> Neighbours:
    """The heaviest others. Weights are rounded, as their last digits depend on which stations shared the block."""
    if own is not None:
        weights[own] = 0.0
    least = np.partition(weights, -MOST_NEIGHBOURS)[-MOST_NEIGHBOURS] if len(weights) > MOST_NEIGHBOURS else 0.0
    rows = np.flatnonzero(weights >= max(least - 1e-4, LEAST_WEIGHT))
    rounded = weights[rows].round(4)
    chosen = np.sort(np.argsort(-rounded, kind="stable")[:MOST_NEIGHBOURS])
    return Neighbours(rows[chosen], np.minimum(rounded[chosen], 1.0))
