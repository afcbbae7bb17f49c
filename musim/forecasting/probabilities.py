"""The probabilities of terciles and of BMKG's classes, read off a forecast's quantiles."""

import numpy as np
from scipy.special import ndtr

from musim.arrays import Floats
from musim.columns.base import Column
from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.distribution import NORMAL_SCORES
from musim.variables import Range

# BMKG's classes are in whole millimetres, so 100.4 mm is still rendah.
AMOUNT_EDGES = (100.5, 300.5, 500.5)
SIFAT_EDGES = (0.85, 1.15)


def chance_under(quantiles: Floats, limit: Floats, *, or_equal: bool = False) -> Floats:
    """P(value < limit) for each row: the normal score is linear in the value between quantiles, and beyond them."""
    edge = limit[:, None]
    passed = (quantiles <= edge if or_equal else quantiles < edge).sum(axis=1)
    upper = np.clip(passed, 1, len(NORMAL_SCORES) - 1)
    rows = np.arange(len(quantiles))
    low, high = quantiles[rows, upper - 1], quantiles[rows, upper]
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(high > low, (limit - low) / (high - low), np.where(passed, np.inf, -np.inf))
    chance = ndtr(NORMAL_SCORES[upper - 1] + share * (NORMAL_SCORES[upper] - NORMAL_SCORES[upper - 1]))
    return np.where(np.isnan(limit), np.nan, chance)


def terciles(quantiles: Floats, low: Floats, high: Floats, bounds: Range) -> dict[str, Floats]:
    """A value equal to a limit is near normal, so no month is below normal where a third of the years had no rain."""
    below = np.where(low <= bounds[0], 0.0, chance_under(quantiles, low))
    not_above = np.where(high >= bounds[1], 1.0, chance_under(quantiles, high, or_equal=True))
    return _classes(TERCILES, [below, not_above])


def amount_classes(quantiles: Floats) -> dict[str, Floats]:
    return _classes(AMOUNT_CLASSES, [chance_under(quantiles, np.full(len(quantiles), edge)) for edge in AMOUNT_EDGES])


def sifat_classes(quantiles: Floats, normal: Floats) -> dict[str, Floats]:
    """Absent where the normal is zero, since nothing is a share of that."""
    positive = np.where(normal > 0, normal, np.nan)
    return _classes(SIFAT_CLASSES, [chance_under(quantiles, edge * positive) for edge in SIFAT_EDGES])


def _classes(columns: tuple[Column, ...], under_edges: list[Floats]) -> dict[str, Floats]:
    shares = np.maximum(np.diff(under_edges, axis=0, prepend=0.0, append=1.0), 0.0)
    return {column.name: share for column, share in zip(columns, shares, strict=True)}
