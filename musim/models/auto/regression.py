"""What the anomaly and level models share: smoothed pasts, and one ridge regression on them for each lead."""

from collections.abc import Mapping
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
    reach = min(len(values), int(np.log(1e-12) / np.log1p(-alpha)) + 1)
    return np.convolve(values, alpha * (1 - alpha) ** np.arange(reach))[: len(values)]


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
    size = features.shape[1]
    weights = np.where(np.isfinite(outcomes), weights, 0.0).T
    products = (features[:, :, None] * features[:, None, :]).reshape(len(features), -1)
    grams = (weights @ products).reshape(-1, size, size) + penalty[:, None, None] * np.eye(size)
    moments = (weights * np.nan_to_num(outcomes.T)) @ features + penalty[:, None] * prior
    return np.linalg.solve(grams, moments[:, :, None])[:, :, 0].astype(np.float64)
