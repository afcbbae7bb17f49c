"""A source of guidance whose bias has changed, as happens when its model is replaced."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Details, Finding, Topic
from musim.alerts.drift.departures import Departures, calibrated, seasonal_departures
from musim.alerts.drift.memory import memory_of
from musim.alerts.drift.monitors import HELD_OUT_MONTHS, MIN_HISTORY, rebased
from musim.alerts.drift.neighbours import NOBODY
from musim.alerts.drift.panel import Panel, divide, mean, panels
from musim.alerts.drift.sizes import min_shift
from musim.alerts.drift.watch import Path, Watch, path, station_findings
from musim.alerts.evidence import Evidence
from musim.arrays import Floats, Mask
from musim.columns.base import SERIES_KEY
from musim.guidance import as_forecasts
from musim.periods import add_months, month_numbers
from musim.settings.alerts import AlertSettings
from musim.variables import Variable, Variables

# How many years of a source's errors are read, which bounds the cost.
GUIDANCE_YEARS = 15
# The smallest change of bias that matters: as a share of an amount, and in standard deviations. Judgements.
MIN_CHANGE, MIN_DEVIATIONS = 0.15, 0.5
_GIVEN = ["model", *SERIES_KEY, "period", "kind", "mean"]


def guidance_findings(
    evidence: Evidence, remembered: Sequence[Alert], settings: AlertSettings
) -> Iterator[tuple[Finding, Path]]:
    """One finding at most for each source and variable, with the months behind it."""
    for model, rows in _pairs(evidence).groupby("model"):
        every, source = np.ones(len(rows), dtype=bool), str(model)
        for panel in panels(rows, ["mean", "value"], every, evidence.origin, GUIDANCE_YEARS, evidence.variables):
            topic = Topic("accuracy_drift", "", panel.variable.name, source)
            # The source is watched as if it were one station, whose observations had shifted.
            alerts = [replace(a, kind="level_shift", station=source) for a in remembered if a.topic == topic]
            watch = _watch(panel, source, alerts, settings)
            for finding in station_findings(watch, [alert for alert in alerts if alert.is_open]):
                yield replace(finding, topic=topic), path(watch, source, finding.fault)


def _pairs(evidence: Evidence) -> pd.DataFrame:
    """Each source's forecasts at its shortest lead, as `mean`, beside the observed `value`.

    A source that forecasts no single months is watched by its three-month periods, each dated by its last month.
    """
    rows, observed = evidence.guidance, evidence.observations
    rows = rows[rows["period"].between(add_months(evidence.origin, 1 - 12 * GUIDANCE_YEARS), evidence.origin)]
    if rows.empty:
        return pd.DataFrame({"model": []})
    rows = rows.assign(lead=month_numbers(rows["period"]) - month_numbers(rows["origin"]))
    for name in ("months", "lead"):
        rows = rows[rows[name] == rows.groupby(["source", "variable"])[name].transform("min")]
    months, seasons = as_forecasts(rows.drop(columns="lead"), observed, evidence.variables)
    actuals = observed.loc[
        observed["usable"] & observed["variable"].isin(rows["variable"].unique()), [*SERIES_KEY, "period", "value"]
    ]
    pairs = months[_GIVEN].merge(actuals)
    if len(seasons):
        seasons = seasons.assign(period=seasons["last_period"])[_GIVEN]
        pairs = pd.concat([pairs, seasons.merge(_three_months(actuals, evidence.variables))])
    return pairs.sort_values("kind", kind="stable").drop_duplicates(_GIVEN[:4], keep="last")  # the issued one, if any


def _three_months(actuals: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """The total, or the mean, of each three months that were all observed, dated by the last."""
    rows = actuals.sort_values([*SERIES_KEY, "period"]).assign(month=lambda rows: month_numbers(rows["period"]))
    series = rows.groupby(SERIES_KEY)
    total = rows["value"] + series["value"].shift(1) + series["value"].shift(2)
    adds_up = rows["variable"].isin([variable.name for variable in variables if variable.aggregation == "sum"])
    return rows.assign(value=total.where(adds_up, total / 3))[rows["month"] - series["month"].shift(2) == 2]


def _watch(stations: Panel, source: str, alerts: Sequence[Alert], settings: AlertSettings) -> Watch:
    """The test for a step in the source's errors, over all its stations, against its usual errors in each season.

    Its own values must have stepped too. Errors alone would also move with a wet year that it did not foresee, or
    with a faulty gauge.
    """
    variable, width, amount = stations.variable, stations.shape[1], stations.variable.is_amount
    panel = Panel(variable, [source], stations.first, {"mean": mean(stations.layers["mean"], 0)[None]})
    memory = memory_of(panel, alerts, "level_shift")
    given, actual = (
        np.cbrt(layer) if amount else layer for layer in (stations.layers["mean"], stations.layers["value"])
    )
    given = np.where(memory.faulty, np.nan, given)
    history = np.isfinite(given) & ~memory.under_alert & (np.arange(width) < width - HELD_OUT_MONTHS)
    errors, usual_error = seasonal_departures(given - actual, history, amount=False)
    own = _network_mean(seasonal_departures(given, history, amount=False)[0], history)
    usual = mean(np.maximum(actual + usual_error, 0) ** 3 if amount else actual + usual_error, 0)[None]
    tested = _network_mean(errors, history)
    return Watch(
        kind="accuracy_drift",
        test="guidance",
        panel=panel,
        values=panel.layers["mean"],
        expected=partial(rebased, panel.layers["mean"], usual, amount),
        own=own,
        sound=own,
        tested=tested,
        neighbours=np.full((1, 1), NOBODY),
        first=memory.first,
        eligible=history.any(axis=0, keepdims=True).sum(axis=1) >= MIN_HISTORY,
        thresholds=(settings.shift_threshold, settings.shift_threshold),
        min_size=MIN_DEVIATIONS / np.sqrt(mean(tested.weight)),
        matters=partial(_matters, variable, settings),
    )


def _network_mean(departures: Departures, history: Mask) -> Departures:
    """The stations' mean as one row. They share their weather, so its variance is measured, not derived."""
    value: Floats = mean(departures.value, 0)[None]
    weight = divide(1, mean(divide(1, departures.weight), 0))[None]
    return calibrated(value, weight, history.sum(axis=0, keepdims=True) > 0)


def _matters(variable: Variable, settings: AlertSettings, direction: int, details: Details) -> bool:
    least = MIN_CHANGE * details["expected"] if variable.is_amount else min_shift(variable, settings)
    return bool(direction * details["size"] >= least)
