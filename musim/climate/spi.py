"""The standardised precipitation index of three months (SPI-3), observed and forecast.

It is the normal score of the three months' total, under a gamma distribution with a chance of zero that is fitted for
each calendar month. The fit is written here because a forecast needs the fitted distribution, and because the
packages that offer SPI bring xarray and Dask with them. The tests compare it with `climate-indices`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv, ndtr, ndtri

from musim.arrays import Floats, Integers
from musim.climate.history import by_year, whole_years
from musim.climate.normals import FEWEST_NORMAL_YEARS, NORMAL_YEARS
from musim.columns.climate import SPI_FORECASTS
from musim.columns.forecasts import QUANTILES
from musim.distribution import LEVELS, Distribution
from musim.periods import month_numbers
from musim.series import Series
from musim.variables import Variables

RAINFALL = "rainfall"
# The fewest three-month totals of a calendar month that get an SPI: those of a short normal. Thirty are advised.
FEWEST_SPI_YEARS = FEWEST_NORMAL_YEARS
# The fewest of them that must have had rain, for a gamma distribution's two parameters. A judgement.
FEWEST_WET_YEARS = 4
# SPI is cut off at a chance of 1 in 1,000, as in `climate-indices`. No station's record can tell rarer ones apart.
LARGEST_SPI = 3.09
# How many levels of each month make up the sum of two. Forty give its quantiles to about 1% of its spread.
SUM_LEVELS = 40


@dataclass(frozen=True, eq=False)
class Calibration:
    """The distribution of three-month totals, with an entry per calendar month. `shape` is NaN where there is none."""

    shape: Floats
    scale: Floats
    chance_of_zero: Floats
    years: Integers

    @classmethod
    def of(cls, series: Series) -> Self:
        """Fit a series of `whole_years` by Thom's approximation to maximum likelihood, on the normal's years."""
        totals = by_year(running_totals(series.values))
        year = series.start.year + np.arange(len(totals))[:, None]
        known = np.isfinite(totals)
        standard = known & (year >= NORMAL_YEARS[0]) & (year <= NORMAL_YEARS[1])
        used = np.where(standard.sum(axis=0) >= FEWEST_NORMAL_YEARS, standard, known)
        wet = used & (totals > 0)
        years, wet_years = used.sum(axis=0), wet.sum(axis=0)
        count = np.where((years >= FEWEST_SPI_YEARS) & (wet_years >= FEWEST_WET_YEARS), wet_years, np.nan)
        mean = np.where(wet, totals, 0).sum(axis=0) / count
        skew = np.log(mean) - np.log(np.where(wet, totals, 1)).sum(axis=0) / count
        skew = np.where(skew > 1e-9, skew, np.nan)  # Totals that are all alike leave only rounding.
        shape = (1 + np.sqrt(1 + 4 * skew / 3)) / (4 * skew)
        return cls(shape, mean / shape, 1 - count / np.maximum(years, 1), years)

    def spi(self, totals: Floats, months: Integers) -> Floats:
        """The SPI of totals that end in those calendar months, from 0."""
        zero = self.chance_of_zero[months]
        chance = zero + (1 - zero) * gammainc(self.shape[months], np.maximum(totals, 0) / self.scale[months])
        return np.asarray(np.clip(ndtri(chance), -LARGEST_SPI, LARGEST_SPI))

    def total_at(self, spi: float, months: Integers) -> Floats:
        """The greatest total whose SPI is at most `spi`, or -1 where even no rain at all has a higher one."""
        zero = self.chance_of_zero[months]
        share = (ndtr(spi) - zero) / (1 - zero)
        return np.where(share < 0, -1.0, gammaincinv(self.shape[months], np.maximum(share, 0)) * self.scale[months])


def running_totals(values: Floats) -> Floats:
    """Each month's value plus those of the two before it."""
    return np.concatenate([[np.nan, np.nan], values[2:] + values[1:-1] + values[:-2]])


def forecast_spi(checked: pd.DataFrame, forecasts: pd.DataFrame, outlooks: pd.DataFrame) -> pd.DataFrame:
    """`SPI_FORECASTS` from one origin's published forecasts and outlooks. An SPI that cannot be had has no row.

    SPI rises with the total, so the total's quantiles become those of the SPI. Leads 1 and 2 add the forecast to what
    has been observed; later ones are the outlook that ends in that month.
    """
    rows = forecasts[forecasts["variable"] == RAINFALL].sort_values(["station", "lead"], ignore_index=True)
    if rows.empty:
        return SPI_FORECASTS.empty()
    totals = _unobserved_totals(rows, outlooks[outlooks["variable"] == RAINFALL])
    months, leads = month_numbers(rows["period"]) % 12, rows["lead"].to_numpy()
    spi, edges = np.full(totals.shape, np.nan), np.full((4, len(rows)), np.nan)
    rows_of = rows.groupby("station").indices
    for series in whole_years(checked, rows["origin"].iloc[0], Variables(), only=RAINFALL):
        if (own := rows_of.get(series.station)) is not None:
            calibration, last = Calibration.of(series), series.values[-2:]
            observed = np.select([leads[own] == 1, leads[own] == 2], [last.sum(), last[-1]], 0.0)
            spi[own] = calibration.spi(totals[own] + observed[:, None], months[own][:, None])
            edges[:, own] = [calibration.total_at(limit, months[own]) - observed for limit in (-1, -1.5, 1, 1.5)]
    over = [np.where(edge < 0, 1.0, Distribution(totals).chance_over(edge)) for edge in edges]
    chances = {"p_dry": 1 - over[0], "p_very_dry": 1 - over[1], "p_wet": over[2], "p_very_wet": over[3]}
    rows = rows.assign(**dict(zip(QUANTILES, spi.T, strict=True)), **chances)
    return SPI_FORECASTS.conform(rows.assign(spi3=rows["q50"]).dropna(subset="spi3"))


def _unobserved_totals(forecasts: pd.DataFrame, outlooks: pd.DataFrame) -> Floats:
    """For each forecast, the quantiles of the rain still to fall in the three months that end with it."""

    def of_lead(table: pd.DataFrame, wanted: pd.DataFrame) -> Distribution:
        return Distribution.stored(wanted.merge(table, on=["station", "lead"], how="left"))

    key, leads = forecasts[["station", "lead"]], forecasts["lead"].to_numpy()
    totals = of_lead(outlooks, key.assign(lead=leads - 2)).quantiles.copy()
    totals[leads == 1] = Distribution.stored(forecasts[leads == 1]).quantiles
    months = [of_lead(forecasts, key[leads == 2].assign(lead=lead)) for lead in (1, 2, 3)]
    correlation = _implied_correlation(months, of_lead(outlooks, key[leads == 2].assign(lead=1)))
    totals[leads == 2] = _sum_of_two(months[0], months[1], correlation)
    return totals


def _implied_correlation(months: list[Distribution], outlook: Distribution) -> Floats:
    """The one correlation between months that gives their outlook its spread; 0 where there is no outlook."""
    spreads = np.array([month.sd for month in months])
    alone = (spreads**2).sum(axis=0)
    together = spreads.sum(axis=0) ** 2 - alone
    implied: Floats = (outlook.sd**2 - alone) / np.where(together > 0, together, np.nan)
    return np.clip(np.nan_to_num(implied), 0.0, 1.0)


def _sum_of_two(first: Distribution, second: Distribution, correlation: Floats) -> Floats:
    """The quantiles of the sum of two amounts whose normal scores have that correlation, on a grid of levels."""
    scores = ndtri((np.arange(SUM_LEVELS) + 0.5) / SUM_LEVELS)
    own, noise = (grid.ravel() for grid in np.meshgrid(scores, scores / scores.std()))
    knots = np.concatenate([[-4.0], ndtri(LEVELS), [4.0]])
    ones, others = (
        np.maximum([month.quantile(level) for level in ndtr(knots)], 0).T.reshape(-1, len(knots))
        for month in (first, second)
    )
    sums = (
        np.interp(own, knots, one) + np.interp(r * own + np.sqrt(1 - r**2) * noise, knots, other)
        for one, other, r in zip(ones, others, correlation, strict=True)
    )
    return np.array([np.quantile(values, LEVELS) for values in sums]).reshape(-1, len(LEVELS))
