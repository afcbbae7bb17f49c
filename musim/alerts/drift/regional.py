"""A change that neighbouring stations share is one alert, for the region."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from musim.alerts.alert import Alert, Finding, Topic, figure
from musim.alerts.drift.panel import mean, median
from musim.alerts.drift.steps import recovery
from musim.alerts.drift.sums import Sums
from musim.alerts.drift.watch import (
    VANISHED_SCORE,
    Step,
    Watch,
    clear_steps,
    fault_of,
    has_settled,
    measure,
    neighbour_changes,
    own_change,
    step_of,
)

# The fewest stations, and the least share of the network, that make a region. A judgement.
MIN_STATIONS, MIN_SHARE = 3, 0.05
# How many of a region's stations an alert lists and follows, which bounds its size.
STATIONS_KEPT = 100


def regional_findings(watch: Watch, remembered: Sequence[Alert], at_fault: set[str]) -> Iterator[Finding]:
    """Find the regional rise and the regional fall, if any. Stations with an open alert of their own are left out."""
    steps = [
        step
        for step in clear_steps(watch, watch.own)
        if watch.panel.stations[step.row] not in at_fault and _is_shared(watch, step)
    ]
    needed = max(min(MIN_STATIONS, watch.eligible.sum()), MIN_SHARE * watch.eligible.sum(), 2)
    for direction, word in ((-1, "fall"), (1, "rise")):
        subject = "regional errors" if watch.test == "errors" else f"regional {word}"
        topic = Topic(watch.kind, "", watch.panel.variable.name, subject)
        earlier = [a for a in remembered if a.topic == topic and a.fault.direction == direction]
        last_ended = max((alert.fault.until or alert.resolved for alert in earlier), default="")
        members = [s for s in steps if s.direction == direction and watch.panel.period(s.start) > last_ended]
        if current := next((alert for alert in earlier if alert.is_open), None):
            yield _follow_up(watch, current, members)
        elif len(members) >= needed:
            yield _finding(watch, topic, members)


def _is_shared(watch: Watch, step: Step) -> bool:
    theirs = neighbour_changes(watch, step) / own_change(watch, step)
    return len(theirs) > 0 and bool(median(theirs) >= 0.5 or (theirs >= 0.7).sum() >= max(2, len(theirs) / 3))


def _finding(watch: Watch, topic: Topic, members: list[Step]) -> Finding:
    """A region's finding. Its numbers are the means of the stations' own, since their median start."""
    first, start = (int(np.median([getattr(step, name) for step in members])) for name in ("first", "start"))
    strongest = sorted(members, key=lambda step: -abs(own_change(watch, step)))[:STATIONS_KEPT]
    measured = [measure(watch, Step(step.row, first, start, step.direction)) for step in strongest]
    measured = [own for own in measured if own["months"]] or measured
    numbers = ("observed", "expected", "size", "mae", "mae_before")
    details = {
        **{name: figure(float(np.mean([own[name] for own in measured]))) for name in numbers},
        "months": watch.own.sums.width - start,
        "count": len(members),
    }
    fault = fault_of(watch, Step(strongest[0].row, first, start, strongest[0].direction))
    stations = tuple(watch.panel.stations[step.row] for step in strongest)
    return Finding(topic, "info", details, replace(fault, stations=stations))


def _follow_up(watch: Watch, alert: Alert, members: list[Step]) -> Finding:
    """An open event's finding now. It lasts while its stations' mean is away from the baseline, or until it settles."""
    steps = [step_of(watch, name, alert.fault) for name in alert.fault.stations if name in watch.panel.rows]
    if not steps:
        return alert.as_finding("vanished")
    own, step = watch.own.take([step.row for step in steps]), steps[0]
    centred = own.value - mean(own.value[:, step.first : step.start])[:, None]
    # Stations that share their weather are worth little more than two independent ones.
    sums = Sums(mean(centred, 0)[None], 2 * mean(own.weight, 0)[None], mean(own.persistence)[None])
    if (end := recovery(sums, 0, step.first, step.start, watch.min_size[step.row])) is not None:
        return replace(alert.as_finding(), fault=alert.fault.ended("recovered", watch.panel.period(end)))
    if not step.direction * sums.contrast(0, step.first, step.start, sums.width).score >= VANISHED_SCORE:
        return alert.as_finding("vanished")
    if has_settled(watch, alert):
        return alert.as_finding("settled")
    known = {step.row for step in steps}
    joined = [Step(new.row, step.first, step.start, step.direction) for new in members if new.row not in known]
    return _finding(watch, alert.topic, steps + joined)
