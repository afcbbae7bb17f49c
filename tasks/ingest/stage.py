"""Ingest: new files and downloads into the store, and the checked monthly values out of it."""

from collections.abc import Mapping

import pandas as pd

from musim.quality.decisions import read_decisions, review, unapplied
from musim.readers.register import read_register
from storage import queries, tables
from tasks.context.prefect_task import retried_stage, stage
from tasks.context.run import Run
from tasks.context.stage_results import Ingested
from tasks.fetch.sources import Fetched
from tasks.ingest.inbox import Listing, list_inbox, read_file
from tasks.ingest.intake import Intake
from tasks.ingest.months import update_months
from tasks.ingest.refusals import Refusals

DECISIONS_FILE = "decisions.csv"


@retried_stage
def scan_inbox(run: Run) -> Listing:
    """List the inbox's files. Retried, because an inbox is often a folder on the office's network."""
    return list_inbox(run.project.inbox)


@stage
def ingest(run: Run, fetched: Mapping[str, Fetched], listing: Listing) -> Ingested:
    """Stage the downloads and the inbox's new files, and check the monthly values."""
    return take_in(run, fetched, listing)


def take_in(run: Run, fetched: Mapping[str, Fetched], listing: Listing) -> Ingested:
    """Do the work of `ingest` without Prefect.

    Downloads arrive before the inbox's files, so that among a run's news the office's own word wins.
    """
    refusals = Refusals()
    intake = Intake(run, refusals)
    for source, result in fetched.items():
        for download in result.downloads:
            intake.take_download(source, download)
        run.store.update(
            tables.FETCHED, pd.DataFrame(result.known.items(), columns=["key", "stamp"]).assign(source=source)
        )
    for file in (*run.settings.indices, *(f"inbox/{name}" for name in listing.indices)):
        intake.take_index(file)
    for name in listing.observations:
        intake.take_file(name)
    run.summary.warnings += [
        f"What was read from {file} earlier is withdrawn, because the same file is now read another way. "
        "If both readings are right, keep a copy in each place."
        for file in intake.arrivals.withdraw_outdated({f"inbox/{name}" for name in listing.observations})
    ]
    run.summary.notes += [f"inbox/{name} is still being copied; the next run takes it." for name in listing.growing]
    _report_conflicts(run, update_months(run, intake.finish(), intake.arrivals))
    _take_register(run, listing, refusals)
    _take_decisions(run, refusals)
    run.summary.problems += [f"Refused: {reason}" for reason in refusals.reasons.values()]
    failed = {source: result.failure for source, result in fetched.items() if result.failure}
    return Ingested(_checked(run), refusals.reasons, failed)


def _take_register(run: Run, listing: Listing, refusals: Refusals) -> None:
    if listing.register:
        file = f"inbox/{listing.register}"
        with refusals.catching(file):
            data = read_file(run.project.root / file, file)
            run.store.replace(tables.STATION_LIST, read_register(data, file))
            run.store.keep(data)


def _take_decisions(run: Run, refusals: Refusals) -> None:
    """Stage what decisions.csv says now. While it cannot be read, what it last said stays in force."""
    path = run.project.root / DECISIONS_FILE
    if not path.exists():
        run.store.replace(tables.DECISIONS, tables.DECISIONS.table.empty())
        return
    with refusals.catching(DECISIONS_FILE):
        data = read_file(path, DECISIONS_FILE)
        run.store.replace(tables.DECISIONS, read_decisions(data, DECISIONS_FILE))
        run.store.keep(data)


def _checked(run: Run) -> pd.DataFrame:
    monthly, decisions = queries.monthly(run.store), run.store.read(tables.DECISIONS).drop(columns="run")
    run.summary.warnings += unapplied(monthly, decisions, run.variables)
    return review(monthly, decisions, run.variables)


def _report_conflicts(run: Run, conflicts: pd.DataFrame) -> None:
    if conflicts.empty:
        return
    files = run.store.read(tables.INPUTS).set_index("arrival")["file"].to_dict()
    for _, group in conflicts.groupby(["kept_arrival", "other_arrival"]):
        first = group.iloc[0]
        kept, other = files[first["kept_arrival"]], files[first["other_arrival"]]
        run.summary.warnings.append(
            f"Conflict: {kept} and {'its earlier version' if other == kept else other} disagree on {len(group):,} "
            f"value(s). {first['station']} {first['variable']} {first['period']} is taken as {first['kept']:g}, "
            f"not {first['other']:g}; the store keeps both."
        )
