"""The two drift monitors: observations against their frozen baseline, and published forecasts against their record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from musim.alerts.alert import Alert
from musim.alerts.drift import neighbours
from musim.alerts.drift.departures import CLIP, Departures, calibrated, seasonal_departures
from musim.alerts.drift.memory import memory_of
from musim.alerts.drift.panel import Panel, divide, mean, median
from musim.alerts.drift.sizes import harm, is_large, is_worse, min_departure
from musim.alerts.drift.steps import RECENT_MONTHS
from musim.alerts.drift.watch import Watch
from musim.arrays import Floats, Integers, Mask
from musim.settings.alerts import AlertSettings

# The latest months, which never enter a baseline, so that a fault under a year old cannot hide in it.
HELD_OUT_MONTHS = 12
# The fewest observed months (two of each calendar month) and scored forecasts (one of each) that can be watched.
MIN_HISTORY, MIN_SCORED = 24, 12
# The longest baseline. Amounts are noisier and have no trend, so theirs is longer. Judgements.
BASELINE_MONTHS, AMOUNT_BASELINE_MONTHS = 108, 180
# What multiplies the threshold for a fall in an amount, since a faulty gauge nearly always catches too little.
# Chosen on the simulated networks of benchmarks/drift.py.
FALL_IN_AMOUNT = 0.84
# A station has close neighbours if at least this many leave at most this share of its variance unexplained. Its step
# is then measured against them. Judgements.
CLOSE_STATIONS, CLOSE_VARIANCE = 3, 0.64
# The cube root of the least share of its usual amount that neighbours can imply for a month. A judgement.
DRIEST = 0.3
# The smallest bias, and the smallest growth in the errors' size, in standard deviations of the errors. Judgements.
MIN_BIAS, MIN_ERROR_GROWTH = 1.0, 0.8
# The fastest rise, in °C a month, that is taken for warming: 0.4 °C a decade, about twice the global rate.
MAX_WARMING = 0.4 / 120


def level_watch(panel: Panel, places: pd.DataFrame, alerts: Sequence[Alert], settings: AlertSettings) -> Watch:
    """The test of observations against a baseline that leaves out the last year and all since an open alert began."""
    memory, amount = memory_of(panel, alerts, "level_shift"), panel.variable.is_amount
    values, width = panel.layers["value"], panel.shape[1]
    trusted = np.where(memory.faulty, np.nan, values)
    history = np.isfinite(trusted) & ~memory.under_alert & (np.arange(width) < width - HELD_OUT_MONTHS)
    warming = _warming(np.where(history, trusted, np.nan)) if panel.variable.unit == "°C" else np.zeros(width)
    own, season = seasonal_departures(trusted - warming, history, amount)
    season = season + warming
    sound = replace(own, value=np.where(memory.under_alert, np.nan, own.value))
    others = neighbours.choose(neighbours.candidates(panel.stations, places, settings.neighbour_km), own, history)
    weather = neighbours.shared_weather(own, sound, others, history)
    # A month in which the neighbours had next to no rain says as little about a gauge as the dry season does.
    weight = own.weight * np.clip(1 + weather, DRIEST, 1) ** 2 if amount else own.weight
    tested = calibrated(own.value - weather, weight, history)
    close = _is_close(own, tested, others, history)
    weather[~close] = 0
    with_weather = season * np.maximum(1 + weather, DRIEST) ** 3 if amount else season + weather
    region = Watch(
        kind="level_shift",
        test="level",
        panel=panel,
        values=values,
        expected=partial(rebased, trusted, season, amount),
        own=own,
        sound=sound,
        tested=own,
        neighbours=others,
        first=np.maximum(memory.first, width - RECENT_MONTHS - (AMOUNT_BASELINE_MONTHS if amount else BASELINE_MONTHS)),
        eligible=history.sum(axis=1) >= MIN_HISTORY,
        thresholds=(settings.shift_threshold * (FALL_IN_AMOUNT if amount else 1), settings.shift_threshold),
        min_size=min_departure(panel, own, settings, close=False),
        matters=partial(is_large, panel.variable, settings),
    )
    return replace(
        region,
        expected=partial(rebased, trusted, with_weather, amount),
        tested=tested,
        min_size=np.where(close, min_departure(panel, own, settings, close=True), region.min_size),
        severity=partial(harm, panel.variable, settings),
        close=frozenset(np.flatnonzero(close).tolist()),
        region=region,
    )


def _is_close(own: Departures, tested: Departures, others: Integers, history: Mask) -> Mask:
    """Which stations their neighbours explain well.

    The neighbours were chosen and weighted on these same months, which flatters a short record. Akaike's final
    prediction error corrects for that, counting a parameter for each neighbour.
    """
    months, count = history.sum(axis=1), (others != neighbours.NOBODY).sum(axis=1)
    unexplained = divide(mean(own.weight), mean(tested.weight)) * divide(months + count, months - count)
    close: Mask = (unexplained <= CLOSE_VARIANCE) & (count >= CLOSE_STATIONS)
    return close


def rebased(values: Floats, usual: Floats, amount: bool, row: int, first: int, start: int) -> Floats:
    """A row's usual values, moved to the level that it had from column `first` up to `start`."""
    known = np.isfinite(values[row] - usual[row])[first:start]
    observed, expected = mean(values[row, first:start][known]), mean(usual[row, first:start][known])
    baseline: Floats = usual[row] * divide(observed, expected) if amount else usual[row] + observed - expected
    return baseline


def accuracy_watches(
    panel: Panel, places: pd.DataFrame, alerts: Sequence[Alert], settings: AlertSettings
) -> Iterator[Watch]:
    """The two tests of forecasts: bias is a step in the errors' normal scores, and worsening a step in their size.

    A score is the error measured by the forecast's own distribution, so a wet month's large error is no news.
    """
    memory = memory_of(panel, alerts, "accuracy_drift")
    scores = ndtri(np.clip(np.where(memory.faulty, np.nan, panel.layers["pit"]), ndtr(-CLIP), ndtr(CLIP)))
    known = np.isfinite(scores)
    history = known & ~memory.under_alert & (np.cumsum(known[:, ::-1], axis=1)[:, ::-1] > HELD_OUT_MONTHS)
    bias = _error_departures(scores, history)
    others = neighbours.choose(neighbours.candidates(panel.stations, places, settings.neighbour_km), bias, known)
    scale = 1 / np.sqrt(mean(bias.weight))
    size = Departures(np.abs(scores), bias.weight / (1 - 2 / np.pi), bias.persistence / 2)
    threshold = settings.drift_threshold
    for test, own, thresholds, least, matters in (
        ("bias", bias, (threshold, threshold), MIN_BIAS, is_large),
        ("errors", size, (np.inf, threshold), MIN_ERROR_GROWTH, is_worse),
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


def _error_departures(scores: Floats, history: Mask) -> Departures:
    """The normal scores as departures. A short record's variance and persistence lean on a sound forecast's."""
    past = np.where(history, scores, np.nan)
    squares, count = np.nansum(past**2, axis=1), history.sum(axis=1)
    variance = (squares + MIN_SCORED) / (count + MIN_SCORED)
    persistence = (np.nansum(past[:, 1:] * past[:, :-1], axis=1) + 0.2 * MIN_HISTORY) / (squares + MIN_HISTORY)
    return Departures(scores, np.where(np.isfinite(scores), 1 / variance[:, None], np.nan), persistence.clip(0.1, 0.7))
