"""Seeing the arrivals, taking one back, and restoring it."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pandas as pd

from musim.errors import SettingError
from storage import queries
from storage.arrivals import INBOX, Arrival, Arrivals
from storage.store import Store
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.ingest.months import Months
from tasks.ingest.staging import rebuild_indices


@dataclass(frozen=True)
class Withdrawal:
    """The arrival that was meant, those whose state `changed`, and its file's `earlier` versions that still stand.

    The counts are of monthly values that have gone, that have come back, and that are now another.
    """

    meant: Arrival
    changed: list[Arrival]
    earlier: list[Arrival]
    gone: int = 0
    back: int = 0
    other: int = 0


def list_arrivals(project: Project) -> pd.DataFrame:
    """ARRIVALS, from the store alone and without taking its lock."""
    store = Store(project.store)
    return queries.arrivals(store, queries.reviewed(store, project.settings))


def withdraw(project: Project, which: str, *, undo: bool = False, every_version: bool = False) -> Withdrawal:
    """Take back an arrival, given by its number or its path, or restore it. The next run follows."""
    with holding(project) as run:
        arrivals = Arrivals(run.store)
        meant = _find(arrivals, project, which)
        versions = [*arrivals.earlier_versions(meant), meant]
        if undo and not which.isdecimal():
            meant = next((each for each in reversed(versions) if each.withdrawn), meant)
        changed = [each for each in (versions if every_version else [meant]) if each.withdrawn == undo]
        for arrival in changed:
            arrival.withdrawn = not undo
        earlier = [each for each in arrivals.earlier_versions(meant) if each.stands]
        if not changed:
            return Withdrawal(meant, changed, earlier)
        differences, _ = Months(run, arrivals, queries.register(run.store)).update()
        if any(arrival.holds == "indices" for arrival in changed):
            rebuild_indices(run.store, arrivals)
        arrivals.save(run.store)
        run.commit("withdraw", queries.published_origin(run.store))
    gone, back = (int(differences[name].isna().sum()) for name in ("value", "old"))
    return Withdrawal(meant, changed, earlier, gone, back, len(differences) - gone - back)


def _find(arrivals: Arrivals, project: Project, which: str) -> Arrival:
    """The arrival with that number, or the last at that path. A bare name will do where only one file has it."""
    if which.isdecimal() and int(which) in arrivals:
        found = arrivals[int(which)]
        if found.void:
            raise SettingError.of(which, "inputs.void", file=found.file)
        return found
    path = which.replace("\\", "/").removeprefix("./")
    if (resolved := Path(which).resolve()).is_relative_to(project.root) and resolved.exists():
        path = resolved.relative_to(project.root).as_posix()
    paths = [file for file in arrivals.paths if arrivals.at(file)]
    for matches in (
        [file for file in (INBOX + path, path) if file in paths][:1],
        [file for file in paths if file.casefold() in (f"{INBOX}{path}".casefold(), path.casefold())],
        [file for file in paths if PurePosixPath(file).name.casefold() == path.casefold()],
    ):
        numbers = {arrivals.paths[file].arrival for file in matches}
        if len(numbers) > 1:
            raise SettingError.of(which, "inputs.several", files=", ".join(sorted(matches)))
        if numbers:
            return arrivals[numbers.pop()]
    raise SettingError.of(which, "inputs.not_taken" if (project.inbox / path).is_file() else "inputs.unknown")
