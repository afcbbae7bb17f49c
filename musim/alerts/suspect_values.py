"""Findings about values that failed quality control. Suspect months in a row are one alert."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Fault, Finding, Topic, figure
from musim.alerts.drift.steps import MIN_AFTER
from musim.alerts.latest_values import TimeOrder
from musim.arrays import Integers, Mask
from musim.periods import month_number
from musim.quality.flags import CONFIRMED, HELD, SUSPECT_FILE, SUSPECT_FLAGS, has_flag

# A value that is already this many months old when it is held shares one alert with all such. A judgement: a new
# project's history has a few, and they hardly touch the next forecast.
OLD_MONTHS = 12
OLD_VALUES = Topic("suspect_value", subject="older values")
# How many of those the alert lists, which bounds its size.
VALUES_LISTED = 50
Row = Mapping[Any, Any]


@dataclass(frozen=True, eq=False)
class Stretch:
    """Suspect values of one series with no sound one between them: their places in the table, and which are held."""

    rows: Integers
    values: Sequence[Row]
    held: Mask
    is_latest: bool

    @property
    def series(self) -> tuple[str, str]:
        """The station and the variable."""
        return self.values[0]["station"], self.values[0]["variable"]

    @property
    def periods(self) -> list[str]:
        """The months, in order."""
        return [row["period"] for row in self.values]

    @property
    def held_values(self) -> list[Row]:
        """The values that are held."""
        return list(compress(self.values, self.held))


def suspect_stretches(observations: pd.DataFrame, order: TimeOrder) -> list[Stretch]:
    """The stretches that have a held value or reach their series' latest one.

    A suspect file has an alert of its own, so its values are left out.
    """
    rows, _, last = order
    suspect = np.flatnonzero(has_flag(observations["flag"], *SUSPECT_FLAGS, HELD, CONFIRMED)[rows])
    # Picking rows from the whole record is dear however few they are, so it is done once.
    found = observations.iloc[rows[suspect]]
    alone = ~has_flag(found["flag"], SUSPECT_FILE)
    suspect, found = suspect[alone], found[alone]
    held, values = has_flag(found["flag"], HELD), found.to_dict("records")
    breaks = np.flatnonzero((np.diff(suspect) > 1) | np.isin(suspect[:-1], last)) + 1
    latest, stretches = set(last.tolist()), []
    for start, stop in pairwise([0, *breaks.tolist(), len(suspect)]) if len(suspect) else ():
        is_latest = suspect[stop - 1] in latest
        if is_latest or held[start:stop].any():
            stretches.append(Stretch(rows[suspect[start:stop]], values[start:stop], held[start:stop], is_latest))
    return stretches


def lasting_held_rows(stretches: Sequence[Stretch]) -> list[int]:
    """The rows of held values that have gone on for long enough to be a step, and still go on."""
    lasting = [each for each in stretches if each.is_latest and len(each.rows) >= MIN_AFTER]
    return [row for each in lasting for row in each.rows[each.held].tolist()]


def suspect_values(
    stretches: Sequence[Stretch], alerts: Sequence[Alert], origin: int, stale_months: int
) -> Iterator[Finding]:
    """Find held values, and latest values that are flagged though still used, unless the series has gone silent."""
    old: list[Row] = []
    by_series: dict[tuple[str, str], list[Alert]] = defaultdict(list)
    for alert in alerts:
        by_series[alert.station, alert.variable].append(alert)
    for stretch in stretches:
        known = by_series[stretch.series]
        topic = next((a.topic for a in known if _is_about(a, stretch)), None)
        age = origin - month_number(stretch.periods[-1])
        if not stretch.held.any():
            if age < stale_months and not any(_explains(alert, stretch) for alert in known):
                yield _finding(stretch, topic)
        elif topic or age < OLD_MONTHS:
            yield _finding(stretch, topic)
        else:
            old += stretch.held_values
    if old:
        yield _old_values(old)


def _is_about(alert: Alert, stretch: Stretch) -> bool:
    """Whether an open alert already reports this stretch. Values that are only flagged come and go at its edge."""
    if alert.kind != "suspect_value" or not alert.is_open:
        return False
    only_flagged = not alert.fault.held and not stretch.held.any()
    return only_flagged or not {alert.since, *alert.fault.held}.isdisjoint(stretch.periods)


def _explains(alert: Alert, stretch: Stretch) -> bool:
    """Whether the stretch began during a level shift that an operator has accepted."""
    return (
        alert.kind == "level_shift" and alert.accepted and stretch.periods[0] <= alert.resolved <= stretch.periods[-1]
    )


def _finding(stretch: Stretch, topic: Topic | None) -> Finding:
    """Its numbers are those of the latest held value, or else of the latest."""
    row = (stretch.held_values or stretch.values)[-1]
    flags = sorted({*SUSPECT_FLAGS, CONFIRMED}.intersection(row["flag"].split(";")))
    details = {"period": row["period"], "value": _number(row["value"]), "flags": flags, "used": bool(row["usable"])}
    held = tuple(each["period"] for each in stretch.held_values)
    since = held[0] if held else stretch.periods[0]
    topic = topic or Topic("suspect_value", *stretch.series, since)
    return Finding(topic, "warning", details, Fault(since=since, held=held))


def _old_values(rows: Sequence[Row]) -> Finding:
    newest = sorted(rows, key=lambda row: (-month_number(row["period"]), row["station"], row["variable"]))
    listed = [[row["station"], row["variable"], row["period"], _number(row["value"])] for row in newest[:VALUES_LISTED]]
    return Finding(OLD_VALUES, "info", {"count": len(rows), "values": listed})


def _number(value: float) -> float | None:
    return figure(value) if np.isfinite(value) else None
