"""What the anomaly and level models share: smoothed pasts, and one ridge regression on them for each lead."""

from collections.abc import Mapping
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from musim.arrays import Floats, Integers


class Forecasts(NamedTuple):
    """A member's forecasts: `means` has a row for each origin and a column for each lead.

    `effects` are laid out alike, and hold what each climate index adds to the means, compared with a neutral one.
    """

    means: Floats
    parameters: Mapping[str, float]
    effects: Mapping[str, Floats] = MappingProxyType({})


def smoothed(values: Floats, alpha: float) -> Floats:
    """Exponential smoothing from zero: s(t) = α·x(t) + (1 - α)·s(t-1).

    scipy's `lfilter` gives the same, but takes half a second to load.
    """
    return np.convolve(values, _smoothing_weights(alpha)[: len(values)])[: len(values)]


@cache
def _smoothing_weights(alpha: float) -> Floats:
    """The weight of the latest value and of each before it, down to a trillionth of the first."""
    return np.asarray(alpha * (1 - alpha) ** np.arange(int(np.log(1e-12) / np.log1p(-alpha)) + 1))


def targets(origins: Integers, horizon: int) -> Integers:
    """The time that each origin (row) forecasts at each lead (column)."""
    return origins[:, None] + np.arange(1, horizon + 1)


def later(values: Floats, horizon: int) -> Floats:
    """The values that follow each time: row t holds those at t+1 to t+horizon, and NaN past the end."""
    return np.append(values, np.full(horizon, np.nan))[targets(np.arange(len(values)), horizon)]


def ridge_by_lead(features: Floats, outcomes: Floats, weights: Floats, prior: Floats, penalty: Floats) -> Floats:
    """For each lead h, the b that minimises Σ w(t,h)·(outcome(t,h) - features(t)·b)² + penalty(h)·|b - prior(h)|².

    Outcomes that are NaN do not count, so a lead that the record never reached keeps its prior.
    """
    size, seen = features.shape[1], np.isfinite(outcomes)
    weights = np.where(seen, weights, 0.0).T
    products = np.einsum("ti,tj->tij", features, features).reshape(len(features), -1)
    grams = (weights @ products).reshape(-1, size, size) + penalty[:, None, None] * np.eye(size)
    moments = (weights * np.where(seen, outcomes, 0.0).T) @ features + penalty[:, None] * prior
    return np.linalg.solve(grams, moments[:, :, None])[:, :, 0].astype(np.float64)
