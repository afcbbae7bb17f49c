"""Turn the steps in a panel's departures into findings: a station's own fault, or an event that a region shares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from musim.alerts.alert import Alert, Details, Fault, Finding, Topic, figure
from musim.alerts.drift.departures import Departures
from musim.alerts.drift.neighbours import NOBODY
from musim.alerts.drift.panel import Panel, mean, median
from musim.alerts.drift.steps import MIN_AFTER, MIN_BEFORE, caution, further_step, recent_steps, recovery, refined_start
from musim.arrays import Floats, Integers, Mask
from musim.periods import month_number
from musim.severity import SEVERITY_RANK, Severity

# Judgements, all three. An open alert whose score falls under this, half the usual threshold, has vanished.
VANISHED_SCORE = 1.5
# A change that nobody can accept becomes the baseline after this long, which outlasts a double La Niña.
SETTLED_MONTHS = 36
# How much of the baseline an alert's chart shows.
CHART_MONTHS_BEFORE = 24
# What multiplies the threshold where no neighbour can show that a step is weather. Chosen on the simulated networks
# of benchmarks/drift.py, to keep lone stations under 2 false alerts per 1,000 series-months.
CAUTION_ALONE = 1.06


@dataclass(frozen=True, eq=False)
class Watch:
    """One test on one variable of a network.

    `own` are the stations' departures, `sound` the same without months under an alert, and `tested` what the step is
    looked for in. `first` is the earliest column of each baseline. Only `eligible` rows can open an alert. The
    thresholds are for a fall and a rise. `expected(row, first, start)` gives a row's expected values, and `matters`
    says from a step's direction and its numbers, in the variable's own unit, whether it is worth an alert.
    `severity` grades a station's finding by the same numbers. The `close` rows are expected to follow their
    neighbours, so a regional event must be looked for in `region`, where no row is.
    """

    kind: str
    test: str
    panel: Panel
    values: Floats
    expected: Callable[[int, int, int], Floats]
    own: Departures
    sound: Departures
    tested: Departures
    neighbours: Integers
    first: Integers
    eligible: Mask
    thresholds: tuple[float, float]
    min_size: Floats
    matters: Callable[[int, Details], bool]
    severity: Callable[[Details], Severity] = lambda _: "warning"
    close: frozenset[int] = frozenset()
    region: "Watch | None" = None

    def threshold(self, direction: float) -> float:
        """The score at which a step in that direction opens an alert."""
        return self.thresholds[bool(direction > 0)]


@dataclass(frozen=True)
class Step:
    """In a row of the panel, the columns from `start` on against those from `first` up to it."""

    row: int
    first: int
    start: int
    direction: int


class Path(NamedTuple):
    """The months behind a finding, as the columns of `DRIFT`."""

    period: list[str]
    value: Floats
    expected: Floats
    statistic: Floats
    threshold: Floats


def clear_steps(watch: Watch, departures: Departures) -> Iterator[Step]:
    """The recent steps that pass the threshold, are large enough to matter, and still hold in the latest months."""
    sums = departures.sums
    first, start = recent_steps(sums, watch.first, watch.min_size)
    contrast = sums.contrast(np.arange(len(first)), first, start, sums.width)
    threshold = np.where(contrast.size > 0, watch.thresholds[1], watch.thresholds[0]) * caution(contrast.months_after)
    enough = watch.eligible & (contrast.months_before >= MIN_BEFORE) & (contrast.months_after >= MIN_AFTER)
    clear = enough & (np.abs(contrast.score) >= threshold) & (np.abs(contrast.size) >= watch.min_size)
    for row in np.flatnonzero(clear):
        step = Step(int(row), int(first[row]), int(start[row]), int(np.sign(contrast.size[row])))
        latest = np.flatnonzero(np.isfinite(departures.value[row]))[-MIN_AFTER:]
        lately = sums.span(step.row, int(latest[0]), sums.width)[1] - sums.span(step.row, step.first, step.start)[1]
        holds = latest[-1] >= sums.width - 6 and lately / contrast.size[row] >= 0.5
        ended = recovery(sums, step.row, step.first, step.start, watch.min_size[row]) is not None
        if holds and not ended and watch.matters(step.direction, measure(watch, step)):
            yield step


def neighbour_changes(watch: Watch, step: Step) -> Floats:
    """How far each neighbour that reported in enough of the same months has moved."""
    others, width = [row for row in watch.neighbours[step.row].tolist() if row != NOBODY], watch.own.sums.width
    theirs = watch.sound.take(others).sums.contrast(np.arange(len(others)), step.first, step.start, width)
    months = watch.own.sums.span(step.row, step.start, width)[0]
    changes: Floats = theirs.size[(theirs.months_after >= months / 2) & np.isfinite(theirs.size)]
    return changes


def own_change(watch: Watch, step: Step) -> float:
    """How far the station itself has moved, neighbours aside."""
    return float(watch.own.sums.contrast(step.row, step.first, step.start, watch.own.sums.width).size)


def station_findings(watch: Watch, open_alerts: Sequence[Alert]) -> Iterator[Finding]:
    """Follow up this test's open alerts, and look for faults in the series that have none."""
    for alert in open_alerts:
        if alert.station in watch.panel.rows and alert.fault.test == watch.test:
            yield _follow_up(watch, alert)
    taken = {alert.station for alert in open_alerts}
    for step in clear_steps(watch, watch.tested):
        if watch.panel.stations[step.row] not in taken and _is_the_stations_own(watch, step):
            yield _finding(watch, step)


def measure(watch: Watch, step: Step, stop: int | None = None, *, begin: int | None = None) -> Details:
    """The numbers behind a message, in the variable's own unit. Earlier errors are of the same calendar months.

    They are of the step's months, or of those among them from column `begin` and up to `stop`.
    """
    values, expected = watch.values[step.row], watch.expected(step.row, step.first, step.start)
    after, before = np.arange(begin or step.start, stop or len(values)), np.arange(step.first, step.start)
    after = after[np.isfinite((values - expected)[after])]
    errors, alike = np.abs(values - expected), before[np.isin(before % 12, after % 12)]
    numbers = {
        "observed": mean(values[after]),
        "expected": mean(expected[after]),
        "size": mean((values - expected)[after]),
        "mae": mean(errors[after]),
        "mae_before": mean(errors[alike if np.isfinite(errors[alike]).any() else before]),
    }
    basis = {"against_neighbours": True} if step.row in watch.close else {}
    return {
        **basis,
        "months": len(after),
        **{name: figure(float(np.nan_to_num(value))) for name, value in numbers.items()},
    }


def fault_of(watch: Watch, step: Step) -> Fault:
    """A step as an alert remembers it."""
    since, baseline_from = watch.panel.period(step.start), watch.panel.period(step.first)
    return Fault(since=since, test=watch.test, direction=step.direction, baseline_from=baseline_from)


def step_of(watch: Watch, station: str, fault: Fault) -> Step:
    """A remembered fault as a step in this origin's panel."""
    panel = watch.panel
    return Step(panel.rows[station], panel.column(fault.baseline_from), panel.column(fault.since), fault.direction)


def has_settled(watch: Watch, alert: Alert) -> bool:
    """Whether the change has lasted so long that it is the baseline."""
    return watch.panel.first + watch.panel.shape[1] - month_number(alert.since) > SETTLED_MONTHS


def path(watch: Watch, station: str, fault: Fault) -> Path:
    """The months behind a finding. The statistic is the cautious score as each month came in, and 0 before."""
    step = step_of(watch, station, fault)
    columns = np.arange(max(step.start - CHART_MONTHS_BEFORE, 0), watch.tested.sums.width)
    contrast = watch.tested.sums.contrast(step.row, step.first, step.start, columns + 1)
    return Path(
        period=[watch.panel.period(column) for column in columns.tolist()],
        value=watch.values[step.row, columns],
        expected=watch.expected(step.row, step.first, step.start)[columns],
        statistic=np.nan_to_num(step.direction * contrast.score / caution(contrast.months_after)),
        threshold=np.full(len(columns), watch.threshold(step.direction)),
    )


def _is_the_stations_own(watch: Watch, step: Step) -> bool:
    """Whether the station has moved itself, clearly further than its neighbours, and not along with half of them.

    Close neighbours can also show a fault that the weather hides, such as a leak in a wet year.
    """
    contrast = watch.tested.sums.contrast(step.row, step.first, step.start, watch.tested.sums.width)
    own, theirs = step.direction * own_change(watch, step), step.direction * neighbour_changes(watch, step)
    if not len(theirs):
        alone = watch.own.sums.contrast(step.row, step.first, step.start, watch.own.sums.width)
        return bool(step.direction * alone.score >= CAUTION_ALONE * watch.threshold(step.direction))
    has_moved = own >= abs(contrast.size) / 2 or (step.row in watch.close and len(theirs) >= 3)
    excess, moved_too = (
        own - median(theirs),
        (theirs >= own - 0.3 * abs(float(contrast.size) if step.row in watch.close else own)).sum(),
    )
    region_moved = excess < 0.6 * own and step.row not in watch.close
    margin = 1.25 * caution(contrast.months_after) if region_moved else 0.7
    beyond = excess >= max(margin * watch.threshold(step.direction) * contrast.error, 0.8 * watch.min_size[step.row])
    return bool(has_moved and beyond and moved_too < max(2, len(theirs) / 2))


def _finding(watch: Watch, step: Step) -> Finding:
    """A station's finding. A step that has grown is as grave as its later part, which the mean would water down."""
    score = watch.tested.sums.contrast(step.row, step.first, step.start, watch.tested.sums.width).score
    details = {**measure(watch, step), **_among_neighbours(watch, step)}
    severity = watch.severity(details)
    limits = watch.threshold(step.direction), watch.min_size[step.row]
    if (
        watch.test == "level"
        and (begin := further_step(watch.tested.sums, step.row, step.start, step.direction, *limits)) is not None
    ):
        later = measure(watch, step, begin=begin)
        graver = watch.severity({**later, **_among_neighbours(watch, replace(step, start=begin))})
        if SEVERITY_RANK[graver] > SEVERITY_RANK[severity]:
            numbers = {name: later[name] for name in ("observed", "expected")}
            severity, details["worse"] = graver, {"since": watch.panel.period(begin), **numbers}
    topic = Topic(watch.kind, watch.panel.stations[step.row], watch.panel.variable.name)
    return Finding(topic, severity, details, replace(fault_of(watch, step), score=figure(float(np.nan_to_num(score)))))


def _among_neighbours(watch: Watch, step: Step) -> Details:
    """How many neighbours can be compared and, for observations, how far they have moved."""
    theirs = neighbour_changes(watch, step)
    if not len(theirs) or watch.test != "level":
        return {"neighbours": len(theirs)}
    change = float(median(theirs))
    return {
        "neighbours": len(theirs),
        "neighbour_change": figure((1 + change) ** 3 - 1 if watch.panel.variable.is_amount else change),
        "partly_shared": step.direction * change >= abs(own_change(watch, step)) / 4,
    }


def _follow_up(watch: Watch, alert: Alert) -> Finding:
    """An open alert's finding now. Nobody can accept a change during a backfill, so there an old one settles."""
    sums, first_since = watch.tested.sums, alert.fault.first_since or alert.since
    step = step_of(watch, alert.station, replace(alert.fault, since=first_since))
    step = replace(step, start=refined_start(sums, step.row, step.first, step.start, step.direction))
    fault = fault_of(watch, step)
    fault = replace(fault, first_since=first_since if fault.since != first_since else "")
    contrast = sums.contrast(step.row, step.first, step.start, sums.width)
    if (end := recovery(sums, step.row, step.first, step.start, watch.min_size[step.row])) is not None:
        fault = replace(fault, score=alert.fault.score).ended("recovered", watch.panel.period(end))
        details = {**alert.details, **measure(watch, step, end)}
        left = sums.span(step.row, end, sums.width)[1] - sums.span(step.row, step.first, step.start)[1]
        if -step.direction * left >= 2 * watch.min_size[step.row]:
            details["reversed"] = True
        return Finding(alert.topic, alert.severity, details, fault)
    if contrast.months_after == 0 or step.direction * contrast.score < VANISHED_SCORE:
        return alert.as_finding("vanished")
    if alert.hindcast and has_settled(watch, alert):
        return alert.as_finding("settled")
    finding = _finding(watch, step)
    return replace(finding, fault=replace(fault, score=finding.fault.score))
