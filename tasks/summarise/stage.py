"""Summarise: complete the run's summary, and leave that and the main tables in Prefect."""

import json
import re

import pandas as pd
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact

from musim.columns.base import SERIES_KEY
from musim.periods import add_months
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
    unseen = alerts[~alerts["acknowledged"] & ~alerts["muted"]]
    summary.alerts = [f"{row.kind} [{row.id}]: {row.message}" for row in unseen.itertuples()]
    summary.warnings += _idle_rules(run, revisions)
    _describe_fits(run, queries.of_revisions(run.store, tables.FITS, revisions))
    if failure := beat(run.settings.schedule.heartbeat_url_env):
        summary.warnings.append(failure)
    get_run_logger().info("%s", summary.text())
    try:
        _leave_artifacts(run, revisions, alerts)
    except Exception as error:  # noqa: BLE001 - the feeds are out, whatever has become of Prefect's server
        summary.warnings.append(f"Prefect did not take the run's artifacts ({type(error).__name__}).")


def _idle_rules(run: Run, revisions: pd.DataFrame) -> list[str]:
    series = list(revisions[SERIES_KEY].itertuples(index=False, name=None))
    return [
        f"[[series]] number {number} in musim.toml matches no series. Check its station and variable."
        for number, rule in enumerate(run.settings.series, start=1)
        if not any(rule.matches(*key) for key in series)
    ]


def _describe_fits(run: Run, fits: pd.DataFrame) -> None:
    summary, published = run.summary, fits[fits["published"]]
    summary.forecast = len(published)
    skipped = fits[fits["status"].isin(["too_short", "silent"])].sort_values("status", ascending=False, kind="stable")
    summary.skipped = [
        f"{row.station} {row.variable} is {str(row.status).replace('_', ' ')}: {row.note}"
        for row in skipped.itertuples()
    ]
    for model, rows in fits[fits["status"] == "failed"].groupby("model"):
        first = rows.iloc[0]
        example = f"{first['station']} {first['variable']}: {first['note']}"
        summary.failed_models.append(f"{model} in {len(rows):,} series, such as {example}")
    common = published.loc[published["note"] != "", "note"].value_counts().head(3)
    summary.notes[:0] = [f"{count:,} series: {note}" for note, count in common.items()]


def _leave_artifacts(run: Run, revisions: pd.DataFrame, alerts: pd.DataFrame) -> None:
    # Indented, it is a code block, so nothing in a station's name is taken for markup.
    create_markdown_artifact(re.sub(r"(?m)^", "    ", run.summary.text()), "musim-summary", "The run's summary")
    if not run.summary.changed:
        return
    forecasts = queries.of_revisions(
        run.store, tables.FORECASTS, revisions, "published", period=[add_months(run.summary.origin, 1)]
    )
    record = queries.track_record(run.store)
    shown = {
        "forecasts": forecasts[[*SERIES_KEY, "period", "model", "mean", "lo80", "hi80"]],
        "scores": record.loc[record["period"] == run.summary.origin, [*SERIES_KEY, "period", "kind", "mean", "actual"]],
        "alerts": alerts[["id", "kind", "severity", *SERIES_KEY, "opened", "message"]],
    }
    for name, rows in shown.items():
        records = json.loads(rows.head(ARTIFACT_ROWS).to_json(orient="records", double_precision=3))
        create_table_artifact(records, f"musim-{name}", f"{name.capitalize()}: {len(records)} of {len(rows):,} rows")
