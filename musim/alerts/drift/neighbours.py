"""Each station's neighbours, and the part of its departures that they share."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from musim.alerts.drift.departures import Departures
from musim.alerts.drift.panel import by_blocks, divide, mean, median
from musim.arrays import Floats, Integers, Mask
from musim.geography import EARTH_RADIUS_KM

# How many of the nearest stations are tried, and how many of them are kept. Judgements.
CANDIDATES, NEIGHBOURS = 20, 8
# The months over which likeness is measured, and over which a neighbour's usual level is taken. Judgements.
COMPARED_MONTHS, CENTRED_MONTHS = 180, 72
# Correlations are kept within these, so that no neighbour gets all of the weight or none.
LEAST_LIKE, MOST_LIKE = 0.05, 0.95
NOBODY = -1


def candidates(stations: list[str], places: pd.DataFrame, reach_km: float) -> Integers:
    """The rows of each station's nearest others, padded with `NOBODY`.

    A station without coordinates gets those beside it in the order of ids, which for WMO ids is a region.
    """
    count = len(stations)
    window = min(CANDIDATES + 1, count)
    rows = np.arange(count)[:, None]
    found = np.full((count, CANDIDATES + 1), NOBODY)
    found[:, :window] = np.clip(rows - window // 2, 0, count - window) + np.arange(window)
    located = dict(
        zip(places["station"].tolist(), zip(places["latitude"], places["longitude"], strict=True), strict=True)
    )
    latitude, longitude = np.radians([located.get(station, (np.nan, np.nan)) for station in stations]).T
    known = np.flatnonzero(np.isfinite(latitude + longitude))
    if len(known) > 1:
        ring = np.cos(latitude)
        points = EARTH_RADIUS_KM * np.c_[ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)][known]
        _, nearest = KDTree(points).query(points, k=CANDIDATES + 1, distance_upper_bound=reach_km)
        found[known] = np.append(known, NOBODY)[nearest]
    return np.where(found == rows, NOBODY, found)


def choose(nearby: Integers, own: Departures, history: Mask) -> Integers:
    """The candidates whose changes from month to month are most like the station's. Steps hardly touch those."""
    likeness = _likeness(nearby, own, history)
    reporting = np.isfinite(mean(own.value[:, -12:]))
    nearby = np.where((nearby != NOBODY) & reporting[nearby], nearby, NOBODY)
    order = np.argsort(np.where(nearby == NOBODY, np.inf, -likeness), axis=1, kind="stable")
    return np.take_along_axis(nearby, order[:, :NEIGHBOURS], axis=1)


def shared_weather(own: Departures, sound: Departures, neighbours: Integers, history: Mask) -> Floats:
    """The part of each station's departures that a regression on its neighbours' `sound` ones explains."""
    recent = np.where(history[:, -CENTRED_MONTHS:], sound.value[:, -CENTRED_MONTHS:], np.nan)
    centred = sound.value - np.nan_to_num(median(recent))[:, None]
    likeness = np.clip(_likeness(neighbours, own, history), LEAST_LIKE, MOST_LIKE)
    signal_to_noise = np.where(neighbours == NOBODY, 0, likeness**2 / (1 - likeness**2))
    trust = np.nan_to_num(divide(signal_to_noise, signal_to_noise.max(axis=1, keepdims=True)))

    def explained(rows: slice) -> list[Floats]:
        shared = _shared(centred, own.weight, neighbours[rows], trust[rows], rows)
        return [_slope(own.take(rows), shared, history[rows])[:, None] * shared]

    return by_blocks(explained, len(centred))[0]


def _likeness(others: Integers, own: Departures, history: Mask) -> Floats:
    """The correlation of each station's changes from month to month with those of its `others`."""
    scores = np.where(history, own.value * np.sqrt(own.weight), np.nan)[:, -COMPARED_MONTHS:]
    changes = np.nan_to_num(np.clip(np.diff(scores, axis=1), -4, 4))
    changes /= np.maximum(np.linalg.norm(changes, axis=1, keepdims=True), 1e-9)
    return np.column_stack([np.einsum("ij,ij->i", changes, changes[rows]) for rows in others.T])


def _shared(values: Floats, weights: Floats, neighbours: Integers, trust: Floats, rows: slice) -> Floats:
    """The neighbours' mean, weighted by `trust`, each held near their median so that a faulty one cannot sway it.

    The station's own weight in the divisor shrinks a mean of few or noisy neighbours toward zero.
    """
    theirs = np.where((neighbours != NOBODY)[:, :, None], values[neighbours], np.nan)
    weight = np.where(np.isfinite(theirs), weights[neighbours], np.nan)
    middle, limit = median(theirs, axis=1)[:, None], 1.5 / np.sqrt(weight)
    weight *= trust[:, :, None]
    total = np.nansum(weight * np.clip(theirs, middle - limit, middle + limit), axis=1)
    shared: Floats = np.nan_to_num(total / (np.nansum(weight, axis=1) + weights[rows] / 2))
    return shared


def _slope(own: Departures, shared: Floats, history: Mask) -> Floats:
    """The regression slope on the shared weather, from differences three months apart, which steps hardly touch."""
    value = np.where(history, own.value, np.nan)
    y, x = value[:, 3:] - value[:, :-3], shared[:, 3:] - shared[:, :-3]
    weight = np.where(np.isfinite(y), 1 / (1 / own.weight[:, 3:] + 1 / own.weight[:, :-3]), np.nan)
    return np.clip(np.nan_to_num(divide(mean(weight * x * y), mean(weight * x * x))), 0, 1.5)
