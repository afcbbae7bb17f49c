"""One station's record of one variable, aligned to the calendar: what every model takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.periods import Frequency
from musim.variables import AMOUNT, UNBOUNDED, Variable


@dataclass(frozen=True, eq=False)
class Borrowed:
    """What a rain station borrows from its neighbours. Months are `month_number`s.

    `responses` holds their response to the climate indices, under the last month that it was learnt from; a backtest
    needs the older ones. `anomalies` is their mean anomaly, in spreads, for each month up to `until`, and `cycle` their
    normal for January to December, as a share of its mean.
    """

    responses: Mapping[int, Floats]
    until: int
    anomalies: Floats
    cycle: Floats

    def response(self, month: int) -> Floats | None:
        """The latest response that knows nothing after that month."""
        known = [until for until in self.responses if until <= month]
        return self.responses[max(known)] if known else None


@dataclass(frozen=True, eq=False)
class Series:
    """`values` runs from `start` to the origin, one per period, with NaN for each gap (also at the end).

    `season` is the number of periods in a cycle: 12 for months unless the user says otherwise, 1 for none. `notes`
    are what a reader of its forecast should know of the record, such as a value that was held. `step` is the first
    period of the latest level shift that the operator has accepted, and `borrowed` is set for a rain station
    that has neighbours.
    """

    station: str
    variable: Variable
    start: pd.Period
    values: Floats
    season: int = 12
    name: str = ""
    notes: tuple[str, ...] = ()
    step: pd.Period | None = None
    borrowed: Borrowed | None = None

    @property
    def frequency(self) -> Frequency:
        """Whether it has a value per year, month or day."""
        kinds: dict[str, Frequency] = {"Y": "year", "M": "month", "D": "day"}
        return kinds[self.start.freqstr[0]]

    @property
    def origin(self) -> pd.Period:
        """The last period that a forecast may use."""
        return self.start + (len(self.values) - 1)

    @property
    def months(self) -> tuple[int, int]:
        """The `month_number`s of a monthly series' start and origin."""
        first = self.start.ordinal + 1970 * 12
        return first, first + len(self.values) - 1

    @property
    def observed(self) -> int:
        """How many periods have a value."""
        return int(np.count_nonzero(np.isfinite(self.values)))

    @property
    def key(self) -> tuple[str, str]:
        """Its station and its variable's name."""
        return self.station, self.variable.name

    @property
    def place(self) -> str:
        """How a message names this series."""
        return f"{self.station} {self.variable.name}"

    def periods(self) -> pd.PeriodIndex:
        """The period of each value."""
        return pd.period_range(self.start, periods=len(self.values))

    def ahead(self, horizon: int) -> pd.PeriodIndex:
        """The periods of leads 1 to `horizon`."""
        return pd.period_range(self.origin + 1, periods=horizon)

    def head(self, length: int) -> "Series":
        """The series as it stood at an earlier origin."""
        return replace(self, values=self.values[:length])

    def with_evident_bounds(self) -> "Series":
        """The series as an amount, if no bounds were declared and it is a total that has never been negative."""
        variable = self.variable
        if variable.bounds != UNBOUNDED or variable.aggregation != "sum" or (self.values < 0).any():
            return self
        return replace(self, variable=replace(variable, bounds=AMOUNT))
