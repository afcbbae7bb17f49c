"""Findings about this origin's forecasts: a model that was lost, and the user's outlook rules."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Finding, Topic, figure
from musim.alerts.evidence import Evidence
from musim.climate.spi import forecast_spi
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import published_outlooks
from musim.distribution import Distribution
from musim.periods import add_months
from musim.settings.alerts import SPI3, OutlookRule
from musim.translations.text import Text, as_data, loads


def fallbacks(evidence: Evidence, alerts: Sequence[Alert]) -> Iterator[Finding]:
    """Find the series whose chosen model failed. One that was not fitted at this origin keeps the alert it has."""
    fits = evidence.fits
    if len(failed := fits[fits["status"].isin(("failed", "defect"))]):
        chosen = set(_rows(evidence.wanted_models, *SERIES_KEY, "model"))
        used = {fit[:2]: fit[2] for fit in _rows(fits[fits["published"]], *SERIES_KEY, "model")}
        for fit in failed.to_dict("records"):
            station, variable, model = fit["station"], fit["variable"], fit["model"]
            if (station, variable, model) in chosen:
                reason = as_data(loads(fit.get("note_text", "")) or fit["note"])
                details = {"wanted": model, "used": used.get((station, variable), ""), "reason": fit["note"]}
                yield Finding(Topic("model_fallback", station, variable), "warning", {**details, "text": reason})
    if waiting := [alert for alert in alerts if alert.kind == "model_fallback" and alert.is_open]:
        tried = set(_rows(fits, *SERIES_KEY))
        yield from (alert.as_finding() for alert in waiting if (alert.station, alert.variable) not in tried)


def outlooks(evidence: Evidence, rules: Sequence[OutlookRule]) -> tuple[list[Finding], list[str]]:
    """The findings of the user's rules, and notes on the rules that have nothing to check."""
    findings: list[Finding] = []
    notes: list[str] = []
    for rule in rules:
        rows = _covered(evidence, rule)
        findings += _met(rows, rule)
        notes += [] if evidence.forecasts.empty else _idle(set(rows["station"].unique()), rule)
    return findings, notes


def _met(rows: pd.DataFrame, rule: OutlookRule) -> Iterator[Finding]:
    """For each series that meets the rule, the month or season in which it is most likely."""
    forecast = Distribution.stored(rows)
    rows = rows.assign(chance=(forecast.chance_under if rule.side == "below" else forecast.chance_over)(rule.limit))
    met = rows[rows["chance"] >= rule.chance].sort_values(["chance", "lead"], ascending=[False, True])
    for row in met.drop_duplicates("station").to_dict("records"):
        details = {
            **({"index": SPI3} if rule.variable == SPI3 else {}),
            "side": rule.side,
            "limit": rule.limit,
            "rule_chance": rule.chance,
            "first": row["first_period"],
            "last": row["last_period"],
            **{name: figure(row[name]) for name in ("chance", "mean", "normal") if np.isfinite(row[name])},
        }
        yield Finding(Topic("outlook", row["station"], row["variable"], rule.label), rule.severity, details)


def _idle(covered: set[str], rule: OutlookRule) -> Iterator[str]:
    """A note where a rule names something that has no forecast, so that a misspelt name does not pass for calm."""
    if lacking := [station for station in rule.stations if station not in covered]:
        yield Text("alerts.idle_at_stations", rule=rule.label, variable=rule.variable, stations=", ".join(lacking))
    elif not covered:
        yield Text("alerts.idle_rule", rule=rule.label, variable=rule.variable)


def _covered(evidence: Evidence, rule: OutlookRule) -> pd.DataFrame:
    """The published forecasts that a rule is about, each with its `first_period` and `last_period`."""
    forecasts, outlooks = evidence.forecasts[evidence.forecasts["published"]], published_outlooks(evidence.outlooks)
    if rule.variable == SPI3:
        rows = forecast_spi(evidence.observations, forecasts, outlooks)
        first = [add_months(period, -2) for period in rows["period"]]
        rows = rows.assign(first_period=first, last_period=rows["period"], mean=rows[SPI3], normal=np.nan)
    elif rule.months == 3:
        rows = outlooks[outlooks["variable"] == rule.variable]
    else:
        rows = forecasts.assign(first_period=forecasts["period"], last_period=forecasts["period"])
        rows = rows[rows["variable"] == rule.variable]
    rows = rows[rows["lead"] <= rule.within]
    return rows[rows["station"].isin(rule.stations)] if rule.stations else rows


def _rows(table: pd.DataFrame, *columns: str) -> list[tuple[Any, ...]]:
    return list(zip(*(table[column].tolist() for column in columns), strict=True))
