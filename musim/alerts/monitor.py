"""Run every monitor on one origin's evidence. The alerts table is their only memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from musim.alerts import forecast_checks, lateness
from musim.alerts.alert import Alert, Ending, Finding, Topic, from_table, to_table
from musim.alerts.drift import monitors as drift
from musim.alerts.drift.guidance import guidance_findings
from musim.alerts.drift.panel import panels
from musim.alerts.drift.regional import regional_findings
from musim.alerts.drift.watch import Path, Watch, path, station_findings
from musim.alerts.evidence import Evidence
from musim.alerts.inputs import input_finding
from musim.alerts.latest_values import in_time_order, latest_values
from musim.alerts.lifecycle import reconcile, resumed, rewound, supersede
from musim.alerts.related import link
from musim.alerts.serious import with_doubts
from musim.alerts.suspect_values import Stretch, lasting_held_rows, suspect_stretches, suspect_values
from musim.alerts.wording import describe
from musim.columns.alerts import DRIFT
from musim.memory import release_memory
from musim.periods import month_number
from musim.settings.alerts import AlertSettings
from musim.translations.text import Text

__all__ = ["Evidence", "Monitored", "monitor"]

# How many years of observations and of scores the monitors read: enough for a baseline, and bounded for speed.
OBSERVED_YEARS, SCORED_YEARS = 25, 7
NEEDS = {
    "level_shift": Text("alerts.needs_observations", months=drift.MIN_HISTORY, last=drift.HELD_OUT_MONTHS),
    "accuracy_drift": Text("alerts.needs_scores", count=drift.MIN_SCORED),
}
SERIES_NAMED = 5


@dataclass(frozen=True, eq=False)
class Monitored:
    """The whole `ALERTS` table after this origin, `DRIFT` for the open alerts of stations, and notes to show."""

    alerts: pd.DataFrame
    drift: pd.DataFrame
    notes: list[str]


@dataclass
class _Drift:
    findings: dict[Topic, Finding] = field(default_factory=dict)
    paths: dict[Topic, Path] = field(default_factory=dict)
    unwatched: dict[str, list[str]] = field(default_factory=lambda: {kind: [] for kind in NEEDS})


def monitor(evidence: Evidence, alerts: pd.DataFrame, settings: AlertSettings, *, hindcast: bool = False) -> Monitored:
    """Bring the alerts up to this origin. Called again with its own output and the same evidence, it changes nothing.

    With `hindcast` it sees nothing after the origin, marks the alerts that it opens, and alters no live ones. Once
    there have been live runs, it also leaves none of its own open.
    """
    stored, origin = from_table(alerts), evidence.origin
    live_origin = max([evidence.live_origin, *(alert.opened for alert in stored if not alert.hindcast)])
    if hindcast and live_origin and origin >= live_origin:
        return Monitored(alerts, DRIFT.empty(), [])
    before = resumed(stored, origin) if hindcast else stored
    now = month_number(origin) if hindcast else max(month_number(origin), lateness.last_ended_month(evidence.today))
    latest, stretches = _latest_and_suspect(evidence.observations, now)
    drifting = _drift(evidence, stretches, rewound(before, origin, hindcast=hindcast), settings)
    outlooks, idle_rules = forecast_checks.outlooks(evidence, settings.outlook)
    findings = [
        *outlooks,
        *drifting.findings.values(),
        *_other_findings(evidence, latest, stretches, before, settings, now, hindcast),
    ]
    findings = with_doubts(findings)
    if not hindcast:
        closed = lateness.closed_stations(evidence.stations, now)
        findings = _without_departed([*findings, *_input_findings(evidence)], before, latest, closed)
    after = reconcile(before, findings, origin, hindcast=hindcast)
    link(before, after, findings, evidence.variables, hindcast)
    if hindcast and live_origin:
        supersede(after, origin)
    _write_messages(evidence, stored, after)
    paths = {a.id: drifting.paths[a.topic] for a in after if a.is_open and a.topic in drifting.paths}
    notes = [_too_little_history(kind, series) for kind, series in drifting.unwatched.items() if series]
    return Monitored(to_table(after), _drift_table(paths), notes + idle_rules)


def _latest_and_suspect(observations: pd.DataFrame, now: int) -> tuple[pd.DataFrame, list[Stretch]]:
    """What needs the record in time order. That order is as long as the record, so it is not kept."""
    order = in_time_order(observations, now)
    return latest_values(observations, order), suspect_stretches(observations, order)


def _drift(
    evidence: Evidence, stretches: Sequence[Stretch], remembered: Sequence[Alert], settings: AlertSettings
) -> _Drift:
    """Each variable's watches are dropped before the next one's are made, which bounds the memory."""
    observed, scored, origin = evidence.observations, evidence.track_record, evidence.origin
    result, watched = _Drift(), observed["usable"].to_numpy(copy=True)
    watched[lasting_held_rows(stretches)] = True
    drifts: dict[str, list[Alert]] = defaultdict(list)
    for alert in remembered:
        if alert.kind in NEEDS:
            drifts[alert.variable].append(alert)
    for panel in panels(observed, ["value"], watched, origin, OBSERVED_YEARS, evidence.variables):
        release_memory()
        alerts = drifts[panel.variable.name]
        _examine([drift.level_watch(panel, evidence.stations, alerts, settings)], alerts, result)
    known = scored["actual"].notna().to_numpy()
    for panel in panels(scored, ["actual", "mean", "pit"], known, origin, SCORED_YEARS, evidence.variables):
        alerts = drifts[panel.variable.name]
        _examine(drift.accuracy_watches(panel, evidence.stations, alerts, settings), alerts, result)
    for finding, months in guidance_findings(evidence, remembered, settings):
        result.findings[finding.topic], result.paths[finding.topic] = finding, months
    return result


def _examine(watches: Iterable[Watch], alerts: Sequence[Alert], result: _Drift) -> None:
    """Add to `result` what the watches of one variable find, given that variable's alerts."""
    for watch in watches:
        own = [alert for alert in alerts if alert.kind == watch.kind]
        for finding in station_findings(watch, [alert for alert in own if alert.is_open]):
            if result.findings.setdefault(finding.topic, finding) is finding:
                result.paths[finding.topic] = path(watch, finding.topic.station, finding.fault)
        at_fault = {topic.station for topic in result.findings if topic.variable == watch.panel.variable.name}
        result.findings.update(
            (finding.topic, finding) for finding in regional_findings(watch.region or watch, own, at_fault)
        )
        if watch.test != "errors":
            young = [station for station, row in watch.panel.rows.items() if not watch.eligible[row]]
            result.unwatched[watch.kind] += [f"{station} {watch.panel.variable.name}" for station in young]


def _other_findings(
    evidence: Evidence,
    latest: pd.DataFrame,
    stretches: Sequence[Stretch],
    alerts: Sequence[Alert],
    settings: AlertSettings,
    now: int,
    hindcast: bool,
) -> Iterator[Finding]:
    """`now` is the number of the last month that could have been reported."""
    latest = latest[~latest["station"].isin(lateness.closed_stations(evidence.stations, now))]
    own = [alert for alert in alerts if alert.hindcast or not hindcast]
    yield from lateness.stale_series(latest, evidence.origin, settings.stale_months, alerts)
    yield from suspect_values(stretches, own, month_number(evidence.origin), settings.stale_months)
    yield from forecast_checks.fallbacks(evidence, [alert for alert in alerts if alert.hindcast == hindcast])
    if not hindcast:
        yield from lateness.stale_project(latest, now, settings.stale_months)


def _input_findings(evidence: Evidence) -> Iterator[Finding]:
    for kind, faults in (("refused_file", evidence.refused), ("source_failed", evidence.failed_sources)):
        yield from (input_finding(kind, reason, subject=name) for name, reason in faults.items())
    yield from evidence.findings


def _without_departed(
    findings: list[Finding], alerts: Sequence[Alert], latest: pd.DataFrame, closed: set[str]
) -> list[Finding]:
    """The findings, with an ending in place of each about a withdrawn series or a closed station.

    A closed station's suspect values still need a decision, because they stay in its record.
    """
    present = set(zip(latest["station"].tolist(), latest["variable"].tolist(), strict=True))

    def ending(topic: Topic) -> Ending | None:
        if not (topic.station and topic.variable):
            return None
        if (topic.station, topic.variable) not in present:
            return "withdrawn"
        return "closed" if topic.station in closed and topic.kind != "suspect_value" else None

    ended = [alert.as_finding(how) for alert in alerts if alert.is_open and (how := ending(alert.topic))]
    return [*(finding for finding in findings if not ending(finding.topic)), *ended]


def _write_messages(evidence: Evidence, before: Sequence[Alert], after: Sequence[Alert]) -> None:
    names = dict(zip(evidence.stations["station"].tolist(), evidence.stations["name"].tolist(), strict=True))
    for index, alert in enumerate(after):
        if index >= len(before) or alert != before[index]:
            alert.message = describe(alert, "en", evidence.variables, names.get(alert.station, ""))


def _drift_table(paths: Mapping[str, Path]) -> pd.DataFrame:
    """`DRIFT`, from each alert's path."""
    rows = [(id, *month) for id, own in paths.items() for month in zip(*own, strict=True)]
    return DRIFT.conform(pd.DataFrame(rows, columns=["id", *Path._fields]))


def _too_little_history(kind: str, series: list[str]) -> str:
    named = ", ".join(series[:SERIES_NAMED])
    if len(series) > SERIES_NAMED:
        named = Text("common.and_more", shown=named, count=len(series) - SERIES_NAMED)
    return Text("alerts.too_little_history", kind=kind, series=named, needs=NEEDS[kind])
