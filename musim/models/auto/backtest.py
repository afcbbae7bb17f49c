"""The backtest: the end of the record, forecast by members that were fitted to what came before."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.regression import Forecasts, later, targets
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR, SmoothedClimatology, smoothed_climatology
from musim.series import Series

Method = Callable[[Series, int, Integers, int], Forecasts]
LEADS = 12  # How far ahead the backtest forecasts: the usual horizon.
LONGEST_YEARS, LONGEST_PERIODS = 10, 120  # Its length is the greater of these. A judgement: older errors say little.
REFITS = 2  # How often the coefficients are estimated in it. Each time costs a whole fit.
# An amount's errors grow as this power of its forecast, to which this share of its mean is added so that a forecast of
# zero still has a spread. Both were chosen on the records that docs/forecast.md lists.
LEVEL_POWER, LEVEL_CUSHION = 0.8, 0.25


@dataclass(frozen=True, eq=False)
class Backtest:
    """The periods on which members are tried.

    Row i of `actuals` holds the `LEADS` values that follow the first `start + i`. Forecasts are laid out alike.
    """

    series: Series
    climatology: SmoothedClimatology
    start: int
    actuals: Floats

    @classmethod
    def of(cls, series: Series) -> "Backtest":
        """A backtest on the last ten years, or on the later half of the values if that is less."""
        seen = np.flatnonzero(np.isfinite(series.values))
        longest = max(int(LONGEST_YEARS * PERIODS_PER_YEAR[series.frequency]), LONGEST_PERIODS)
        start = int(max(seen[len(seen) // 2], min(len(series.values) - longest, seen[-min(len(seen), 2 * LEADS)])))
        return cls(series, smoothed_climatology(series), start, later(series.values, LEADS)[start - 1 : -1])

    def forecasts(self, method: Method) -> Floats:
        """Run a method through the backtest, refitting it halfway to all that is known by then."""
        spans = np.array_split(np.arange(self.start - 1, len(self.series.values) - 1), REFITS)
        parts = [method(self.series.head(at[-1] + 1), at[0] + 1, at, LEADS).means for at in spans if len(at)]
        return np.concatenate(parts)

    def errors(self, forecasts: Floats, expected: Floats) -> Floats:
        """Errors in units of the size that the season and the `expected` values lead one to expect."""
        origins = np.arange(self.start - 1, len(self.series.values) - 1)
        return (self.actuals - forecasts) / self.sizes(origins, expected)

    def sizes(self, origins: Integers, expected: Floats) -> Floats:
        """The season's spread. For an amount it also grows and shrinks with the forecast, relative to the normal."""
        time, ahead = np.arange(origins[-1] + expected.shape[1] + 1), targets(origins, expected.shape[1])
        spread, typical = self.climatology.spread(time)[ahead], float(np.nanmean(self.series.values))
        if not self.series.variable.is_amount or typical <= 0:
            return spread
        cushion, normal = LEVEL_CUSHION * typical, np.maximum(self.climatology.seasonal(time), 0.0)[ahead]
        return spread * ((expected + cushion) / (normal + cushion)) ** LEVEL_POWER
