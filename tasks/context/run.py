"""One run's hold on a project: the lock, and the staged changes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from musim import __version__
from musim.errors import system_fault
from musim.memory import keep_heap_small
from storage import tables
from storage.writer import Writer, writing
from tasks.context.project import Project
from tasks.context.summary import Summary

# The commands that apply the settings to everything. The others only note what an operator did.
_FULL_RUNS = ("run", "rerun", "backfill")


class Run:
    """What the stages share. Not a dataclass, which Prefect would search through on every task call."""

    def __init__(self, project: Project, store: Writer) -> None:
        self.project, self.store, self.settings = project, store, project.settings
        self.variables = self.settings.known_variables
        self.today = self.settings.today()
        self.summary = Summary()

    def has_new_settings(self, *sections: str) -> bool:
        """Whether the version, or those sections (by default any), differ from the last run's."""
        runs = self.store.read(tables.RUNS)
        runs = runs[runs["command"].isin(_FULL_RUNS)]
        if runs.empty or runs["version"].iloc[-1] != __version__:
            return True
        before: dict[str, Any] = json.loads(runs["settings"].iloc[-1])
        now = self.settings.recorded()
        return any(before.get(section) != now[section] for section in sections or now)

    def commit(self, command: str, origin: str) -> None:
        """Commit what is staged, with the record of what made it."""
        created = datetime.now(UTC).isoformat(timespec="seconds")
        settings = json.dumps(self.settings.recorded(), ensure_ascii=False)
        row = {"command": command, "origin": origin, "created": created, "version": __version__, "settings": settings}
        self.store.add(tables.RUNS, pd.DataFrame([row]))
        self.store.commit()
        self.summary.changed = True


@contextmanager
def holding(project: Project) -> Iterator[Run]:
    """Lock the project's store for one run. A fault of the disk becomes a `MusimError`."""
    keep_heap_small()
    try:
        with writing(project.store) as store:
            yield Run(project, store)
    except OSError as error:
        raise system_fault(error, str(project.root)) from error
