"""Each series' latest value, and whether it passed quality control."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from musim.alerts.alert import Fault, Finding, Topic, figure
from musim.arrays import Integers
from musim.periods import month_numbers
from musim.quality.checks import SUSPECT_FLAGS

# How far back a series' usual gaps are looked for, and the silence that is unusual for any series. Judgements.
HABIT_MONTHS, LONGEST_USUAL_GAP = 60, 12


def latest_values(observations: pd.DataFrame, until: int) -> pd.DataFrame:
    """Each series' last row with a value up to month number `until`, with its `month` and `unusual_gap`.

    `unusual_gap` is the length of silence that is unusual for the series: longer than its second longest gap in
    the five years before. A station that often pauses is not reported each time that it does.
    """
    month = month_numbers(observations["period"])
    rows = np.flatnonzero(observations["value"].notna().to_numpy() & (month <= until))
    if not len(rows):
        return observations.iloc[:0].assign(month=0, unusual_gap=0)
    stations, (variables, names) = pd.factorize(observations["station"])[0], pd.factorize(observations["variable"])
    series = (stations * len(names) + variables)[rows]
    order = np.lexsort((month[rows], series))
    rows, series = rows[order], series[order]
    last = np.flatnonzero(np.append(series[1:] != series[:-1], True))
    return observations.iloc[rows[last]].assign(month=month[rows[last]], unusual_gap=_unusual_gap(month[rows], last))


def suspect_values(latest: pd.DataFrame, since: int) -> Iterator[Finding]:
    """The latest values that are flagged, from month number `since` on."""
    flagged = (latest["flag"].to_numpy() != "") & (latest["month"].to_numpy() >= since)
    for row in latest[flagged].to_dict("records") if flagged.any() else ():
        if flags := sorted(SUSPECT_FLAGS.intersection(row["flag"].split(";"))):
            value = figure(row["value"]) if np.isfinite(row["value"]) else None
            details = {"value": value, "flags": flags, "used": bool(row["usable"])}
            topic = Topic("suspect_value", row["station"], row["variable"])
            yield Finding(topic, "warning", details, Fault(since=row["period"]))


def _unusual_gap(month: Integers, last: Integers) -> Integers:
    """Each series' unusual gap. `month` runs series by series, and `last` is where each series ends."""
    gap = np.diff(month) - 1
    gap[last[:-1]] = 0
    before = np.flatnonzero(gap > 0)
    series = np.searchsorted(last, before)
    age = month[last][series] - month[before + 1]
    gaps, recent = np.zeros((len(last), HABIT_MONTHS), dtype=np.int64), age < HABIT_MONTHS
    gaps[series[recent], age[recent]] = gap[before[recent]]
    unusual_gap: Integers = np.minimum(np.sort(gaps, axis=1)[:, -2] + 1, LONGEST_USUAL_GAP)
    return unusual_gap
