"""Season lengths and seasonal profiles of series with gaps."""

import numpy as np
from scipy.special import ndtri

from musim.arrays import Floats, Integers
from musim.periods import Frequency

YEAR: dict[Frequency, int] = {"year": 1, "month": 12, "day": 365}


def usual_season(length: int, frequency: Frequency) -> int:
    """The season to assume: a year. Under two years of days cannot show one, and get no season."""
    return 1 if frequency == "day" and length < 2 * YEAR["day"] else YEAR[frequency]


def autocorrelations(values: Floats, lags: int) -> Floats:
    """The autocorrelations r(k) = c(k) / c(0) for k from 0 to `lags`, as R's `acf` with `na.pass`.

    c(k) is the sum of products of deviations from the mean, k apart, over the number of such pairs plus k.
    """
    length, seen = len(values), np.isfinite(values).astype(np.float64)
    deviations = np.nan_to_num(values - np.nanmean(values))
    products, pairs = (np.correlate(part, part, "full")[length - 1 : length + lags] for part in (deviations, seen))
    covariances: Floats = products / (pairs + np.arange(lags + 1))
    return np.clip(covariances / float(covariances[0] or 1.0), -1, 1)


def detrended(values: Floats) -> Floats:
    """What is left after the least-squares line; exactly zero where that is only rounding."""
    seen, time = np.isfinite(values), np.arange(len(values))
    rest: Floats = values - np.polyval(np.polyfit(time[seen], values[seen], 1), time)
    return rest if np.nanmax(np.abs(rest)) > 1e-9 * np.nanmax(np.abs(values)) else 0 * rest


def season_from_acf(values: Floats, frequency: Frequency) -> int:
    """The lag of the highest significant peak in the detrended series' ACF, or 1 if it has none.

    A lag that divides it wins if its own peak is three quarters as high, as the later peak is then its echo.
    A peak must stand out both from zero and from the trough before it. The year is tested at 5%, and the other lags
    at 5% for all of them together. Noise moves a broad peak, so one within a tenth of a year of a whole number of
    years means the year, if the year is significant too.
    """
    observed, lags, year = int(np.isfinite(values).sum()), min(len(values) // 2, 1000), YEAR[frequency]
    if observed < 8:
        return 1
    acf = autocorrelations(detrended(values), lags + 1)
    standing = np.minimum(acf, acf - np.minimum.accumulate(acf)) * np.sqrt(observed)
    yearly = 1 < year <= lags and standing[year] > ndtri(0.975)
    needed = ndtri(1 - 0.025 / lags)
    peaks = [lag for lag in range(2, lags + 1) if acf[lag - 1] < acf[lag] >= acf[lag + 1] and standing[lag] > needed]
    if not peaks:
        return year if yearly else 1
    highest = max(peaks, key=lambda lag: acf[lag])
    best = next(lag for lag in peaks if highest % lag == 0 and acf[lag] >= 0.75 * acf[highest])
    return year if yearly and abs(best - max(round(best / year), 1) * year) <= year / 10 else best


def means_by_season(values: Floats, slots: Integers, season: int) -> Floats:
    """The plain mean of the values in each of a cycle's `season` slots. One never observed lies between its neighbours.

    Two other seasonal means differ on purpose: `climate.normals` keeps to 1991-2020, and
    `models.auto.smoothed_climatology` shrinks the cycle to the harmonics that the record supports.
    """
    seen = np.isfinite(values)
    counts = np.bincount(slots[seen], minlength=season)
    sums = np.bincount(slots[seen], values[seen], minlength=season)
    known = np.flatnonzero(counts)
    return np.interp(np.arange(season), known, sums[known] / counts[known], period=season)


def bridged(values: Floats, season: int, multiplicative: bool = False) -> Floats:
    """The values with each gap at its seasonal mean, moved by the anomalies on either side of it."""
    seen = np.flatnonzero(np.isfinite(values))
    slots = np.arange(len(values)) % season
    usual = means_by_season(values, slots, season)[slots]
    anomalies = np.interp(np.arange(len(values)), seen, (values / usual if multiplicative else values - usual)[seen])
    return np.where(np.isfinite(values), values, usual * anomalies if multiplicative else usual + anomalies)


def decompose(values: Floats, season: int, multiplicative: bool = False) -> tuple[Floats, Floats]:
    """The trend and the seasonal figure of gap-free values, as R's `decompose`.

    The trend is a centred moving average over one season, NaN at both ends. The figure is the mean difference from
    it, or ratio to it, for each position from the first value, centred on 0 or 1.
    """
    weights = np.ones(season) if season % 2 else np.r_[0.5, np.ones(season - 1), 0.5]
    trend = np.pad(np.convolve(values, weights / season, "valid"), season // 2, constant_values=np.nan)
    departures = values / trend if multiplicative else values - trend
    figure = means_by_season(departures, np.arange(len(values)) % season, season)
    return trend, figure / figure.mean() if multiplicative else figure - figure.mean()
