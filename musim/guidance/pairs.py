"""A source's past forecasts of one series, beside what came and beside what Musim would have said."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.errors import ModelError
from musim.models.auto import anomaly
from musim.models.auto.backtest import LEADS
from musim.models.auto.borrowing import LARGEST_ANOMALY, standardised
from musim.models.auto.indices import Indices
from musim.models.auto.record import Record
from musim.models.auto.regression import later, targets
from musim.models.auto.smoothed_climatology import smoothed_climatology
from musim.series import Series

# In finding a calendar month's bias, the two months beside it count as this many of its own years. A judgement.
ADJACENT_YEARS = 6.0
LEAST_AMPLITUDE = 0.05  # In spreads. Guidance that hardly varies is not scaled up further than this. A judgement.
WILD = 4.0  # For a normal distribution this is 6.6 standard deviations: a slip, not a forecast. A judgement.
TOO_SMALL = 0.2  # So is an amount under this share of the least that the source has given in that season. A judgement.
# The pairs that a station needs from this time of year, give or take a month: three years of monthly guidance, or eight
# of yearly. A judgement: the bias is then known to about a third of the guidance's spread.
FEWEST_PAIRS = 8
RECENT_PAIRS = 12  # The pairs whose bias is compared with that of the rest: a year of monthly guidance.
# The recent errors' mean must be this many standard errors from the earlier ones' for the bias to count as changed. A
# judgement: it should happen by chance less than once in a hundred months.
CHANGED_BIAS = 3.5


class Form(NamedTuple):
    """One kind of forecast from one source. Each is calibrated apart, since each has a bias of its own."""

    source: str
    months: int
    anomaly: bool


class Given(NamedTuple):
    """One series' guidance of one form: each value's origin as a `month_number`, its lead, and its mean month."""

    origins: Integers
    leads: Integers
    values: Floats

    def laid_out(self, series: Series) -> Floats:
        """A row for each of the series' months as an origin and a column for each lead, NaN where there is none."""
        first, last = series.months
        kept = (self.origins >= first) & (self.origins <= last) & (self.leads <= LEADS)
        table = np.full((len(series.values), LEADS), np.nan)
        table[self.origins[kept] - first, self.leads[kept] - 1] = self.values[kept]
        return table


def given_by_series(rows: pd.DataFrame) -> dict[tuple[str, str], dict[Form, Given]]:
    """The rows of `by_month`, by station and variable and then by form."""
    origins, leads, values = (rows[name].to_numpy() for name in ("issue", "lead", "monthly"))
    found: dict[tuple[str, str], dict[Form, Given]] = {}
    groups: dict[Any, Any] = rows.groupby(["station", "variable", "source", "months", "anomaly"]).indices
    for (station, variable, source, months, is_anomaly), own in sorted(groups.items()):
        form = Form(source, int(months), bool(is_anomaly))
        found.setdefault((station, variable), {})[form] = Given(origins[own], leads[own], values[own])
    return found


@dataclass(frozen=True, eq=False)
class History:
    """One series by origin (row) and lead (column): its normal and spread, what came, and Musim's own forecast.

    The anomaly regression stands for `auto`, which would be too slow to fit for every neighbour. Its coefficients come
    from the whole record, which flatters it a little, so guidance is if anything given too small a share.
    """

    series: Series
    normal: Floats
    spread: Floats
    actual: Floats
    own: Floats

    @classmethod
    def of(cls, series: Series, indices: Indices) -> "History | None":
        """The history of the record as `auto` takes it; None if that is too short, or its level has just changed."""
        try:
            record = Record.of(series.with_evident_bounds())
        except ModelError:
            return None
        if record.recent_step:
            return None
        series = record.series
        count, climatology = len(series.values), smoothed_climatology(series)
        origins, time = np.arange(count), np.arange(count + LEADS)
        regression, _ = anomaly.method(series, indices, climatology)
        ahead, own = targets(origins, LEADS), regression(series, count, origins, LEADS).means
        normal, spread = climatology.mean(time)[ahead], climatology.spread(time)[ahead]
        return cls(series, normal, spread, later(series.values, LEADS), own)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Anomalies in spreads, by origin and lead. `guidance` is free of its bias, and scaled to a spread of 1.

    A wild value of it is NaN. `paired` marks where both the guidance and what came are known.
    """

    origins: Integers
    guidance: Floats
    actual: Floats
    own: Floats
    paired: Mask

    @classmethod
    def of(cls, history: History, form: Form, given: Given) -> "Pairs":
        """The pairs of one form of guidance."""
        tables = (history.normal, history.spread, history.actual, history.own)
        normal, spread, actual, own = (_over_months(table, form.months) for table in tables)
        origins = history.series.months[0] + np.arange(len(normal))
        values = given.laid_out(history.series)
        if history.series.variable.is_amount and not form.anomaly:
            values[-1, _is_far_too_small(values, origins)] = np.nan
        raw = (values - (0.0 if form.anomaly else normal)) / spread
        unbiased = _without_bias(raw, actual, origins)
        if (wild := _is_wild(unbiased)).any():
            unbiased = _without_bias(np.where(wild, np.nan, raw), actual, origins)
        paired = np.isfinite(unbiased) & np.isfinite(actual)
        amplitude = np.sqrt(np.sum(np.where(paired, unbiased, 0.0) ** 2, axis=0) / np.maximum(paired.sum(axis=0), 1))
        scaled = np.clip(unbiased / np.maximum(amplitude, LEAST_AMPLITUDE), -LARGEST_ANOMALY, LARGEST_ANOMALY)
        return cls(origins, scaled, standardised(actual, normal, spread), standardised(own, normal, spread), paired)

    def in_season(self) -> Integers:
        """For each lead, how many pairs come from the last origin's calendar month or one beside it."""
        return np.asarray(self.paired[_in_season(self.origins)].sum(axis=0))

    def bias_has_changed(self, lead: int) -> bool:
        """Whether the last twelve errors at that lead are plainly off the earlier ones, given their persistence."""
        guidance, actual = (table[self.paired[:, lead - 1], lead - 1] for table in (self.guidance, self.actual))
        if len(actual) < 3 * RECENT_PAIRS:
            return False
        errors = guidance - actual * (guidance @ actual) / (actual @ actual + 1.0)
        earlier, recent = errors[:-RECENT_PAIRS], errors[-RECENT_PAIRS:]
        centred = earlier - earlier.mean()
        r = np.clip(centred[1:] @ centred[:-1] / (centred @ centred + 1e-9), 0.0, 0.5)
        variance = (centred.var() + LEAST_AMPLITUDE**2) * (1 + r) / (1 - r) * (1 / RECENT_PAIRS + 1 / len(earlier))
        return bool(abs(recent.mean() - earlier.mean()) > CHANGED_BIAS * np.sqrt(variance))


def _over_months(table: Floats, months: int) -> Floats:
    """The mean over so many leads from each, and NaN where they run past the last."""
    padded = np.hstack([table, np.full((len(table), months - 1), np.nan)])
    return np.asarray(np.mean([padded[:, step : step + LEADS] for step in range(months)], axis=0))


def _without_bias(guidance: Floats, actual: Floats, origins: Integers) -> Floats:
    """The guidance less the bias that its pairs show. Where no other year shows one, it says nothing: zero."""
    bias = _bias(np.where(np.isfinite(actual), guidance, np.nan), origins)
    return guidance - np.where(np.isnan(bias), guidance, bias)


def _is_wild(anomalies: Floats) -> Mask:
    """Which anomalies are `WILD` times the size that nine in ten at their lead stay under."""
    sizes = np.sort(np.abs(anomalies), axis=0)
    usual = sizes[np.isfinite(sizes).sum(axis=0) * 9 // 10, np.arange(LEADS)]
    return np.asarray(np.abs(anomalies) > WILD * np.maximum(usual, LEAST_AMPLITUDE))


def _is_far_too_small(amounts: Floats, origins: Integers) -> Mask:
    """At which leads the last origin's amount is far under all before it in that season, as a daily rate would be.

    An amount stops at zero, so its anomaly cannot be wild on that side.
    """
    earlier = amounts[:-1][_in_season(origins)[:-1]]
    least = np.fmin.reduce(earlier, axis=0, initial=np.inf)
    return np.asarray((amounts[-1] < TOO_SMALL * least) & (np.isfinite(earlier).sum(axis=0) >= FEWEST_PAIRS))


def _in_season(origins: Integers) -> Mask:
    """Which origins are in the last one's calendar month, or in one beside it."""
    return np.asarray((origins - origins[-1] + 1) % 12 <= 2)


def _bias(values: Floats, origins: Integers) -> Floats:
    """For each origin and lead, the mean of the values from that calendar month in all the other years."""
    before, after = origins[0] % 12, 11 - origins[-1] % 12
    by_year = np.pad(values, ((before, after), (0, 0)), constant_values=np.nan).reshape(-1, 12, LEADS)
    sums, counts = (part.sum(axis=0) - part for part in (np.nan_to_num(by_year), 1.0 * np.isfinite(by_year)))
    near_sums, near_counts = (np.roll(part, 1, axis=1) + np.roll(part, -1, axis=1) for part in (sums, counts))
    share = np.minimum(ADJACENT_YEARS / np.maximum(near_counts, 1.0), 1.0)
    total = counts + share * near_counts
    bias = (sums + share * near_sums) / np.where(total > 0, total, np.nan)
    return np.asarray(bias.reshape(-1, LEADS)[before : before + len(origins)])
