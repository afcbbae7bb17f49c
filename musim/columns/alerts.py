"""Alerts, and the monitors' working behind them."""

from musim.columns.base import OWN_UNIT, PERIOD, Column, Table

ID = Column("id", "string", "The alert's id, which never changes")

ALERTS = Table(
    "alerts",
    "Open and resolved alerts",
    (
        ID,
        Column("kind", "string", "What it is about, such as level_shift, accuracy_drift, stale or refused_file"),
        Column("severity", "string", "info, warning or critical"),
        Column("state", "string", "open or resolved"),
        Column("station", "string", "The station's id; empty for a file, a source, a region or the whole project"),
        Column("variable", "string", "The variable; empty where the alert is not about one"),
        Column("opened", "string", "The origin at which it opened"),
        Column("resolved", "string", "The origin at which it resolved; empty while it is open"),
        Column("message", "string", "What happened and what to check"),
        Column("subject", "string", "The file, source, rule, region or month that it is about, if any"),
        Column("related", "string", "The id of the alert that reports the same fault, if this one only follows it"),
        Column("acknowledged", "boolean", "Whether an operator has seen it"),
        Column("muted", "boolean", "Whether an operator has silenced it"),
        Column("hindcast", "boolean", "Whether a backfill opened it; such alerts are not sent"),
        Column("details", "string", "The numbers behind the message, as a JSON object"),
    ),
)
DRIFT = Table(
    "drift",
    "The monitor's path behind each open level_shift and accuracy_drift alert",
    (
        ID,
        PERIOD,
        Column("value", "number", "The observed value", OWN_UNIT),
        Column("expected", "number", "The frozen baseline, or the published forecast", OWN_UNIT),
        Column("statistic", "number", "The monitor's statistic"),
        Column("threshold", "number", "The statistic's value at which an alert opens"),
    ),
)
