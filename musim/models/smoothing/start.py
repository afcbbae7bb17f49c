"""The state from which smoothing starts."""

from dataclasses import dataclass, field

import numpy as np

from musim.arrays import Floats
from musim.models.base import ModelSpec
from musim.seasons import bridged, decompose
from musim.series import Series


@dataclass(frozen=True, eq=False)
class Start:
    """The state after the period at position `at`. `seasonals` begins with the term of the next period."""

    at: int
    level: float
    slope: float = 0.0
    seasonals: Floats = field(default_factory=lambda: np.zeros(1))


def starting_state(series: Series, spec: ModelSpec) -> Start:
    """The state from which the model starts.

    Single and Brown's smoothing start at the first value, Holt's at the second, Holt-Winters after one season.
    """
    values, season = series.values, series.season
    first, second = map(int, np.flatnonzero(np.isfinite(values))[:2])
    if spec.family in ("ses", "brown"):
        return Start(first, values[first])
    if spec.family == "holt":
        return Start(second, values[second], (values[second] - values[first]) / (second - first))
    multiplicative = spec.family == "hw-mul"
    opening = bridged(values[first:], season, multiplicative)[: 2 * season]
    method = _textbook if spec.arguments.get("start") == "textbook" else _as_r
    return Start(first + season - 1, *method(opening, season, multiplicative))


def _as_r(opening: Floats, season: int, multiplicative: bool) -> tuple[float, float, Floats]:
    """Decompose two seasons; level and slope are the intercept and slope of the trend values regressed on 1, 2, ..."""
    trend, figure = decompose(opening, season, multiplicative)
    trend = trend[np.isfinite(trend)]
    middle = (len(trend) + 1) / 2
    time = np.arange(1, len(trend) + 1) - middle
    slope = float(time @ (trend - trend.mean()) / (time @ time))
    return float(trend.mean() - slope * middle), slope, figure


def _textbook(opening: Floats, season: int, multiplicative: bool) -> tuple[float, float, Floats]:
    """The first season's mean, the mean of (y[m+i] - y[i])/m, and the first season against its mean."""
    first, second = opening[:season], opening[season:]
    level = float(first.mean())
    return level, float((second - first).mean() / season), first / level if multiplicative else first - level
