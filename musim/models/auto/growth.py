"""Steady growth or decline, for the level model: a rate that counts only if nearly every year has shown it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from musim.arrays import Floats, Integers
from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR
from musim.series import Series

# These are judgements.
LATEST_YEARS, FEWEST_YEARS = 10, 3  # How many changes from one year to the next give the rate.
CONFIDENCE = 0.975  # The one-sided level of Student's t from which a rate begins to count.
DAMPING = 0.9  # The share of the rate that is left after each year ahead.


@dataclass(frozen=True)
class Growth:
    """A `rate` per period: of the logarithm if it is `relative`, and else of the value. A year has `year` periods."""

    rate: float
    relative: bool
    year: float

    @classmethod
    def of(cls, series: Series, relative: bool) -> "Growth":
        """The mean change from year to year, shrunk to nothing unless it is far larger than its own scatter."""
        year = PERIODS_PER_YEAR[series.frequency]
        lag = series.season * max(round(year / series.season), 1)
        changes = _changes(series.values, lag, relative)
        if len(changes) < FEWEST_YEARS or not changes.mean():
            return cls(0.0, relative, year)
        chance_size = stdtrit(len(changes) - 1, CONFIDENCE) ** 2 * changes.var(ddof=1) / len(changes)
        share = max(1 - (chance_size / changes.mean() ** 2) ** 2, 0.0)
        return cls(float(share * changes.mean() / lag), relative, year)

    def removed(self, values: Floats, known: int) -> Floats:
        """The values as they would be at time `known`."""
        return self._moved(values, known - np.arange(len(values), dtype=np.float64))

    def restored(self, levels: Floats, origins: Integers) -> Floats:
        """Levels by origin and lead, grown to each origin, which counts from `known`, and damped from there."""
        steps = np.cumsum(DAMPING ** (np.arange(1, levels.shape[1] + 1) / self.year))
        return self._moved(levels, origins[:, None] + steps)

    def _moved(self, values: Floats, periods: Floats) -> Floats:
        if not self.rate:
            return values
        return values * np.exp(self.rate * periods) if self.relative else values + self.rate * periods


def _changes(values: Floats, lag: int, relative: bool) -> Floats:
    """The change to each of the latest years, over the periods that were observed in it and in the year before."""
    years = np.append(np.full(-len(values) % lag, np.nan), values).reshape(-1, lag)[-LATEST_YEARS - 1 :]
    both = np.isfinite(years[1:] + years[:-1])
    later, earlier = (np.where(both, part, 0.0).sum(axis=1) for part in (years[1:], years[:-1]))
    usable = both.sum(axis=1) >= lag / 2
    if relative:
        usable &= (later > 0) & (earlier > 0)
        return np.asarray(np.log(later[usable] / earlier[usable]))
    return np.asarray((later - earlier)[usable] / both.sum(axis=1)[usable])
