"""A station's normal and tercile limits for each time of year, from values up to the origin only."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from musim.arrays import Floats, Integers
from musim.distribution import Distribution
from musim.seasons import dry_shares, lagged_correlation, variance_shape, variances_by_season
from musim.series import Series

NORMAL_YEARS = (1991, 2020)
FEWEST_NORMAL_YEARS = 10  # With fewer of those years the whole record is used. A judgement.
FEWEST_TERCILE_YEARS = 3  # One for each third.
TERCILE_LEVELS = np.array([1 / 3, 2 / 3])


@dataclass(frozen=True, eq=False)
class Normals:
    """The normals, one per lead: the mean and the distribution of past years, their number, the first and the last.

    `correlation` is that of past departures from normal, between any two leads.
    """

    mean: Floats
    distribution: Distribution
    years: Integers
    first: Integers
    last: Integers
    correlation: Floats


def normals(series: Series, horizon: int) -> Normals:
    """Each calendar month's mean over 1991-2020, or over the whole record if those years hold under ten of it.

    A day has its calendar month's normal, and a year that of all years.
    """
    count = len(series.values)
    years, months = _calendar(series, horizon)
    years, past, ahead = years[:count], months[:count], months[count:]
    alike = (past == np.arange(12)[:, None]) & np.isfinite(series.values)
    standard = alike & (years >= NORMAL_YEARS[0]) & (years <= NORMAL_YEARS[1])
    used = np.where((_distinct(standard, years) >= FEWEST_NORMAL_YEARS)[:, None], standard, alike)
    sizes = used.sum(axis=1)
    mean = used @ np.nan_to_num(series.values) / np.where(sizes, sizes, np.nan)
    departures = series.values - mean[past]
    kept, variable = np.where(used.any(axis=0), series.values, np.nan), series.variable
    shape = variance_shape(kept, past, 12) if variable.is_amount and sizes.any() else np.ones(12)
    sd = np.sqrt(variances_by_season(used @ np.nan_to_num(departures) ** 2, np.maximum(sizes - 1.0, 0), shape)[0])
    fitted = Distribution(Distribution.of(mean, sd, variable, dry_shares(kept, past, 12)).quantiles[ahead])
    first, last = years[used.argmax(axis=1)], years[::-1][used[:, ::-1].argmax(axis=1)]
    correlation = lagged_correlation(departures / np.where(sd > 0, sd, np.nan)[past], horizon)
    return Normals(mean[ahead], fitted, _distinct(used, years)[ahead], first[ahead], last[ahead], correlation)


def tercile_limits(past: Distribution, years: Integers) -> Floats:
    """The lower and upper tercile limit of a distribution fitted to past years; NaN if those are few or all alike.

    The terciles of a dozen values themselves are so noisy that a forecast of the normal would seem to favour one.
    """
    telling = (years >= FEWEST_TERCILE_YEARS) & (past.sd > 1e-8 * np.abs(past.quantiles[:, -1]))
    return np.where(telling[:, None], past.at_scores(ndtri(TERCILE_LEVELS)[None, :]), np.nan)


def period_texts(first: Integers, last: Integers, years: Integers) -> list[str]:
    """Each normal's years as `1991-2020`, or nothing where it has none."""
    return [f"{a}-{b}" if n else "" for a, b, n in zip(first.tolist(), last.tolist(), years.tolist(), strict=True)]


def _calendar(series: Series, horizon: int) -> tuple[Integers, Integers]:
    """The year and the calendar month, from 0, of every period from the start to the horizon."""
    ordinals = series.start.ordinal + np.arange(len(series.values) + horizon)
    months = ordinals.astype(f"datetime64[{series.start.freqstr[0]}]").astype("datetime64[M]").astype(np.int64)
    return months // 12 + 1970, months % 12


def _distinct(chosen: np.ndarray, years: Integers) -> Integers:
    """How many different years each row chooses."""
    new_years = np.flatnonzero(np.diff(years, prepend=0))
    return np.asarray(np.logical_or.reduceat(chosen, new_years, axis=1).sum(axis=1))
