"""Series, and whole projects, that have stopped reporting."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Fault, Finding, Topic
from musim.periods import month_number, month_text

# A series already this long overdue when first seen is an archive, and raises nothing. A judgement.
ARCHIVE_MONTHS = 24
# The fewest stations, and the least share of the network, whose joint silence is an outage. A judgement.
OUTAGE_STATIONS, OUTAGE_SHARE = 5, 0.1


def last_ended_month(today: date) -> int:
    """The number of the last month that has ended."""
    return today.year * 12 + today.month - 2


def closed_stations(stations: pd.DataFrame, now: int) -> set[str]:
    """The stations that the register gives as closed by month number `now`."""
    closed = zip(stations["station"], stations.get("closed", [""] * len(stations)), strict=True)
    return {station for station, month in closed if month and month_number(month) <= now}


def stale_project(latest: pd.DataFrame, now: int, stale_months: int) -> Iterator[Finding]:
    """Find whether the whole project is behind the calendar.

    `latest` has each series' last `month`, and `now` is the last month that could have been reported.
    """
    if not latest.empty and now - latest["month"].max() >= stale_months:
        last = int(latest["month"].max())
        yield Finding(Topic("stale"), "critical", _silence(last, now), Fault(since=month_text(last + 1)))


def stale_series(latest: pd.DataFrame, origin: str, stale_months: int, alerts: Sequence[Alert]) -> Iterator[Finding]:
    """Find the series that are behind the rest of the project, so that a project that stops is only one alert.

    The newest month does not count unless it is the origin: one early station does not make the others late.
    """
    if latest.empty:
        return
    newest = int(latest["month"].max())
    now = max(min(month_number(origin), newest), newest - 1)
    already_open = {alert.topic for alert in alerts if alert.is_open and not alert.hindcast}
    overdue = latest[now - latest["month"].to_numpy() >= np.maximum(latest["unusual_gap"].to_numpy(), stale_months)]
    by_month: dict[int, list[Topic]] = defaultdict(list)
    for station, variable, month in zip(overdue["station"], overdue["variable"], overdue["month"], strict=True):
        topic = Topic("stale", station, variable)
        if now - month < stale_months + ARCHIVE_MONTHS or topic in already_open:
            by_month[month].append(topic)
    for month, topics in by_month.items():
        active = latest.loc[latest["month"] >= month, "station"].nunique()
        stations = sorted({topic.station for topic in topics})
        outage = Topic("stale", subject=f"outage after {month_text(month)}")
        silence, since = _silence(month, now), month_text(month + 1)
        if len(stations) >= max(OUTAGE_STATIONS, OUTAGE_SHARE * active):
            fault = Fault(since=since, stations=tuple(stations[:20]))
            yield Finding(outage, "critical", {**silence, "count": len(stations)}, fault)
        yield from (Finding(topic, "warning", silence, Fault(since=since), follows=outage) for topic in topics)


def _silence(last: int, now: int) -> dict[str, object]:
    return {"last": month_text(last), "months": now - last}
