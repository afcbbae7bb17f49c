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

LATEST = "latest"
Gather = Callable[[str], Publication]


@stage
def publish(run: Run, checked: pd.DataFrame, origin: str) -> None:
    """Write the feed to every folder and destination that lacks it."""
    publication_of = cache(lambda wanted: gather(run.project, run.store, checked, wanted))
    is_latest = origin == queries.published_origin(run.store)
    for earlier in _owed(run, tables.OWN_FEED, origin):
        _publish_here(run, publication_of, earlier, [earlier])
    names = [origin, LATEST] if is_latest else [origin]
    faults = _publish_here(run, publication_of, origin, names)
    if len(faults) == len(names):
        raise faults[0]
    for destination in run.settings.destinations:
        for owed in (*_owed(run, destination.name, origin), origin):
            _upload(run, publication_of, destination, owed, latest=is_latest and owed == origin)
    run.store.commit()
    report = run.project.feeds / (LATEST if is_latest else origin) / "report" / "index.html"
    run.summary.report = str(report) if report.exists() else ""


def _publish_here(run: Run, publication_of: Gather, origin: str, names: list[str]) -> list[MusimError]:
    folders = [run.project.feeds / name for name in names]
    due = [folder for folder in folders if _is_behind(run, tables.OWN_FEED, origin) or damaged(folder)]
    faults = _install(run, publication_of(origin), due) if due else []
    _record(run, tables.OWN_FEED, origin, done=not faults)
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


def _upload(run: Run, publication_of: Gather, destination: Destination, origin: str, *, latest: bool) -> None:
    if not _is_behind(run, destination.name, origin):
        return
    try:
        upload(publication_of(origin), destination, run.settings.feeds, run.project.root, latest=latest)
    except MusimError as error:
        run.summary.problems.append(f"Not uploaded, and kept for the next run: {error}")
        _record(run, destination.name, origin, done=False)
    else:
        _record(run, destination.name, origin, done=True)


def _last_result(run: Run) -> int:
    return int(run.store.read(tables.RUNS)["run"].iloc[-1])


def _is_behind(run: Run, target: str, origin: str) -> bool:
    shown = run.store.read(tables.PUBLISHED).set_index(["target", "origin"])["shows"].to_dict()
    return shown.get((target, origin)) != _last_result(run)


def _owed(run: Run, target: str, origin: str) -> list[str]:
    """Earlier origins that a target never got whole: an attempt failed, or the run was killed before it."""
    published, runs = run.store.read(tables.PUBLISHED), run.store.read(tables.RUNS)
    own, live = published[published["target"] == target], runs[(runs["command"] == "run") & (runs["origin"] != "")]
    shown: dict[str, int] = dict(zip(own["origin"], own["shows"], strict=True))
    results: dict[str, int] = dict(zip(live["origin"], live["run"], strict=True))
    since = "" if target == tables.OWN_FEED else min(shown, default=origin)
    return [month for month, last in results.items() if since <= month < origin and shown.get(month, 0) < last]


def _record(run: Run, target: str, origin: str, *, done: bool) -> None:
    row = {"target": target, "origin": origin, "shows": _last_result(run) if done else 0}
    run.store.update(tables.PUBLISHED, pd.DataFrame([row]))
