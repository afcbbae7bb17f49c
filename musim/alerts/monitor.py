"""Run every monitor on one origin's evidence. The alerts table is their only memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from musim.alerts import forecast_checks, lateness
from musim.alerts.alert import Alert, Finding, Topic, from_table, to_table
from musim.alerts.drift import monitors as drift
from musim.alerts.drift.panel import panels
from musim.alerts.drift.regional import regional_findings
from musim.alerts.drift.watch import Watch, path, station_findings
from musim.alerts.evidence import Evidence
from musim.alerts.latest_values import latest_values, suspect_values
from musim.alerts.lifecycle import reconcile, rewound
from musim.alerts.related import link
from musim.alerts.wording import describe
from musim.columns.alerts import DRIFT
from musim.periods import month_number
from musim.settings.alerts import AlertSettings

__all__ = ["Evidence", "Monitored", "monitor"]

# How many years of observations and of scores the monitors read: enough for a baseline, and bounded for speed.
OBSERVED_YEARS, SCORED_YEARS = 25, 7
NEEDS = {
    "level_shift": f"{drift.MIN_HISTORY} observed months before the last {drift.HELD_OUT_MONTHS}",
    "accuracy_drift": f"{drift.MIN_SCORED} scored forecasts, which 'musim backfill' can supply",
}


@dataclass(frozen=True, eq=False)
class Monitored:
    """The whole `ALERTS` table after this origin, `DRIFT` for the open alerts of stations, and notes to show."""

    alerts: pd.DataFrame
    drift: pd.DataFrame
    notes: list[str]


@dataclass
class _Drift:
    findings: dict[Topic, Finding] = field(default_factory=dict)
    paths: dict[Topic, pd.DataFrame] = field(default_factory=dict)
    unwatched: dict[str, list[str]] = field(default_factory=lambda: {kind: [] for kind in NEEDS})


def monitor(evidence: Evidence, alerts: pd.DataFrame, settings: AlertSettings, *, hindcast: bool = False) -> Monitored:
    """Bring the alerts up to this origin. Called again with its own output and the same evidence, it changes nothing.

    With `hindcast` it sees nothing after the origin, marks the alerts that it opens, and alters no live ones.
    """
    before = from_table(alerts)
    drifting = _drift(evidence, rewound(before, evidence.origin, hindcast=hindcast), settings)
    findings = [*drifting.findings.values(), *_other_findings(evidence, before, settings, hindcast)]
    after = reconcile(before, findings, evidence.origin, hindcast=hindcast)
    link(before, after, findings, evidence.variables, hindcast)
    _write_messages(evidence, before, after)
    paths = [drifting.paths[a.topic].assign(id=a.id) for a in after if a.is_open and a.topic in drifting.paths]
    notes = [_too_little_history(kind, series) for kind, series in drifting.unwatched.items() if series]
    notes += [note for rule in settings.outlook for note in forecast_checks.idle_rule(evidence, rule)]
    return Monitored(to_table(after), DRIFT.conform(pd.concat(paths)) if paths else DRIFT.empty(), notes)


def _drift(evidence: Evidence, remembered: Sequence[Alert], settings: AlertSettings) -> _Drift:
    result = _Drift()
    for watch, alerts in _watches(evidence, [alert for alert in remembered if alert.kind in NEEDS], settings):
        own = [alert for alert in alerts if alert.kind == watch.kind]
        for finding in station_findings(watch, [alert for alert in own if alert.is_open]):
            if result.findings.setdefault(finding.topic, finding) is finding:
                result.paths[finding.topic] = path(watch, finding.topic.station, finding.fault)
        at_fault = {topic.station for topic in result.findings if topic.variable == watch.panel.variable.name}
        result.findings.update((finding.topic, finding) for finding in regional_findings(watch, own, at_fault))
        if watch.test != "errors":
            young = [station for station, row in watch.panel.rows.items() if not watch.eligible[row]]
            result.unwatched[watch.kind] += [f"{station} {watch.panel.variable.name}" for station in young]
    return result


def _watches(
    evidence: Evidence, remembered: Sequence[Alert], settings: AlertSettings
) -> Iterator[tuple[Watch, list[Alert]]]:
    """Each watch with the alerts of its variable; one variable at a time, to bound the memory."""
    observed, scored, origin = evidence.observations, evidence.track_record, evidence.origin
    for panel in panels(observed, ["value"], observed["usable"].to_numpy(), origin, OBSERVED_YEARS, evidence.variables):
        alerts = [alert for alert in remembered if alert.variable == panel.variable.name]
        yield drift.level_watch(panel, evidence.stations, alerts, settings), alerts
    known = scored["actual"].notna().to_numpy()
    for panel in panels(scored, ["actual", "mean", "pit"], known, origin, SCORED_YEARS, evidence.variables):
        alerts = [alert for alert in remembered if alert.variable == panel.variable.name]
        yield from ((watch, alerts) for watch in drift.accuracy_watches(panel, evidence.stations, alerts, settings))


def _other_findings(
    evidence: Evidence, alerts: Sequence[Alert], settings: AlertSettings, hindcast: bool
) -> Iterator[Finding]:
    origin = month_number(evidence.origin)
    now = origin if hindcast else max(origin, lateness.last_ended_month(evidence.today))
    latest = latest_values(evidence.observations, now)
    yield from lateness.stale_series(latest, evidence.origin, settings.stale_months, alerts)
    yield from suspect_values(latest, origin - settings.stale_months + 1)
    yield from forecast_checks.fallbacks(evidence, [alert for alert in alerts if alert.hindcast == hindcast])
    for rule in settings.outlook:
        yield from forecast_checks.outlooks(evidence, rule)
    if not hindcast:
        yield from lateness.stale_project(latest, now, settings.stale_months)
        for kind, faults in (("refused_file", evidence.refused), ("source_failed", evidence.failed_sources)):
            yield from (Finding(Topic(kind, subject=name), "warning", {"reason": why}) for name, why in faults.items())


def _write_messages(evidence: Evidence, before: Sequence[Alert], after: Sequence[Alert]) -> None:
    names = dict(zip(evidence.stations["station"], evidence.stations["name"], strict=True))
    for index, alert in enumerate(after):
        if index >= len(before) or alert != before[index]:
            alert.message = describe(alert, "en", evidence.variables, names.get(alert.station, ""))


def _too_little_history(kind: str, series: list[str]) -> str:
    named = ", ".join(series[:5]) + (f" and {len(series) - 5:,} more" if len(series) > 5 else "")
    return f"Too little history to watch for {kind} in {named}: it takes {NEEDS[kind]}"
