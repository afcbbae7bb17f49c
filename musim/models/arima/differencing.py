"""How often to difference a series, decided by tests, since likelihoods cannot be compared across differencing.

These tests take gaps, which those of statsmodels do not, and they spare a forecast the second that it takes to import.
"""

import math

import numpy as np
from scipy.special import fdtrc

from musim.arrays import Floats
from musim.models.arima.estimation import ROUGH, Likelihood
from musim.models.arima.orders import LONGEST_SEASON, Orders
from musim.models.arima.sample import prepare

KPSS_LIMIT = 0.463  # The 5% point of the KPSS statistic for a steady level.
SEASON_LEVEL = 0.01  # The p-value under which a seasonal pattern is taken as real; a judgement.
WANDERING = 0.95  # An AR root at which half of an anomaly is still there after a year.


def choose_differencing(values: Floats, season: int) -> Orders:
    """Orders that hold only d, D and the season, which is 1 if it is too long or seen less than twice.

    D is 1 if there is a seasonal pattern, and d is 1 if the level wanders once that pattern is taken out.
    """
    values = prepare(values, Orders(constant=True)).values
    if not 1 < season <= min(LONGEST_SEASON, np.isfinite(values).sum() / 2):
        return Orders(d=int(kpss(values) > KPSS_LIMIT))
    every_phase_seen = len(set(np.flatnonzero(np.isfinite(values)) % season)) == season
    seasonal, remainder = decompose(values, season)
    if not every_phase_seen or season_p_value(seasonal, remainder, season) > SEASON_LEVEL:
        return Orders(d=int(kpss(values) > KPSS_LIMIT), season=season)
    wanders = kpss(values - seasonal) > KPSS_LIMIT and _persistence(values, season) > WANDERING
    return Orders(d=int(wanders), D=1, season=season)


def kpss(values: Floats) -> float:
    """The KPSS statistic, which is large if the level wanders.

    It is ΣS² / (n²·s²) for partial sums S about the mean, with Bartlett's long-run variance s² over 3√n/13 lags.
    That is the form which R's `ndiffs` uses. Gaps are closed up.
    """
    observed = values[np.isfinite(values)]
    n = len(observed)
    if n < 4 or np.ptp(observed) < 1e-9:
        return 0.0
    errors, lags = observed - observed.mean(), int(3 * math.sqrt(n) / 13)
    products = sum((1 - lag / (lags + 1)) * errors[lag:] @ errors[:-lag] for lag in range(1, lags + 1))
    return float(np.sum(np.cumsum(errors) ** 2) / (n * (errors @ errors + 2 * products)))


def decompose(values: Floats, season: int) -> tuple[Floats, Floats]:
    """The seasonal term and the remainder of each period, about a centred moving average of one season.

    The average is taken of adjusted values, so that a gap in the wet season does not pull it down.
    """
    seen, phase = np.isfinite(values), np.arange(len(values)) % season
    window = np.ones(season) if season % 2 else np.convolve(np.ones(season), [0.5, 0.5])
    counts, weights = np.bincount(phase[seen], minlength=season), np.convolve(seen, window, "same")
    seasonal = np.zeros(len(values))
    for _ in range(3):
        trend = np.convolve(np.where(seen, values - seasonal, 0.0), window, "same") / np.maximum(weights, 0.5)
        means = np.bincount(phase[seen], (values - trend)[seen], season) / np.maximum(counts, 1)
        seasonal = (means - means.mean())[phase]
    return seasonal, values - trend - seasonal


def season_p_value(seasonal: Floats, remainder: Floats, season: int) -> float:
    """The p-value of the F test for a stable seasonal pattern. The moving average costs a degree of freedom a cycle."""
    seen = np.isfinite(remainder)
    n = int(seen.sum())
    spare = max(n - n / season - (season - 1), 1)
    signal, noise = np.sum(seasonal[seen] ** 2) / (season - 1), np.sum(remainder[seen] ** 2) / spare
    return float(fdtrc(season - 1, spare, signal / (noise + 1e-18)))


def _persistence(values: Floats, season: int) -> float:
    """φ of (1,0,1)(0,1,1) with a drift.

    KPSS also rejects a steady warming, or a run of El Niño years, and differencing those would carry the last
    anomaly on for ever. A root well under 1 shows that anomalies fade.
    """
    pilot = Orders(1, 0, 1, 0, 1, 1, season, constant=True)
    estimate = Likelihood(prepare(values, pilot), pilot).maximise(np.array([1.0, -0.3, -0.9]), ROUGH)
    return float(estimate.coefficients[0])
