"""Publish: bring each feed folder and destination up to the store's last run.

The store records what each one shows, so whatever a failure leaves undone, the next run does.
"""

import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from musim.errors import MusimError, MusimWarning
from musim.reports.feeds import damaged, install_feed, write_feed
from musim.reports.feeds.thinning import thin_feed
from musim.reports.publication import Publication
from musim.settings.feeds import Destination
from musim.translations.text import Text
from storage import queries, tables
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.publish.destinations import upload
from tasks.publish.gathering import gather
from tasks.publish.ledger import Ledger
from tasks.publish.office_files import read_office_files

LATEST = "latest"
Gather = Callable[[str], Publication]


@stage
def publish(run: Run, checked: pd.DataFrame, origin: str) -> None:
    """Write the feed to every folder and destination that lacks it."""
    publication_of = _gathering(run, checked)
    ledger = Ledger(run.store)
    _, unreadable = read_office_files(run.project)
    run.summary.problems += [fault.text for fault in unreadable]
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
    _thin_past_feeds(run, origin)
    bulletin = run.project.feeds / (LATEST if is_latest else origin) / "report" / "index.html"
    run.summary.report = str(bulletin) if bulletin.exists() else ""


def _gathering(run: Run, checked: pd.DataFrame) -> Gather:
    """What gives an origin's publication. Only the last one is kept, since each is large."""
    kept: dict[str, Publication] = {}

    def publication_of(origin: str) -> Publication:
        if origin not in kept:
            kept.clear()
            kept[origin] = gather(run.project, run.store, checked, origin)
        return kept[origin]

    return publication_of


def _thin_past_feeds(run: Run, origin: str) -> None:
    """Delete the bulky tables of all but the newest past feeds, though never of the one just asked for."""
    if (keep := run.settings.feeds.keep_bulky) is None:
        return
    latest = queries.published_origin(run.store)
    months = run.project.feeds.glob("[0-9][0-9][0-9][0-9]-[0-9][0-9]")
    past = sorted((folder for folder in months if folder.name < latest), reverse=True)
    for folder in past[keep:]:
        try:
            if folder.name != origin:
                thin_feed(folder)
        except MusimError as error:
            run.summary.warnings.append(error.text)


def _publish_here(run: Run, ledger: Ledger, publication_of: Gather, origin: str, names: list[str]) -> list[MusimError]:
    folders = [run.project.feeds / name for name in names]
    due = [folder for folder in folders if ledger.is_behind(tables.OWN_FEED, origin) or damaged(folder)]
    faults = _install(run, publication_of(origin), due) if due else []
    ledger.record(tables.OWN_FEED, origin, done=not faults)
    run.summary.problems += [Text("feeds.not_published", fault=fault) for fault in faults]
    return faults


def _install(run: Run, publication: Publication, folders: list[Path]) -> list[MusimError]:
    scratch = run.project.scratch / "feed"
    if scratch.exists():
        shutil.rmtree(scratch)
    scratch.mkdir(parents=True)
    faults = []
    try:
        with _noting_warnings(run, run.summary.problems):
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
        with _noting_warnings(run, run.summary.warnings):
            upload(publication_of(origin), destination, run.settings.feeds, run.project.root, latest=latest)
    except MusimError as error:
        run.summary.problems.append(Text("feeds.not_uploaded", fault=error))
        ledger.record(destination.name, origin, done=False)
    else:
        ledger.record(destination.name, origin, done=True)


@contextmanager
def _noting_warnings(run: Run, lines: list[str]) -> Iterator[None]:
    """Add Musim's own warnings to those lines of the summary, each once: nobody watches a run's terminal."""
    show = warnings.showwarning

    def note(message: Warning | str, *where: Any, **more: Any) -> None:
        if not isinstance(message, MusimWarning):
            show(message, *where, **more)
        elif message.args[0] not in (*run.summary.problems, *run.summary.warnings):
            lines.append(message.args[0])

    with warnings.catch_warnings():
        warnings.simplefilter("always", MusimWarning)
        warnings.showwarning = note
        yield
