"""The probabilities of terciles and of BMKG's classes, read off a forecast's distribution."""

import numpy as np

from musim.arrays import Floats
from musim.columns.base import Column
from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.distribution import Distribution
from musim.variables import Range

# BMKG's classes are in whole millimetres, so 100.4 mm is still rendah.
AMOUNT_EDGES = (100.5, 300.5, 500.5)
SIFAT_EDGES = (0.85, 1.15)


def terciles(forecast: Distribution, low: Floats, high: Floats, bounds: Range) -> dict[str, Floats]:
    """The chances of the lowest, middle and highest third of past years.

    A value equal to a limit is near normal, so no month is below normal where a third of the years had no rain.
    """
    below = np.where(low <= bounds[0], 0.0, forecast.chance_under(low))
    not_above = np.where(high >= bounds[1], 1.0, 1 - forecast.chance_over(high))
    return _classes(TERCILES, [below, not_above])


def amount_classes(forecast: Distribution) -> dict[str, Floats]:
    """The chances of BMKG's four classes of monthly rain."""
    return _classes(AMOUNT_CLASSES, [forecast.chance_under(edge) for edge in AMOUNT_EDGES])


def sifat_classes(forecast: Distribution, normal: Floats) -> dict[str, Floats]:
    """The chances of BMKG's classes of rain as a share of its normal; absent where the normal is zero."""
    positive = np.where(normal > 0, normal, np.nan)
    return _classes(SIFAT_CLASSES, [forecast.chance_under(edge * positive) for edge in SIFAT_EDGES])


def _classes(columns: tuple[Column, ...], under_edges: list[Floats]) -> dict[str, Floats]:
    shares = np.maximum(np.diff(under_edges, axis=0, prepend=0.0, append=1.0), 0.0)
    return {column.name: share for column, share in zip(columns, shares, strict=True)}
