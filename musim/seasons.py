"""Season lengths and seasonal profiles of series with gaps."""

import numpy as np
from scipy.special import ndtri

from musim.arrays import Floats, Integers
from musim.periods import Frequency

YEAR: dict[Frequency, int] = {"year": 1, "month": 12, "day": 365}
# An amount's variance is near this power of its seasonal mean: 1 for showers that add up, 2 for what multiplies.
USUAL_POWER, POWER_DOUBT = 1.5, 0.4  # The prior's mean and standard deviation. A judgement.
BORROWED_VALUES = 10.0  # How many values the neighbouring seasons' variance counts for in a season's own. A judgement.
LARGEST_LENT = 4.0  # The most variance that a season lends to others, as a multiple of the median one's. A judgement.
FEWEST_DRY_VALUES = 3  # A season is taken as always dry or closed once it has this many values, all zero. A judgement.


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


def lagged_correlation(scores: Floats, horizon: int) -> Floats:
    """The correlation between any two of `horizon` periods, from that of standardised departures one and two apart.

    Further apart it follows the second-order autoregression that those two imply, which keeps the matrix valid.
    """
    variance, by_lag = np.nansum(scores**2) / max(np.isfinite(scores).sum(), 1), [1.0]
    for lag in (1, 2):
        products = scores[lag:] * scores[:-lag]
        count = np.isfinite(products).sum()
        by_lag.append(float(np.clip(np.nansum(products) / (count * variance), 0.0, 0.99)) if count * variance else 0.0)
    second = float(np.clip((by_lag[2] - by_lag[1] ** 2) / (1 - by_lag[1] ** 2), -0.9, 0.9))
    del by_lag[2]
    while len(by_lag) < horizon:
        by_lag.append(by_lag[1] * (1 - second) * by_lag[-1] + second * by_lag[-2])
    return np.array(by_lag)[np.abs(np.subtract.outer(np.arange(horizon), np.arange(horizon)))]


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
    if counts.all():
        return np.asarray(sums / counts, dtype=np.float64)
    known = np.flatnonzero(counts)
    return np.interp(np.arange(season), known, sums[known] / counts[known], period=season)


def squares_by_season(errors: Floats, slots: Integers, season: int) -> tuple[Floats, Floats]:
    """The sum of the squared errors in each season, and how many they are. NaN does not count."""
    seen = np.isfinite(errors)
    squares, counts = np.bincount(slots[seen], errors[seen] ** 2, season), np.bincount(slots[seen], minlength=season)
    return squares.astype(np.float64), counts.astype(np.float64)


def variance_shape(values: Floats, slots: Integers, season: int) -> Floats:
    """How an amount's variance goes with the seasons, if it is a power of their means. The mean of the result is 1.

    The power, from 0 to 2, is the slope of log variance on log mean, shrunk toward the usual one.
    """
    means = means_by_season(values, slots, season)
    if means.min() < 0 or not means.any():
        return np.ones(season)
    squares, counts = squares_by_season(values - means[slots], slots, season)
    power, telling = USUAL_POWER, (squares > 1e-18 * means**2) & (counts > 1)
    if telling.any():
        size, precision = np.log(means[telling]), (counts[telling] - 1) / 4  # Skewness doubles a log variance's error.
        size -= precision @ size / precision.sum()
        evidence = precision @ (size * np.log(squares[telling] / (counts[telling] - 1)))
        power = np.clip((evidence + USUAL_POWER / POWER_DOUBT**2) / (precision @ size**2 + 1 / POWER_DOUBT**2), 0, 2)
    before, after = either_side(means)
    steadied = (counts * means + np.sqrt(before * after)) / (counts + 1)
    shape: Floats = (steadied / means.mean() + 1e-3) ** power
    return shape / float(shape.mean())


def variances_by_season(squares: Floats, freedom: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Each season's variance from its sum of `squares`, and the degrees of freedom behind it.

    A short record borrows from the neighbouring seasons and the whole year, in proportion to `shape`. A long one
    hardly does, so that a month keeps a variability of its own.
    """
    relative = squares / shape
    freedom = np.where(relative > 0, freedom, 0.0) if relative.any() else freedom  # A closed season tells of no other.
    if len(squares) == 1 or not freedom.any():
        return squares / np.maximum(freedom, 1), freedom
    typical = np.sort((relative / np.maximum(freedom, 1))[freedom > 0])
    lent = np.minimum(relative, LARGEST_LENT * freedom * typical[len(typical) // 2])
    whole = BORROWED_VALUES * lent.sum() / freedom.sum()
    nearby = (sum(either_side(lent)) + whole) / (sum(either_side(freedom)) + BORROWED_VALUES)
    borrowed = np.minimum(freedom.sum() - freedom, BORROWED_VALUES)
    return shape * (relative + borrowed * nearby) / (freedom + borrowed), freedom + borrowed


def dry_shares(values: Floats, slots: Integers, season: int) -> Floats:
    """The share of each season's values that are zero. It is 1 only where there are enough of them to say "always"."""
    counts = np.bincount(slots, np.isfinite(values), season)
    return np.asarray(np.bincount(slots, values == 0, season) / (counts + (counts < FEWEST_DRY_VALUES)))


def chance_of_zero(share: Floats, usual: Floats, mean: Floats) -> Floats:
    """The chance of zero for a forecast `mean`, in seasons whose `usual` mean comes with that `share` of zeros.

    If showers come at random, twice as many on average square the chance of none.
    """
    return np.where(share > 0, share ** (np.maximum(mean, 0.0) / np.where(usual > 0, usual, np.inf)), 0.0)


def either_side(values: Floats) -> tuple[Floats, Floats]:
    """For each season of a cycle, the value of the one before it and of the one after it."""
    positions = np.arange(len(values))
    return values[positions - 1], values[(positions + 1) % len(values)]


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
