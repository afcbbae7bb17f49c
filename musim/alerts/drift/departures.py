"""How far each month lies from its seasonal baseline, and how much that says.

Amounts are taken as cube roots, which are nearly normal where the amounts are gamma distributed (Wilson and
Hilferty), and their departures are relative. A gauge that catches a fixed share then departs by the same number in
every season, and a dry month, which says little about the gauge, gets little weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musim.alerts.drift.panel import by_blocks, divide, mean, median, running_median
from musim.alerts.drift.sums import Sums
from musim.arrays import Floats, Mask

# The constants below are judgements, checked for false alerts by benchmarks/drift.py.
# How many standard deviations one month may count for.
CLIP = 3.5
# The weights, by distance in months, with which calendar months share their spread.
SMOOTHING = {-2: 1, -1: 2, 0: 3, 1: 2, 2: 1}
# The lags, in months, at which weather is taken to be forgotten.
FAR_LAGS = (7, 9, 11)
# The lag-one correlation assumed before any is measured, and the highest that is believed.
PRIOR_PERSISTENCE, MAX_PERSISTENCE = 0.3, 0.85
# How many months of its own a station needs to outweigh the yearly spread, or the persistence of the network.
PRIOR_MONTHS, POOLED_MONTHS = 24, 60
# A variance from n months is multiplied by 1 + this / n. Chosen so that simulated records of five years stay under
# 2 false alerts per 1,000 series-months.
VARIANCE_MARGIN_MONTHS = 18


@dataclass(frozen=True, eq=False)
class Departures:
    """`weight` is 1 / variance; both arrays are NaN in a gap. `persistence` is each row's lag-one correlation."""

    value: Floats
    weight: Floats
    persistence: Floats

    @cached_property
    def sums(self) -> Sums:
        """Their running sums."""
        return Sums(self.value, self.weight, self.persistence)

    def take(self, rows: list[int] | slice) -> "Departures":
        """Those rows only."""
        return Departures(self.value[rows], self.weight[rows], self.persistence[rows])


def seasonal_departures(values: Floats, history: Mask, amount: bool) -> tuple[Departures, Floats]:
    """The departures from a baseline that is fitted to the `history` months only, and that baseline."""
    value, weight, expected = by_blocks(lambda rows: _seasonal(values[rows], history[rows], amount), len(values))
    return calibrated(value, weight, history), expected


def _seasonal(values: Floats, history: Mask, amount: bool) -> tuple[Floats, Floats, Floats]:
    """Each month's departure, its weight before calibration, and its expected value."""
    scaled = np.cbrt(values) if amount else values
    season, spread, level = _season(scaled, history, amount)
    unit = season if amount else np.ones_like(season)
    departure = divide(scaled - season, unit)
    # A month that helped to make the baseline lies too near it. This gives its distance from the other years.
    years = _each_year(_by_month(history).sum(axis=1).astype(np.float64), values)
    departure = np.where(history, level + (departure - level) * divide(years, years - 1), departure)
    if amount:
        departure[season < spread] = np.nan  # too often rainless to be near normal
    expected = season**3 + 3 * season * spread**2 if amount else season
    return departure, divide(unit, spread) ** 2, expected


def calibrated(value: Floats, weight: Floats, history: Mask) -> Departures:
    """Scale the weights to the history's noise, measure its persistence, and clip stray months.

    Both come from differences between months (the variogram), which an old step in the record hardly touches:
    half the mean squared difference is the variance at far lags, and variance × (1 - persistence) at lag one.
    """
    known = np.where(history, value, np.nan)
    near, pairs = by_blocks(lambda rows: _variogram(known[rows], weight[rows], (1,)), len(value))
    far, _ = by_blocks(lambda rows: _variogram(known[rows], weight[rows], FAR_LAGS), len(value))
    evidence = pairs * np.nan_to_num(1 - divide(near, far))
    usual = (evidence.sum() + POOLED_MONTHS * PRIOR_PERSISTENCE) / (pairs.sum() + POOLED_MONTHS)
    persistence = (evidence + POOLED_MONTHS * usual) / (pairs + POOLED_MONTHS)
    # A variance from few months is often too small, and false alerts come from those cases.
    margin = 1 + divide(VARIANCE_MARGIN_MONTHS, np.isfinite(known).sum(axis=1))
    variance = np.fmax(np.fmax(far, near), 0.05) * margin
    weight = np.where(np.isfinite(value), weight / variance[:, None], np.nan)
    (value,) = by_blocks(lambda rows: [_winsorised(value[rows], CLIP / np.sqrt(weight[rows]))], len(value))
    return Departures(value, weight, np.clip(persistence, 0, MAX_PERSISTENCE))


def _winsorised(value: Floats, limit: Floats) -> Floats:
    """Clip to within `limit` of the running median. That lags, so what the last three months all reach may stand."""
    level = running_median(value)
    low, high = level - limit, level + limit
    low[:, -6:] = np.fmin(low[:, -6:], value[:, -3:].max(axis=1, keepdims=True))
    high[:, -6:] = np.fmax(high[:, -6:], value[:, -3:].min(axis=1, keepdims=True))
    return np.clip(value, low, high)


def _season(scaled: Floats, history: Mask, amount: bool) -> tuple[Floats, Floats, Floats]:
    """Each month's mean and spread, taken about a running level so that old steps bend neither; and that level."""
    known = np.where(history, scaled, np.nan)
    rough = _each_year(median(_by_month(known), axis=1), scaled)
    unit = rough if amount else np.ones_like(rough)
    level = np.nan_to_num(running_median(divide(known - rough, unit)))
    residual = _by_month(known - rough - level * unit)
    spread = _spread(residual)
    spread = _spread(np.clip(residual, -CLIP * spread[:, None], CLIP * spread[:, None]))
    offset = mean(np.clip(residual, -CLIP * spread[:, None], CLIP * spread[:, None]), axis=1)
    floor = 1e-3 * mean(np.abs(rough - mean(rough)[:, None])) + 1e-6 * mean(np.abs(rough))  # for a noiseless record
    return rough + _each_year(offset, scaled), _each_year(np.maximum(spread, floor[:, None]), scaled), level


def _spread(residual: Floats) -> Floats:
    """A standard deviation per calendar month, from absolute residuals pooled with those of the months beside it."""
    total, count = np.nansum(np.abs(residual), axis=1), np.isfinite(residual).sum(axis=1)
    pooled = [sum(share * np.roll(x, shift, axis=1) for shift, share in SMOOTHING.items()) for x in (total, count)]
    overall = divide(total.sum(axis=1), count.sum(axis=1))[:, None]
    spread: Floats = np.sqrt(np.pi / 2) * (pooled[0] + PRIOR_MONTHS * overall) / (pooled[1] + PRIOR_MONTHS)
    return spread


def _variogram(value: Floats, weight: Floats, lags: tuple[int, ...]) -> tuple[Floats, Floats]:
    variance = divide(1, weight)
    terms = np.hstack([(value[:, k:] - value[:, :-k]) ** 2 / (variance[:, k:] + variance[:, :-k]) for k in lags])
    typical = np.fmax(median(terms) / 0.455, 1)  # 0.455 is the median of a squared normal score
    return mean(np.minimum(terms, CLIP**2 * typical[:, None])), np.isfinite(terms).sum(axis=1).astype(np.float64)


def _by_month(values: Floats | Mask) -> Floats:
    return np.asarray(values, dtype=np.float64).reshape(len(values), -1, 12)


def _each_year(monthly: Floats, like: Floats) -> Floats:
    return np.tile(monthly, like.shape[1] // 12)
