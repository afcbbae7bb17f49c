"""Summarise: complete the run's summary, and leave that and the main tables in Prefect."""

import json
import re
from collections.abc import Collection
from typing import Any

import pandas as pd
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact

from musim.alerts.filters import idle_filters
from musim.alerts.wording import message
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import NOT_APPLICABLE
from musim.periods import add_months
from musim.quality.flags import HELD, has_flag
from musim.quality.notes import held_notes
from musim.translations import LANGUAGES
from musim.translations.text import Text, loads
from storage import queries, tables
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.summarise.heartbeat import beat

ARTIFACT_ROWS = 500


@stage
def summarise(run: Run, checked: pd.DataFrame, origin: str) -> None:
    """Complete the run's summary, send the heartbeat, and leave the main tables in Prefect."""
    revisions = queries.standing_revisions(run.store, origin, checked)
    alerts = queries.open_alerts(run.store)
    summary = run.summary
    summary.origin = origin
    summary.alerts = _alert_lines(run, alerts[~alerts["acknowledged"] & ~alerts["muted"]])
    held = _held_lines(checked)
    summary.held = list(held.values())
    summary.warnings += _idle_rules(run, revisions) + _idle_channels(run, checked)
    _describe_fits(run, queries.of_revisions(run.store, tables.FITS, revisions), held)
    if failure := beat(run.settings.schedule.heartbeat_url_env):
        summary.warnings.append(failure)
    get_run_logger().info("%s", summary.text())
    try:
        _leave_artifacts(run, revisions, alerts)
    except Exception as error:  # noqa: BLE001 - the feeds are out, whatever has become of Prefect's server
        summary.warnings.append(Text("summary.no_artifacts", kind=type(error).__name__))


def _alert_lines(run: Run, alerts: pd.DataFrame) -> list[str]:
    names = queries.stations(run.store, set(alerts["station"])).set_index("station")["name"].to_dict()

    def line(row: dict[Any, Any]) -> Text:
        said = {each: message(row, each, run.variables, names.get(row["station"], "")) for each in LANGUAGES}
        return Text("summary.alert", kind=row["kind"], id=row["id"], english=said["en"], indonesian=said["id"])

    return [line(row) for row in alerts.to_dict("records")]


def _idle_channels(run: Run, checked: pd.DataFrame) -> list[str]:
    channels = [channel for channel in run.settings.channels if channel.stations or channel.variables]
    if not channels:
        return []
    stations = queries.stations(run.store, {*checked["station"].unique(), *queries.stations(run.store)["station"]})
    return list(idle_filters(channels, stations, run.variables, set(checked["variable"].unique())))


def _held_lines(checked: pd.DataFrame) -> dict[tuple[str, str], str]:
    """A line for each series with held values, the one with the latest first: that is this month's slip."""
    held = checked[has_flag(checked["flag"], HELD)]
    notes = held_notes(held, in_project=True)
    latest_first = held.sort_values("period", ascending=False, kind="stable")[SERIES_KEY].drop_duplicates()
    return {
        (station, variable): Text(
            "summary.series_note", station=station, variable=variable, note=notes[station, variable]
        )
        for station, variable in latest_first.itertuples(index=False, name=None)
    }


def _idle_rules(run: Run, revisions: pd.DataFrame) -> list[str]:
    series = list(revisions[SERIES_KEY].itertuples(index=False, name=None))
    return [
        Text("summary.idle_rule", number=number)
        for number, rule in enumerate(run.settings.series, start=1)
        if not any(rule.matches(*key) for key in series)
    ]


def _describe_fits(run: Run, fits: pd.DataFrame, held: Collection[tuple[str, str]]) -> None:
    summary, published = run.summary, fits[fits["published"]]
    summary.forecast = len(published)
    skipped = fits[fits["status"].isin(["too_short", "silent"])].sort_values("status", ascending=False, kind="stable")
    summary.skipped = [
        Text("summary.silent" if row["status"] == "silent" else "summary.too_short", **_named(row))
        for row in skipped.to_dict("records")
    ]
    # A model that does not suit a series, as hw-mul does not suit a dry month, is no news.
    for model, rows in fits[(fits["status"] == "failed") & (fits["failure"] != NOT_APPLICABLE)].groupby("model"):
        first = rows.head(1).to_dict("records")[0]
        summary.failed_models.append(Text("summary.failed_model", model=model, count=len(rows), **_named(first)))
    holding = pd.MultiIndex.from_frame(published[SERIES_KEY]).isin(list(held))  # Their notes are listed apart.
    counts = published.loc[(published["note"] != "") & ~holding, "note"].value_counts()
    examples = published.drop_duplicates("note").set_index("note", drop=False).loc[counts.index[:3]]
    summary.notes[:0] = [
        Text("summary.common_note", count=counts[row["note"]], note=_named(row)["note"])
        for row in examples.to_dict("records")
    ]


def _named(fit: dict[Any, Any]) -> dict[str, str]:
    """A fit's series and its note, which is translatable unless an earlier release stored it."""
    return {"station": fit["station"], "variable": fit["variable"], "note": loads(fit["note_text"]) or fit["note"]}


def _leave_artifacts(run: Run, revisions: pd.DataFrame, alerts: pd.DataFrame) -> None:
    # Indented, it is a code block, so nothing in a station's name is taken for markup.
    create_markdown_artifact(re.sub(r"(?m)^", "    ", run.summary.text()), "musim-summary", "The run's summary")
    if not run.summary.changed:
        return
    forecasts = queries.of_revisions(
        run.store, tables.FORECASTS, revisions, "published", period=[add_months(run.summary.origin, 1)]
    )
    record = queries.track_record(run.store, period=[run.summary.origin])
    shown = {
        "forecasts": forecasts[[*SERIES_KEY, "period", "model", "mean", "lo80", "hi80"]],
        "scores": record[[*SERIES_KEY, "period", "kind", "mean", "actual"]],
        "alerts": alerts[["id", "kind", "severity", *SERIES_KEY, "opened", "message"]],
    }
    for name, rows in shown.items():
        records = json.loads(rows.head(ARTIFACT_ROWS).to_json(orient="records", double_precision=3))
        create_table_artifact(records, f"musim-{name}", f"{name.capitalize()}: {len(records)} of {len(rows):,} rows")
