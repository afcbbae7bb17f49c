"""A smoothed climatology: harmonics, a cautious trend, and a spread that follows the season."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.priors import priors_for
from musim.seasons import variance_shape
from musim.series import Series

PERIODS_PER_YEAR = {"year": 1.0, "month": 12.0, "day": 365.2425}
LONGEST_PLAIN_SEASON = 60  # A longer cycle is cut into twelve slots, like months. A judgement.
POOLED_VALUES = 8  # How many values the whole year's variance counts for in each season's. A judgement.
PLAIN_TREND = 8.0  # Standard errors beyond which a trend is believed, however steep. A mere step can reach 5.
LEAST_VARIANCE = 1e-4  # Of an amount in its driest season, as a share of the year's.
# An amount's trend in each season goes with this power of the season's variance. At 0 it is the same all year, as when
# water is drawn from a river; at 0.5 it is in proportion, and it is never more than twice that. Chosen on the
# records that docs/forecast.md lists.
TREND_POWER = 0.3
TINY = 1e-18


@dataclass(frozen=True)
class Cycle:
    """The seasons of a series. Time counts periods from its start; a long cycle has twelve slots, like months."""

    first: int
    length: float
    slots: int

    @classmethod
    def of(cls, series: Series) -> "Cycle":
        """The cycle of a series' season."""
        yearly = series.frequency == "day" and series.season in (365, 366)
        slots = series.season if series.season <= LONGEST_PLAIN_SEASON else 12
        return cls(series.start.ordinal, PERIODS_PER_YEAR["day"] if yearly else series.season, slots)

    def slot(self, time: Integers) -> Integers:
        """The part of the cycle, from 0, in which each time falls."""
        position = self._position(time)
        return position if self.slots == self.length else (position * self.slots / self.length).astype(np.int64)

    def waves(self, time: Integers, count: int) -> Floats:
        """Along a new last axis: the cosine and sine of the first harmonic, then of the second, up to `count` waves."""
        return _waves(self.length, count).take(self._position(time), axis=0)

    def _position(self, time: Integers) -> Integers:
        return ((self.first + time) % self.length).astype(np.int64, copy=False)


@dataclass(frozen=True, eq=False)
class SmoothedClimatology:
    """A mean and a spread for any time. `level` holds at `centre`; after `known` periods the trend fades."""

    cycle: Cycle
    level: float
    slope: float
    centre: float
    known: int
    amplitudes: Floats
    spreads: Floats
    trend_shape: Floats

    def seasonal(self, time: Integers) -> Floats:
        """The mean for the time of year, without the trend."""
        return self.level + self.cycle.waves(time, len(self.amplitudes)) @ self.amplitudes

    def mean(self, time: Integers) -> Floats:
        """The mean for the time of year, with the trend."""
        beyond = np.maximum(time - self.known, 0)
        faded = time - beyond - self.known * np.expm1(-beyond / self.known)
        trend = self.slope * self.trend_shape[self.cycle.slot(time)] * (faded - self.centre)
        return np.asarray(self.seasonal(time) + trend)

    def spread(self, time: Integers) -> Floats:
        """The standard deviation around the mean, for the time of year."""
        return self.spreads[self.cycle.slot(time)]


def recency(length: int, half_life: float) -> Floats:
    """Weights for `length` periods that halve every `half_life` back from the last."""
    return 0.5 ** (np.arange(length)[::-1] / half_life)


def smoothed_climatology(series: Series, weights: Floats | None = None) -> SmoothedClimatology:
    """Fit the climatology by weighted least squares, with each harmonic shrunk by its own signal-to-noise ratio.

    Three rounds of empirical Bayes settle the harmonics' prior variances and each season's noise. A harmonic that the
    record cannot tell from noise goes to zero, so a month that was never observed is bridged by the others.
    """
    length, cycle, year = len(series.values), Cycle.of(series), PERIODS_PER_YEAR[series.frequency]
    time = np.flatnonzero(np.isfinite(series.values))
    prior = priors_for(series)
    weights = (recency(length, prior.memory_years * year) if weights is None else weights)[time] + TINY
    weights *= weights.sum() / (weights @ weights)  # They now add up to the effective number of values.
    offset, unit = _standard(series.values[time])
    values = (series.values[time] - offset) / unit
    slot = cycle.slot(time)
    shape = _variance_shape(series, series.values[time], slot, cycle.slots)
    middle = float(time @ weights / weights.sum())
    trend_shape = np.minimum(shape**TREND_POWER, 2 * np.sqrt(shape))
    trend = (time - middle) / length * trend_shape[slot]
    design = np.column_stack([np.ones(len(time)), trend, cycle.waves(time, cycle.slots - 1)])
    estimates, errors, variances = _shrunk_fit(design, values, weights, slot, shape)
    decades, spreads = length / (10 * year), np.sqrt(variances)
    doubt = errors[1] * _persistence_factor((values - design @ estimates) / spreads[slot])
    expected, variance = prior.warming / unit * decades, variances.mean() * (prior.trend_doubt * decades) ** 2
    level, slope = offset + unit * estimates[0], unit * _shrunk_trend(estimates[1], doubt, expected, variance) / length
    return SmoothedClimatology(cycle, level, slope, middle, length, unit * estimates[2:], unit * spreads, trend_shape)


def _variance_shape(series: Series, values: Floats, slot: Integers, slots: int) -> Floats:
    """How the variance is expected to go with the seasons: for an amount, with their means."""
    if not series.variable.is_amount:
        return np.ones(slots)
    shape, even_from = variance_shape(values, slot, slots) + LEAST_VARIANCE, priors_for(series).even_from
    return np.minimum(shape / even_from, 1.0) if even_from else shape


def _standard(values: Floats) -> tuple[float, float]:
    """An offset and a unit, so that the fit is the same in any unit of measurement."""
    offset = float(values.sum()) / len(values)
    deviations = values - offset
    return offset, max(math.sqrt(deviations @ deviations / len(values)), 1e-9 * abs(offset)) or 1e-9


def _shrunk_fit(
    design: Floats, values: Floats, weights: Floats, slot: Integers, shape: Floats
) -> tuple[Floats, Floats, Floats]:
    """The coefficients, their error variances, and the variance of the residuals in each slot."""
    slots, total = len(shape), weights.sum()
    prior = np.concatenate([[1e6, 1e3], 1 / (np.arange(slots - 1) // 2 + 1.0) ** 2])
    variances, counts = 0.3 * shape, _neighbours(slots) @ np.bincount(slot, weights, slots) + POOLED_VALUES
    for _ in range(3):
        weighted = design.T * (weights / variances[slot])
        gram = weighted @ design
        covariance = np.linalg.inv(gram + np.diag(1 / prior))
        estimates, errors = covariance @ (weighted @ values), covariance.diagonal()
        freedom = max(len(values) - np.vdot(covariance, gram), 1.0)
        squares = np.bincount(slot, weights * (values - design @ estimates) ** 2, slots) / shape
        pooled = _neighbours(slots) @ squares + POOLED_VALUES * squares.sum() / total
        variances = shape * pooled * (len(values) / freedom) / counts + 1e-9
        prior[2:] = _same_harmonic(slots - 1) @ (estimates**2 + errors)[2:] + TINY
    return estimates, errors, variances


@cache
def _same_harmonic(waves: int) -> Floats:
    """The matrix that averages each harmonic's cosine and sine."""
    same = np.equal.outer(np.arange(waves) // 2, np.arange(waves) // 2)
    return np.asarray(same / same.sum(axis=1, keepdims=True))


@cache
def _waves(length: float, count: int) -> Floats:
    wave, phase = np.arange(count), 2 * np.pi * np.arange(length) / length
    return np.asarray(np.cos(np.outer(phase, wave // 2 + 1) - wave % 2 * np.pi / 2))


@cache
def _neighbours(slots: int) -> Floats:
    """A bell-shaped weight, one slot wide, between slots on a circle."""
    apart = np.abs(np.subtract.outer(np.arange(slots), np.arange(slots)))
    return np.asarray(np.exp(-0.5 * np.minimum(apart, slots - apart) ** 2.0))


def _persistence_factor(residuals: Floats) -> float:
    """(1 + r) / (1 - r): how far a lag-one correlation r inflates the error variance of a trend."""
    r = min(max(float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + TINY)), 0.0), 0.9)
    return (1 + r) / (1 - r)


def _shrunk_trend(estimate: float, error: float, expected: float, variance: float) -> float:
    """The posterior mean under a normal prior, which widens for a trend that is beyond doubt."""
    variance += max((estimate - expected) ** 2 - PLAIN_TREND**2 * error, 0.0)
    return expected + (estimate - expected) * variance / (variance + error)
