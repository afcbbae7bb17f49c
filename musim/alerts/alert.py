"""An alert, and the finding that opens it or keeps it open."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple, Self, get_args

import pandas as pd

from musim.columns.alerts import ALERTS

Details = Mapping[str, Any]
Ending = Literal[
    "recovered",  # back at the baseline
    "accepted",  # a known change, says an operator
    "settled",  # so old that it is the baseline
    "vanished",  # no longer seen in the data
    "withdrawn",  # its series has left the project
    "closed",  # its station is closed in the register
    "superseded",  # a backfill's, of months that live runs have since passed
]
_FLAGGED_ENDINGS: tuple[Ending, ...] = tuple(ending for ending in get_args(Ending) if ending != "recovered")


class Topic(NamedTuple):
    """What an alert is about. A topic has one open alert at most."""

    kind: str
    station: str = ""
    variable: str = ""
    subject: str = ""

    @property
    def for_muting(self) -> "Topic":
        """The topic that muting covers: a series' suspect values are muted together, whatever their month."""
        return self._replace(subject="") if self.kind == "suspect_value" else self


@dataclass(frozen=True)
class Fault:
    """What the monitors remember of a fault from run to run. It is stored among the alert's `details`.

    It lasts from `since` to `until`, the first month after a recovery. A drift has the `test` that found it, a
    `direction` of 1 or -1, a `score` in standard errors, and a baseline that starts at `baseline_from`. If later
    months have moved its start, `first_since` is the first estimate. A regional event or an outage lists its
    `stations`, a suspect value the months that are `held`, and a fault in a file its `arrival`.
    """

    since: str = ""
    until: str = ""
    ending: Ending | None = None
    test: str = ""
    direction: int = 0
    score: float | None = None
    baseline_from: str = ""
    first_since: str = ""
    stations: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    arrival: int = 0

    @classmethod
    def split_from(cls, stored: Details) -> tuple[Self, Details]:
        """Part stored `details` into the fault and the remaining numbers."""
        rest = dict(stored)
        flagged = [ending for ending in _FLAGGED_ENDINGS if rest.pop(ending, False)]
        known = {each.name: rest.pop(each.name) for each in fields(cls) if each.name in rest}
        known |= {name: tuple(value) for name, value in known.items() if isinstance(value, list)}
        return cls(**known, ending="recovered" if "until" in known else next(iter(flagged), None)), rest

    def as_details(self) -> Details:
        """The fields that are set, as `details` stores them."""
        known = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}
        ending = known.pop("ending", None)
        return {**known, ending: True} if ending in _FLAGGED_ENDINGS else known

    def ended(self, ending: Ending, until: str = "") -> Self:
        """The same fault, with how it ended."""
        return replace(self, ending=ending, until=until)


@dataclass(frozen=True)
class Finding:
    """What a monitor sees now. A fault with an ending resolves the topic's alert; so does no finding at all.

    `details` are the numbers for the wording. `follows` names the topic of a wider fault that this one is part of.
    """

    topic: Topic
    severity: str
    details: Details
    fault: Fault = Fault()
    follows: Topic | None = None


@dataclass
class Alert:
    """A row of `ALERTS`, whose `details` column is parted into `fault` and the numbers for the wording."""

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
    fault: Fault = Fault()

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        """The alert of a row of `ALERTS`, whose `details` may be JSON or already parsed."""
        stored = json.loads(row["details"] or "{}") if isinstance(row["details"], str) else row["details"]
        fault, details = Fault.split_from(stored)
        return cls(**{name: row[name] for name in ALERTS.names if name != "details"}, details=details, fault=fault)

    def as_row(self) -> dict[str, Any]:
        """The alert as a row of `ALERTS`."""
        stored = {**self.details, **self.fault.as_details()}
        details = json.dumps(stored, sort_keys=True, ensure_ascii=False, allow_nan=False)
        return {name: details if name == "details" else getattr(self, name) for name in ALERTS.names}

    @property
    def topic(self) -> Topic:
        """What it is about."""
        return Topic(self.kind, self.station, self.variable, self.subject)

    @property
    def is_open(self) -> bool:
        """Whether it is not yet resolved."""
        return self.state == "open"

    @property
    def since(self) -> str:
        """The month in which the fault most likely began."""
        return self.fault.since or self.opened

    @property
    def accepted(self) -> bool:
        """Whether an operator resolved it as a known change."""
        return self.fault.ending == "accepted"

    def resolve(self, origin: str, ending: Ending | None = None) -> None:
        """Mark it resolved at this origin, or at its own if that is later."""
        self.state, self.resolved = "resolved", max(origin, self.opened)
        if ending:
            self.fault = self.fault.ended(ending)

    def as_finding(self, ending: Ending | None = None) -> Finding:
        """The finding that keeps this alert as it is or, given an `ending`, resolves it."""
        return Finding(self.topic, self.severity, self.details, self.fault.ended(ending) if ending else self.fault)


def from_table(alerts: pd.DataFrame) -> list[Alert]:
    """The alerts of an `ALERTS` table."""
    columns = zip(*(alerts[name].tolist() for name in ALERTS.names), strict=True)
    return [Alert.from_row(dict(zip(ALERTS.names, values, strict=True))) for values in columns]


def to_table(alerts: Iterable[Alert]) -> pd.DataFrame:
    """The alerts as an `ALERTS` table."""
    return ALERTS.conform(pd.DataFrame([alert.as_row() for alert in alerts]))


def figure(value: float) -> float:
    """Round a number for `details`, so that it is the same whatever order a sum was taken in."""
    return float(f"{value:.7g}")
