"""Series, and whole projects, that have stopped reporting."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Finding, Topic
from musim.periods import month_number, month_text

OLD_NEWS_MONTHS = 24
OUTAGE_STATIONS, OUTAGE_SHARE = 5, 0.1


def last_ended_month(today: date) -> int:
    return today.year * 12 + today.month - 2


def stale_project(latest: pd.DataFrame, now: int, stale_months: int) -> Iterator[Finding]:
    """`latest` has each series' last `month`, and `now` is the last month that could have been reported."""
    if not latest.empty and now - latest["month"].max() >= stale_months:
        yield Finding(Topic("stale"), "critical", _silence(int(latest["month"].max()), now))


def stale_series(latest: pd.DataFrame, origin: str, stale_months: int, alerts: Sequence[Alert]) -> Iterator[Finding]:
    """Series are measured against the rest of the project, so a project that stops is one alert.

    The newest month does not count unless it is the origin: one early station does not make the others late.
    """
    if latest.empty:
        return
    newest = int(latest["month"].max())
    now = max(min(month_number(origin), newest), newest - 1)
    told = {alert.topic for alert in alerts if alert.is_open and not alert.hindcast}
    overdue = latest[now - latest["month"].to_numpy() >= np.maximum(latest["patience"].to_numpy(), stale_months)]
    by_month: dict[int, list[Topic]] = defaultdict(list)
    for station, variable, month in zip(overdue["station"], overdue["variable"], overdue["month"], strict=True):
        topic = Topic("stale", station, variable)
        if now - month < stale_months + OLD_NEWS_MONTHS or topic in told:
            by_month[month].append(topic)
    for month, topics in by_month.items():
        active = latest.loc[latest["month"] >= month, "station"].nunique()
        stations = sorted({topic.station for topic in topics})
        outage = Topic("stale", subject=f"outage after {month_text(month)}")
        if len(stations) >= max(OUTAGE_STATIONS, OUTAGE_SHARE * active):
            yield Finding(
                outage, "critical", {**_silence(month, now), "count": len(stations), "stations": stations[:20]}
            )
        yield from (Finding(topic, "warning", _silence(month, now), follows=outage) for topic in topics)


def _silence(last: int, now: int) -> dict[str, object]:
    return {"last": month_text(last), "since": month_text(last + 1), "months": now - last}
