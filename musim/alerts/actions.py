"""What an operator does with alerts."""

import pandas as pd

from musim.alerts.alert import Alert, from_table, to_table
from musim.alerts.wording import describe
from musim.errors import SettingError
from musim.translations.text import Text
from musim.variables import Variables

ACCEPTABLE = ("level_shift", "accuracy_drift", "stale", "history_changed", "new_station", "suspect_file")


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


def accept(alerts: pd.DataFrame, id: str, origin: str, variables: Variables | None = None) -> pd.DataFrame:
    """Resolve an alert, and those that follow it, as known and meant. `musim.alerts.accepted` says what follows."""
    rows = from_table(alerts)
    chosen = _find(rows, id)
    _check_acceptable(chosen)
    for alert in _with_followers(rows, chosen):
        if alert.is_open and alert.kind in ACCEPTABLE:
            alert.resolve(origin, "accepted")
            alert.acknowledged, alert.message = True, describe(alert, "en", variables or Variables())
    return to_table(rows)


def _find(rows: list[Alert], id: str) -> Alert:
    for alert in rows:
        if alert.id == id.strip().lower():
            return alert
    raise SettingError.of(Text("alert_commands.alert", id=id), "alert_commands.unknown_id")


def _with_followers(rows: list[Alert], leader: Alert) -> list[Alert]:
    return [leader, *(alert for alert in rows if alert.related == leader.id and alert.is_open)]


def _set_muted(alerts: pd.DataFrame, id: str, muted: bool) -> pd.DataFrame:
    rows = from_table(alerts)
    topics = {alert.topic.for_muting for alert in _with_followers(rows, _find(rows, id))}
    for alert in rows:
        if alert.topic.for_muting in topics:
            alert.muted = muted
    return to_table(rows)


def _check_acceptable(alert: Alert) -> None:
    place = Text("alert_commands.alert", id=alert.id)
    if not alert.is_open:
        raise SettingError.of(place, "alert_commands.already_resolved", origin=alert.resolved)
    if alert.kind == "suspect_value":
        raise SettingError.of(place, "alert_commands.about_a_value")
    if alert.kind not in ACCEPTABLE:
        raise SettingError.of(place, "alert_commands.not_acceptable", kind=alert.kind)
