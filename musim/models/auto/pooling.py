"""What rain stations learn from their neighbours, once a year. Other variables gain nothing by it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from musim.arrays import Floats
from musim.models.auto.anomaly import season_terms
from musim.models.auto.borrowing import standardised
from musim.models.auto.index_forecast import IndexStates, index_states, regressors
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import Neighbours, Positions, find_neighbours
from musim.models.auto.smoothed_climatology import Cycle, smoothed_climatology
from musim.series import Borrowed, Series

# Neighbours are read up to a December that is at least this many months before the origin, so that a late report
# changes no forecast but its own. A judgement of how late reports come.
SETTLING_MONTHS = 6
LONGEST_MONTHS = 360  # How far back they are read: the length of a normal.
FEWEST_VALUES = 24  # A shorter record has no normal from which to take anomalies.
VINTAGES = (0, 60, 120)  # The response is also learnt as of so many months earlier, where the backtest refits.
# Neighbours share their weather, so n of them are worth n / (1 + this × n) independent records. A judgement.
SHARED_WEATHER = 0.1
NO_ANOMALY_WEIGHT = 0.5  # Draws a month's regional anomaly toward none where few neighbours reported. A judgement.
FROM_JANUARY = Cycle(first=0, length=12, slots=12)


def settled_month(origin: int) -> int:
    """The last month of its neighbours that a forecast from this origin reads. Months are `month_number`s."""
    return (origin - SETTLING_MONTHS + 1) // 12 * 12 - 1


@dataclass(frozen=True, eq=False)
class Lenders:
    """The series that are long enough to lend, each with a row of anomalies that ends in month `until`."""

    series: list[Series]
    until: int
    anomalies: Floats
    cycles: Floats

    @classmethod
    def among(cls, network: Sequence[Series], until: int) -> "Lenders":
        """The lenders among monthly series of one variable, in order of station, each cut to the months read."""
        cut = (_window(series, until) for series in sorted(network, key=lambda series: series.station))
        long_enough = [series for series in cut if series.observed >= FEWEST_VALUES]
        anomalies, cycles = np.full((len(long_enough), LONGEST_MONTHS), np.nan), np.ones((len(long_enough), 12))
        for row, series in enumerate(long_enough):
            climatology, time = smoothed_climatology(series), np.arange(len(series.values))
            anomalies[row, -len(time) :] = standardised(series.values, climatology.mean(time), climatology.spread(time))
            cycles[row] = climatology.seasonal(time[-12:]) / climatology.level if climatology.level > 0 else 1.0
        return cls(long_enough, until, anomalies, cycles)

    def neighbours(self, borrowers: Sequence[Series], positions: Positions) -> dict[str, Neighbours]:
        """Each borrower's neighbours among the lenders."""
        stations = [series.station for series in self.series]
        return find_neighbours([series.station for series in borrowers], stations, self.anomalies, positions)


def with_neighbours(network: Sequence[Series], indices: Indices, positions: Positions) -> list[Series]:
    """The same series, those of monthly rain with what they borrow from the others. A lone station is left as it is."""
    rain = [series for series in network if _is_monthly_rain(series)]
    by_year = defaultdict(list)
    for series in rain if len(rain) > 1 else ():
        by_year[settled_month(series.months[1])].append(series)
    borrowed = {}
    for until, borrowers in by_year.items():
        lenders = Lenders.among(rain, until)
        found = lenders.neighbours(borrowers, positions)
        for series in borrowers:
            if series.station in found:
                states = index_states(indices, until + 1 - LONGEST_MONTHS, series.months[1])
                borrowed[series] = _borrowed(lenders, found[series.station], states)
    return [replace(series, borrowed=borrowed[series]) if series in borrowed else series for series in network]


def _is_monthly_rain(series: Series) -> bool:
    return series.variable.name == "rainfall" and series.frequency == "month" and series.season == 12


def _window(series: Series, until: int) -> Series:
    """The series from its first value in the months read to `until`."""
    first, last = series.months
    skipped = max(until + 1 - LONGEST_MONTHS - first, 0)
    values = np.append(series.values, np.full(max(until - last, 0), np.nan))[skipped : max(until + 1 - first, 0)]
    return replace(series, start=series.start + skipped, values=values)


def _borrowed(lenders: Lenders, near: Neighbours, indices: IndexStates | None) -> Borrowed:
    anomalies = lenders.anomalies[near.rows]
    weights, sums = near.weights @ np.isfinite(anomalies), near.weights @ np.nan_to_num(anomalies)
    responses = {}
    for back in VINTAGES:
        if indices and weights[: LONGEST_MONTHS - back].any():
            responses[lenders.until - back] = _response(sums, weights[: LONGEST_MONTHS - back], indices)
    cycle = near.weights @ lenders.cycles[near.rows] / near.weights.sum()
    return Borrowed(responses, lenders.until, sums / (weights + NO_ANOMALY_WEIGHT), cycle)


def _response(sums: Floats, weights: Floats, indices: IndexStates) -> Floats:
    """The ridge regression of all the neighbours' anomalies on the indices, from their weighted sum in each month.

    Every station has the same regressors, so this equals adding up their normal equations, at the cost of one.
    """
    time = np.flatnonzero(weights)
    worth = weights[time] / (1 + SHARED_WEATHER * weights[time])
    states = indices.at(time)
    design = regressors(states - np.average(states, axis=0, weights=worth), season_terms(FROM_JANUARY, time))
    weighted = design.T * worth
    moments = weighted @ (sums[time] / weights[time])
    return np.linalg.solve(weighted @ design + np.diag(indices.penalties), moments).astype(np.float64)
