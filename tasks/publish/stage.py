"""Publish: bring each feed folder and destination up to the store's last run.

The store records what each one shows, so whatever a failure leaves undone, the next run does.
"""

import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

import pandas as pd

from musim.errors import MusimError
from musim.reports.feeds import damaged, install_feed, write_feed
from musim.reports.publication import Publication
from musim.settings.feeds import Destination
from storage import queries, tables
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.publish.destinations import upload
from tasks.publish.gathering import gather
from tasks.publish.ledger import Ledger

LATEST = "latest"
Gather = Callable[[str], Publication]


@stage
def publish(run: Run, checked: pd.DataFrame, origin: str) -> None:
    """Write the feed to every folder and destination that lacks it."""
    publication_of = cache(lambda wanted: gather(run.project, run.store, checked, wanted))
    ledger = Ledger(run.store)
    is_latest = origin == queries.published_origin(run.store)
    for earlier in ledger.owed(tables.OWN_FEED, origin):
        _publish_here(run, ledger, publication_of, earlier, [earlier])
    names = [origin, LATEST] if is_latest else [origin]
    faults = _publish_here(run, ledger, publication_of, origin, names)
    if len(faults) == len(names):
        raise faults[0]
    for destination in run.settings.destinations:
        for owed in (*ledger.owed(destination.name, origin), origin):
            _upload(run, ledger, publication_of, destination, owed, latest=is_latest and owed == origin)
    ledger.commit()
    bulletin = run.project.feeds / (LATEST if is_latest else origin) / "report" / "index.html"
    run.summary.report = str(bulletin) if bulletin.exists() else ""


def _publish_here(run: Run, ledger: Ledger, publication_of: Gather, origin: str, names: list[str]) -> list[MusimError]:
    folders = [run.project.feeds / name for name in names]
    due = [folder for folder in folders if ledger.is_behind(tables.OWN_FEED, origin) or damaged(folder)]
    faults = _install(run, publication_of(origin), due) if due else []
    ledger.record(tables.OWN_FEED, origin, done=not faults)
    run.summary.problems += [f"Not published: {fault}" for fault in faults]
    return faults


def _install(run: Run, publication: Publication, folders: list[Path]) -> list[MusimError]:
    scratch = run.project.scratch / "feed"
    if scratch.exists():
        shutil.rmtree(scratch)
    scratch.mkdir(parents=True)
    faults = []
    try:
        write_feed(publication, scratch, run.settings.feeds)
        for folder in folders:
            try:
                install_feed(scratch, folder)
            except MusimError as error:
                faults.append(error)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # If this fails, the next run's start says so.
    return faults


def _upload(
    run: Run, ledger: Ledger, publication_of: Gather, destination: Destination, origin: str, *, latest: bool
) -> None:
    if not ledger.is_behind(destination.name, origin):
        return
    try:
        upload(publication_of(origin), destination, run.settings.feeds, run.project.root, latest=latest)
    except MusimError as error:
        run.summary.problems.append(f"Not uploaded, and kept for the next run: {error}")
        ledger.record(destination.name, origin, done=False)
    else:
        ledger.record(destination.name, origin, done=True)
