"""An alert, and the finding that opens it or keeps it open."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from musim.columns.alerts import ALERTS

Details = Mapping[str, Any]


class Topic(NamedTuple):
    """What an alert is about. A topic has one open alert at most."""

    kind: str
    station: str = ""
    variable: str = ""
    subject: str = ""


@dataclass(frozen=True)
class Finding:
    """What a monitor sees now. `over` ends the topic's alert with last details; no finding at all ends it too.

    `follows` names the topic of a wider fault that this one is part of.
    """

    topic: Topic
    severity: str
    details: Details
    over: bool = False
    follows: Topic | None = None


@dataclass
class Alert:
    """A row of `ALERTS`."""

    id: str
    kind: str
    station: str
    variable: str
    subject: str
    severity: str
    opened: str
    state: str = "open"
    resolved: str = ""
    message: str = ""
    related: str = ""
    acknowledged: bool = False
    muted: bool = False
    hindcast: bool = False
    details: Details = field(default_factory=dict)

    @property
    def topic(self) -> Topic:
        return Topic(self.kind, self.station, self.variable, self.subject)

    @property
    def is_open(self) -> bool:
        return self.state == "open"

    @property
    def since(self) -> str:
        """The month in which the fault most likely began."""
        return str(self.details.get("since", self.opened))

    @property
    def accepted(self) -> bool:
        return bool(self.details.get("accepted"))

    def resolve(self, origin: str) -> None:
        self.state, self.resolved = "resolved", max(origin, self.opened)


def from_table(alerts: pd.DataFrame) -> list[Alert]:
    columns = zip(*(alerts[name].tolist() for name in ALERTS.names), strict=True)
    rows = [dict(zip(ALERTS.names, values, strict=True)) for values in columns]
    return [Alert(**{**row, "details": json.loads(row["details"] or "{}")}) for row in rows]


def to_table(alerts: Iterable[Alert]) -> pd.DataFrame:
    rows = [
        {**vars(alert), "details": json.dumps(alert.details, sort_keys=True, ensure_ascii=False, allow_nan=False)}
        for alert in alerts
    ]
    return ALERTS.conform(pd.DataFrame(rows))


def figure(value: float) -> float:
    """A number as `details` keeps it: short, and the same whatever order a sum was taken in."""
    return float(f"{value:.7g}")
