"""What an operator does with alerts, and which of them are news."""

import pandas as pd

from musim.alerts.alert import Alert, from_table, to_table
from musim.alerts.wording import ending, message
from musim.errors import SettingError

__all__ = ["accept", "acknowledge", "message", "mute", "to_notify", "unmute"]

ACCEPTABLE = ("level_shift", "accuracy_drift", "stale")


def acknowledge(alerts: pd.DataFrame, id: str) -> pd.DataFrame:
    """Mark an alert, and those that follow it, as seen. It stays open."""
    rows = from_table(alerts)
    for alert in _with_followers(rows, _find(rows, id)):
        alert.acknowledged = True
    return to_table(rows)


def mute(alerts: pd.DataFrame, id: str) -> pd.DataFrame:
    """Send nothing more about this alert, nor about later ones of its kind and series, until it is unmuted."""
    return _set_muted(alerts, id, True)


def unmute(alerts: pd.DataFrame, id: str) -> pd.DataFrame:
    """Undo `mute`."""
    return _set_muted(alerts, id, False)


def accept(alerts: pd.DataFrame, id: str, origin: str) -> pd.DataFrame:
    """Resolve a known change and the alerts that follow it: the new level is the baseline, or the silence is meant."""
    rows = from_table(alerts)
    chosen = _find(rows, id)
    _check_acceptable(chosen)
    for alert in _with_followers(rows, chosen):
        if alert.is_open and alert.kind in ACCEPTABLE:
            alert.fault, alert.acknowledged = alert.fault.ended("accepted"), True
            alert.resolve(origin)
            alert.message = f"{alert.message} {ending(alert.fault, 'en')}"
    return to_table(rows)


def to_notify(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The alerts that have opened or resolved, leaving out hindcast, muted and following ones.

    A backfill's alert that a live run takes over counts as opened, because nobody has been told of it.
    """
    told = before.loc[~before["hindcast"] & (before["state"] == "open"), "id"]
    changed = (after["state"] == "open") != after["id"].isin(told)
    news: pd.DataFrame = after[changed & ~after["hindcast"] & ~after["muted"] & (after["related"] == "")]
    return news.reset_index(drop=True)


def _find(rows: list[Alert], id: str) -> Alert:
    for alert in rows:
        if alert.id == id.strip().lower():
            return alert
    raise SettingError(f"Alert '{id}'", "there is no alert with this id", "Run 'musim alerts --all' to see the ids")


def _with_followers(rows: list[Alert], leader: Alert) -> list[Alert]:
    return [leader, *(alert for alert in rows if alert.related == leader.id and alert.is_open)]


def _set_muted(alerts: pd.DataFrame, id: str, muted: bool) -> pd.DataFrame:
    rows = from_table(alerts)
    topics = {alert.topic for alert in _with_followers(rows, _find(rows, id))}
    for alert in rows:
        if alert.topic in topics:
            alert.muted = muted
    return to_table(rows)


def _check_acceptable(alert: Alert) -> None:
    place = f"Alert '{alert.id}'"
    if alert.kind == "suspect_value":
        raise SettingError(place, "it is about one value", "Accept, reject or correct that value in decisions.csv")
    if alert.kind not in ACCEPTABLE:
        raise SettingError(place, f"a {alert.kind} alert has no baseline to accept", "Acknowledge or mute it instead")
    if not alert.is_open:
        raise SettingError(place, f"it was resolved at {alert.resolved}", "Run 'musim alerts' to see the open ones")
