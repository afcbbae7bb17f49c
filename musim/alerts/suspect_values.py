"""Findings about values that failed quality control. Suspect months in a row are one alert."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Stretch:
    """Suspect values of one series with no sound one between them: their rows in the table, and which are held."""

    station: str
    variable: str
    rows: Integers
    periods: list[str]
    held: Mask
    is_latest: bool


def suspect_stretches(observations: pd.DataFrame, order: TimeOrder) -> list[Stretch]:
    """The stretches that have a held value or reach their series' latest one.

    A suspect file has an alert of its own, so its values are left out.
    """
    rows, _, last = order
    flags = observations["flag"]
    in_suspect_file = has_flag(flags, SUSPECT_FILE)
    held = has_flag(flags, HELD)
    suspect = np.flatnonzero((has_flag(flags, *SUSPECT_FLAGS, HELD, CONFIRMED) & ~in_suspect_file)[rows])
    breaks = np.flatnonzero((np.diff(suspect) > 1) | np.isin(suspect[:-1], last)) + 1
    latest, stretches = set(last.tolist()), []
    for places in np.split(suspect, breaks) if len(suspect) else ():
        own = rows[places]
        if places[-1] in latest or held[own].any():
            station, variable = (observations[name].iloc[own[0]] for name in ("station", "variable"))
            periods = observations["period"].iloc[own].tolist()
            stretches.append(Stretch(station, variable, own, periods, held[own], places[-1] in latest))
    return stretches


def lasting_held_rows(stretches: Sequence[Stretch]) -> list[int]:
    """The rows of held values that have gone on for long enough to be a step, and still go on."""
    lasting = [each for each in stretches if each.is_latest and len(each.rows) >= MIN_AFTER]
    return [row for each in lasting for row in each.rows[each.held].tolist()]


def suspect_values(
    observations: pd.DataFrame, stretches: Sequence[Stretch], alerts: Sequence[Alert], origin: int, stale_months: int
) -> Iterator[Finding]:
    """Find held values, and latest values that are flagged though still used, unless the series has gone silent."""
    old: list[int] = []
    for stretch in stretches:
        known = [a for a in alerts if (a.station, a.variable) == (stretch.station, stretch.variable)]
        topic = next((a.topic for a in known if _is_about(a, stretch)), None)
        age = origin - month_number(stretch.periods[-1])
        if not stretch.held.any():
            if age < stale_months and not any(_explains(alert, stretch) for alert in known):
                yield _finding(observations, stretch, topic)
        elif topic or age < OLD_MONTHS:
            yield _finding(observations, stretch, topic)
        else:
            old += stretch.rows[stretch.held].tolist()
    if old:
        yield _old_values(observations.iloc[old])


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


def _finding(observations: pd.DataFrame, stretch: Stretch, topic: Topic | None) -> Finding:
    """Its numbers are those of the latest held value, or else of the latest."""
    row = observations.iloc[(stretch.rows[stretch.held] if stretch.held.any() else stretch.rows)[-1]]
    flags = sorted({*SUSPECT_FLAGS, CONFIRMED}.intersection(row["flag"].split(";")))
    details = {"period": row["period"], "value": _number(row["value"]), "flags": flags, "used": bool(row["usable"])}
    held = tuple(period for period, is_held in zip(stretch.periods, stretch.held, strict=True) if is_held)
    since = held[0] if held else stretch.periods[0]
    topic = topic or Topic("suspect_value", stretch.station, stretch.variable, since)
    return Finding(topic, "warning", details, Fault(since=since, held=held))


def _old_values(rows: pd.DataFrame) -> Finding:
    newest = rows.sort_values(["period", "station", "variable"], ascending=[False, True, True])[:VALUES_LISTED]
    listed = [
        [row["station"], row["variable"], row["period"], _number(row["value"])] for row in newest.to_dict("records")
    ]
    return Finding(OLD_VALUES, "info", {"count": len(rows), "values": listed})


def _number(value: float) -> float | None:
    return figure(value) if np.isfinite(value) else None
