"""Findings about this origin's forecasts: a model that was lost, and the user's outlook rules."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from musim.alerts.alert import Alert, Finding, Topic, figure
from musim.alerts.evidence import Evidence
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import published_outlooks
from musim.distribution import Distribution
from musim.settings.alerts import OutlookRule


def fallbacks(evidence: Evidence, alerts: Sequence[Alert]) -> Iterator[Finding]:
    """Find the series whose chosen model failed. One that was not fitted at this origin keeps the alert it has."""
    fits, wanted = (_rows(table, *SERIES_KEY, "model") for table in (evidence.fits, evidence.wanted_models))
    outcomes, chosen = _rows(evidence.fits, "status", "published", "note"), set(wanted)
    used = {fit[:2]: fit[2] for fit, (_, published, _) in zip(fits, outcomes, strict=True) if published}
    for (station, variable, model), (status, _, note) in zip(fits, outcomes, strict=True):
        if status == "failed" and (station, variable, model) in chosen:
            details = {"wanted": model, "used": used.get((station, variable), ""), "reason": note}
            yield Finding(Topic("model_fallback", station, variable), "warning", details)
    tried = {fit[:2] for fit in fits}
    for alert in alerts:
        if alert.kind == "model_fallback" and alert.is_open and (alert.station, alert.variable) not in tried:
            yield alert.as_finding()


def outlooks(evidence: Evidence, rule: OutlookRule) -> Iterator[Finding]:
    """For each series that meets the rule, the month or season in which it is most likely."""
    rows = _covered(evidence, rule)
    forecast = Distribution.stored(rows)
    rows = rows.assign(chance=(forecast.chance_under if rule.side == "below" else forecast.chance_over)(rule.limit))
    met = rows[rows["chance"] >= rule.chance].sort_values(["chance", "lead"], ascending=[False, True])
    for row in met.drop_duplicates("station").to_dict("records"):
        details = {
            "side": rule.side,
            "limit": rule.limit,
            "rule_chance": rule.chance,
            "first": row["first_period"],
            "last": row["last_period"],
            **{name: figure(row[name]) for name in ("chance", "mean", "normal") if np.isfinite(row[name])},
        }
        yield Finding(Topic("outlook", row["station"], rule.variable, rule.label), rule.severity, details)


def idle_rule(evidence: Evidence, rule: OutlookRule) -> Iterator[str]:
    """A note where a rule names something that has no forecast, so that a misspelt name does not pass for calm."""
    if evidence.forecasts.empty:
        return
    covered = set(_covered(evidence, rule)["station"])
    if lacking := [station for station in rule.stations if station not in covered]:
        yield f"Outlook rule '{rule.label}' has no {rule.variable} forecast to check for {', '.join(lacking)}"
    elif not covered:
        yield f"Outlook rule '{rule.label}' has no {rule.variable} forecast to check"


def _covered(evidence: Evidence, rule: OutlookRule) -> pd.DataFrame:
    rows = published_outlooks(evidence.outlooks) if rule.months == 3 else evidence.forecasts
    rows = rows[(rows["variable"] == rule.variable) & (rows["lead"] <= rule.within)]
    if rule.months == 1:
        rows = rows.assign(first_period=rows["period"], last_period=rows["period"])[rows["published"]]
    return rows[rows["station"].isin(rule.stations)] if rule.stations else rows


def _rows(table: pd.DataFrame, *columns: str) -> list[tuple[Any, ...]]:
    return list(zip(*(table[column].tolist() for column in columns), strict=True))
