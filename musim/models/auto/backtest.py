"""The backtest: the end of the record, forecast by members that were fitted to what came before."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.departures import by_slot, robust_spread
from musim.models.auto.priors import priors_for
from musim.models.auto.regression import Forecasts, later, targets
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR, SmoothedClimatology, smoothed_climatology
from musim.seasons import dry_shares, means_by_season, squares_by_season, variance_shape, variances_by_season
from musim.series import Series

Method = Callable[[Series, int, Integers, int], Forecasts]
LEADS = 12  # How far ahead the backtest forecasts: the usual horizon.
LONGEST_YEARS, LONGEST_PERIODS = 10, 120  # Its length is the greater of these. A judgement: older errors say little.
REFITS = 2  # How often the coefficients are estimated in it. Each time costs a whole fit.
LARGEST_ERROR = 3.5  # In standard deviations: one odd value must not widen years of limits. A judgement.
LEAST_SHARE = 0.02  # An amount's least forecast, as a share of the season's mean. A judgement.


@dataclass(frozen=True, eq=False)
class Backtest:
    """The periods on which members are tried, and the size that an error in each is expected to have.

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
        start = int(max(seen[len(seen) // 2], min(seen[-1] + 1 - longest, seen[-min(len(seen), 2 * LEADS)])))
        return cls(series, smoothed_climatology(series), start, later(series.values, LEADS)[start - 1 : -1])

    def forecasts(self, method: Method) -> Floats:
        """Run a method through the backtest, refitting it halfway to all that is known by then."""
        spans = np.array_split(np.arange(self.start - 1, len(self.series.values) - 1), REFITS)
        parts = [method(self.series.head(at[-1] + 1), at[0] + 1, at, LEADS).means for at in spans if len(at)]
        return np.concatenate(parts)

    @cached_property
    def slots(self) -> Integers:
        """The time of year of each of `actuals`."""
        origins = np.arange(self.start - 1, len(self.series.values) - 1)
        return self.climatology.cycle.slot(targets(origins, LEADS))

    def slots_ahead(self, horizon: int) -> Integers:
        """The time of year of leads 1 to `horizon` from the series' own origin."""
        return self.climatology.cycle.slot(len(self.series.values) + np.arange(horizon))

    @cached_property
    def usual(self) -> Floats:
        """The plain mean of each time of year."""
        return means_by_season(self.series.values, self._record_slots, self.climatology.cycle.slots)

    @cached_property
    def dry(self) -> Floats:
        """For an amount, the share of zeros at each time of year."""
        shares = dry_shares(self.series.values, self._record_slots, self.climatology.cycle.slots)
        return shares * self.series.variable.is_amount

    def plausible(self, means: Floats, slots: Integers) -> Floats:
        """Means within the bounds. An amount is zero at a time of year that is always dry, and only then."""
        if not self.series.variable.is_amount:
            return np.clip(means, *self.series.variable.bounds)
        return np.where(self.dry[slots] < 1, np.maximum(means, LEAST_SHARE * self.usual[slots]), 0.0)

    def sizes(self, means: Floats, slots: Integers) -> Floats:
        """The season's spread. For an amount it also grows and shrinks with the forecast, relative to the usual."""
        if not self.series.variable.is_amount:
            return self._spreads[slots]
        usual = self.usual[slots]
        relative = np.where(usual > 0, means / (usual + (usual == 0)), 1.0)
        prior = priors_for(self.series)
        return self._spreads[slots] * ((relative + prior.cushion) / (1 + prior.cushion)) ** prior.level_power

    @cached_property
    def _record_slots(self) -> Integers:
        return self.climatology.cycle.slot(np.arange(len(self.series.values)))

    @cached_property
    def _spreads(self) -> Floats:
        """The standard deviation of each time of year around the smoothed climatology."""
        values, slots, count = self.series.values, self._record_slots, len(self.usual)
        rest = values - self.climatology.mean(np.arange(len(values))) * (self.dry[slots] < 1)
        shape = variance_shape(values, slots, count) if self.series.variable.is_amount else np.ones(count)
        overall, own = np.sqrt(shape * np.nanmean(rest**2 / shape[slots])), robust_spread(by_slot(rest, slots, count))
        largest = LARGEST_ERROR * np.fmax(overall, own)[slots]
        variances, _ = variances_by_season(*squares_by_season(np.minimum(np.abs(rest), largest), slots, count), shape)
        return np.asarray(np.sqrt(variances) + 1e-9 * self.climatology.spreads.mean())
