"""What an operator's accepted alerts mean for the rest of a run. Each function takes the `ALERTS` table."""

import pandas as pd

from musim.alerts.alert import Alert, from_table
from musim.columns.base import SERIES_KEY

SeriesKey = tuple[str, str]


def accepted_shifts(alerts: pd.DataFrame, origin: str = "") -> dict[SeriesKey, str]:
    """The first month of each series' latest accepted new level. A regional one counts for each of its stations.

    Given an `origin`, only what had been accepted by then counts, so that a hindcast learns nothing from later.
    """
    shifts = sorted(_accepted(alerts, "level_shift", origin), key=lambda alert: alert.since)
    return {
        (station, alert.variable): alert.since
        for alert in shifts
        for station in ([alert.station] if alert.station else alert.fault.stations)
    }


def ended_series(alerts: pd.DataFrame, checked: pd.DataFrame, origin: str = "") -> set[SeriesKey]:
    """The series whose silence was accepted, by `origin` if one is given, and that have not reported since."""
    silences = sorted(_accepted(alerts, "stale", origin), key=lambda alert: alert.since)
    silent_from = {(alert.station, alert.variable): alert.since for alert in silences if alert.station}
    if not silent_from:
        return set()
    rows = checked[checked["value"].notna() & checked["station"].isin({station for station, _ in silent_from})]
    last = (rows[rows["period"] <= origin] if origin else rows).groupby(SERIES_KEY)["period"].max().to_dict()
    return {series for series, since in silent_from.items() if last.get(series, "") < since}


def accepted_files(alerts: pd.DataFrame) -> set[int]:
    """The arrivals whose `suspect_file` alert was accepted, so that their values are to be used."""
    return {alert.fault.arrival for alert in _accepted(alerts, "suspect_file", "")}


def _accepted(alerts: pd.DataFrame, kind: str, origin: str) -> list[Alert]:
    resolved = from_table(alerts[(alerts["kind"] == kind) & (alerts["state"] == "resolved")])
    return [alert for alert in resolved if alert.accepted and (not origin or alert.resolved <= origin)]
