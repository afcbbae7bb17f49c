"""The two drift monitors: observations against their frozen baseline, and published forecasts against their record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from musim.alerts.alert import Alert, Details
from musim.alerts.drift import neighbours
from musim.alerts.drift.departures import CLIP, Departures, seasonal_departures
from musim.alerts.drift.panel import Panel, divide, mean, median
from musim.alerts.drift.steps import RECENT_MONTHS
from musim.alerts.drift.watch import Watch
from musim.arrays import Floats, Integers, Mask
from musim.periods import add_months
from musim.settings.alerts import AlertSettings
from musim.severity import Severity
from musim.variables import Variable

# The latest months, which never enter a baseline, so that a fault under a year old cannot hide in it.
HELD_OUT_MONTHS = 12
# The fewest observed months (two of each calendar month) and scored forecasts (one of each) that can be watched.
MIN_HISTORY, MIN_SCORED = 24, 12
# The longest baseline. Amounts are noisier and have no trend, so theirs is longer. Judgements.
BASELINE_MONTHS, AMOUNT_BASELINE_MONTHS = 108, 180
# The smallest step worth a visit, unless `min_shift` says otherwise. Judgements.
MIN_SHIFT_BY_UNIT = {"°C": 0.6, "%": 3.0}
# A step is critical from this many times the smallest one worth a visit: 1.5 °C. An amount is critical once it is
# halved or doubled, or twice that where no neighbour can rule out a drought or a flood. Judgements.
CRITICAL_SHIFTS, CRITICAL_FACTOR, CRITICAL_FACTOR_ALONE = 2.5, 2.0, 4.0
# What multiplies the threshold for a fall in an amount, since a faulty gauge nearly always catches too little.
# Chosen on the simulated networks of benchmarks/drift.py.
FALL_IN_AMOUNT = 0.84
# The smallest bias, and the smallest growth in the errors' size, in standard deviations of the errors. Judgements.
MIN_BIAS, MIN_ERROR_GROWTH = 1.0, 0.8
# How long forecasts are excused after a fault in their observations has ended. A judgement.
RELEARNING_MONTHS = 12
# The fastest rise, in °C a month, that is taken for warming: 0.4 °C a decade, about twice the global rate.
MAX_WARMING = 0.4 / 120


@dataclass(frozen=True, eq=False)
class Memory:
    """What earlier alerts say: which months were `faulty`, are `under_alert`, or precede a new baseline."""

    faulty: Mask
    under_alert: Mask
    first: Integers


def level_watch(panel: Panel, places: pd.DataFrame, alerts: Sequence[Alert], settings: AlertSettings) -> Watch:
    """The test of observations against a baseline that leaves out the last year and all since an open alert began."""
    memory, amount = _memory(panel, alerts, "level_shift"), panel.variable.is_amount
    values, width = panel.layers["value"], panel.shape[1]
    trusted = np.where(memory.faulty, np.nan, values)
    history = np.isfinite(trusted) & ~memory.under_alert & (np.arange(width) < width - HELD_OUT_MONTHS)
    warming = _warming(np.where(history, trusted, np.nan)) if panel.variable.unit == "°C" else np.zeros(width)
    own, season = seasonal_departures(trusted - warming, history, amount)
    season = season + warming
    sound = replace(own, value=np.where(memory.under_alert, np.nan, own.value))
    others = neighbours.choose(neighbours.candidates(panel.stations, places, settings.neighbour_km), own, history)

    def expected(row: int, first: int, start: int) -> Floats:
        known = np.isfinite(trusted[row] - season[row])[first:start]
        observed, usual = mean(trusted[row, first:start][known]), mean(season[row, first:start][known])
        baseline: Floats = season[row] * divide(observed, usual) if amount else season[row] + observed - usual
        return baseline

    return Watch(
        kind="level_shift",
        test="level",
        panel=panel,
        values=values,
        expected=expected,
        own=own,
        sound=sound,
        tested=neighbours.without_shared(own, sound, others, history),
        neighbours=others,
        first=np.maximum(memory.first, width - RECENT_MONTHS - (AMOUNT_BASELINE_MONTHS if amount else BASELINE_MONTHS)),
        eligible=history.sum(axis=1) >= MIN_HISTORY,
        thresholds=(settings.shift_threshold * (FALL_IN_AMOUNT if amount else 1), settings.shift_threshold),
        min_size=_min_departure(panel, own, settings),
        matters=partial(_is_large, panel.variable, settings),
        severity=partial(_harm, panel.variable, settings),
    )


def accuracy_watches(
    panel: Panel, places: pd.DataFrame, alerts: Sequence[Alert], settings: AlertSettings
) -> Iterator[Watch]:
    """The two tests of forecasts: bias is a step in the errors' normal scores, and worsening a step in their size.

    A score is the error measured by the forecast's own distribution, so a wet month's large error is no news.
    """
    memory = _memory(panel, alerts, "accuracy_drift")
    scores = ndtri(np.clip(np.where(memory.faulty, np.nan, panel.layers["pit"]), ndtr(-CLIP), ndtr(CLIP)))
    known = np.isfinite(scores)
    history = known & ~memory.under_alert & (np.cumsum(known[:, ::-1], axis=1)[:, ::-1] > HELD_OUT_MONTHS)
    bias = _error_departures(scores, history)
    others = neighbours.choose(neighbours.candidates(panel.stations, places, settings.neighbour_km), bias, known)
    scale = 1 / np.sqrt(mean(bias.weight))
    size = Departures(np.abs(scores), bias.weight / (1 - 2 / np.pi), bias.persistence / 2)
    threshold = settings.drift_threshold
    for test, own, thresholds, least, matters in (
        ("bias", bias, (threshold, threshold), MIN_BIAS, _is_large),
        ("errors", size, (np.inf, threshold), MIN_ERROR_GROWTH, _is_worse),
    ):
        yield Watch(
            kind="accuracy_drift",
            test=test,
            panel=panel,
            values=panel.layers["actual"],
            expected=lambda row, *_: panel.layers["mean"][row],
            own=own,
            sound=replace(own, value=np.where(memory.under_alert, np.nan, own.value)),
            tested=own,
            neighbours=others,
            first=memory.first,
            eligible=known.sum(axis=1) >= MIN_SCORED,
            thresholds=thresholds,
            min_size=least * scale,
            matters=partial(matters, panel.variable, settings),
        )


def _warming(history: Floats) -> Floats:
    """The network's trend in each column, if it is a rise that the climate could explain."""
    lag = 12 * max(history.shape[1] // 24, 1)
    slope = median(mean(history[:, lag:] - history[:, :-lag])) / lag
    trend: Floats = np.clip(np.nan_to_num(slope), 0, MAX_WARMING) * np.arange(history.shape[1])
    return trend


def _is_large(variable: Variable, settings: AlertSettings, direction: int, details: Details) -> bool:
    """Whether the observations are far enough from what was expected, and on the side that the step is."""
    size = direction * details["size"]
    if variable.is_amount and size < settings.min_change * max(details["observed"], details["expected"]):
        return False
    return bool(size >= _min_shift(variable, settings))


def _harm(variable: Variable, settings: AlertSettings, details: Details) -> Severity:
    """Grade a station's step by its size, less what its neighbours share of it.

    One that has shrunk under the smallest worth a visit is only information. With no such size known, none is critical.
    """
    theirs, least = details.get("neighbour_change", 0), _min_shift(variable, settings)
    if variable.is_amount:
        own = max(details["observed"], 1e-12) / max(details["expected"], 1e-12)
        factor = min(max(ratio, 1 / ratio) for ratio in (own, own / max(1 + theirs, 1e-12)))
        is_critical = factor >= (CRITICAL_FACTOR if details["neighbours"] else CRITICAL_FACTOR_ALONE)
    else:
        size = min(abs(details["size"]), abs(details["size"] - theirs))
        is_critical = bool(least) and size >= CRITICAL_SHIFTS * least
    return "info" if abs(details["size"]) < least else "critical" if is_critical else "warning"


def _is_worse(variable: Variable, settings: AlertSettings, direction: int, details: Details) -> bool:
    """Whether errors have doubled, for half a year, and to a size that anyone would mind."""
    least = max(2 * details["mae_before"], details["mae_before"] + _min_shift(variable, settings))
    return bool(details["months"] >= 6 and details["mae"] >= least)


def _min_shift(variable: Variable, settings: AlertSettings) -> float:
    """The smallest change worth a visit, in the variable's unit; 0 where nobody has said."""
    return settings.min_shift.get(variable.name, MIN_SHIFT_BY_UNIT.get(variable.unit, 0))


def _min_departure(panel: Panel, own: Departures, settings: AlertSettings) -> Floats:
    if panel.variable.is_amount:
        return np.full(panel.shape[0], 1 - np.cbrt(1 - settings.min_change))
    least = _min_shift(panel.variable, settings)
    return np.full(panel.shape[0], least) if least else 1 / np.sqrt(mean(own.weight))


def _error_departures(scores: Floats, history: Mask) -> Departures:
    """The normal scores as departures. A short record's variance and persistence lean on a sound forecast's."""
    past = np.where(history, scores, np.nan)
    squares, count = np.nansum(past**2, axis=1), history.sum(axis=1)
    variance = (squares + MIN_SCORED) / (count + MIN_SCORED)
    persistence = (np.nansum(past[:, 1:] * past[:, :-1], axis=1) + 0.2 * MIN_HISTORY) / (squares + MIN_HISTORY)
    return Departures(scores, np.where(np.isfinite(scores), 1 / variance[:, None], np.nan), persistence.clip(0.1, 0.7))


def _memory(panel: Panel, alerts: Sequence[Alert], kind: str) -> Memory:
    """What the alerts say of each month. Forecasts need a while to unlearn a fault, or to learn an accepted change."""
    memory = Memory(np.zeros(panel.shape, bool), np.zeros(panel.shape, bool), np.zeros(panel.shape[0], np.int64))
    for alert in alerts:
        if alert.station not in panel.rows:
            continue
        row, start = panel.rows[alert.station], panel.column(alert.since)
        if alert.is_open:
            memory.under_alert[row, panel.column(alert.fault.first_since or alert.since) :] |= alert.kind == kind
        elif alert.accepted or (alert.fault.ending == "settled" and kind in (alert.kind, "accuracy_drift")):
            restart = start if kind == "level_shift" else panel.column(alert.resolved)
            memory.first[row] = min(max(memory.first[row], restart), panel.shape[1] - 1)
        elif alert.fault.ending == "recovered" and kind in (alert.kind, "accuracy_drift"):
            lag = 0 if alert.kind == kind else RELEARNING_MONTHS
            memory.faulty[row, start : panel.column(add_months(alert.fault.until, lag))] = True
    return memory
