"""One run's hold on a project: the lock, the staged changes, and how it ends."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from musim import __version__
from musim.errors import MusimError, system_fault
from storage import tables
from storage.errors import StoreBusyError
from storage.writer import Writer, writing
from tasks.context.outcome import note_outcome
from tasks.context.project import Project
from tasks.context.summary import Summary
from tasks.notify.outbox import announce_failure
from tasks.refit.workers import Workers, start_workers


class Run:
    """What the stages share. Not a dataclass, which Prefect would search through on every task call."""

    def __init__(self, project: Project, store: Writer, cleanup: ExitStack) -> None:
        self.project, self.store, self.settings = project, store, project.settings
        self.variables = self.settings.known_variables
        self.today = self.settings.today()
        self.summary = Summary()
        self.refused: dict[str, str] = {}
        self.failed_sources: dict[str, str] = {}
        self._cleanup = cleanup

    @cached_property
    def workers(self) -> Workers:
        """Started on first use, so that a run with nothing new starts none."""
        return self._cleanup.enter_context(start_workers(self.settings.compute))

    def refuse(self, file: str, reason: object) -> None:
        self.refused[file] = str(reason)
        self.summary.problems.append(f"Refused: {reason}")

    def has_new_settings(self, *sections: str) -> bool:
        """Whether the version, or those sections (by default any), differ from the last run's."""
        runs = self.store.read(tables.RUNS)
        runs = runs[runs["command"] != "alerts"]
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
    with ExitStack() as cleanup:
        try:
            yield Run(project, cleanup.enter_context(writing(project.store)), cleanup)
        except OSError as error:
            raise system_fault(error, str(project.root)) from error


@contextmanager
def unattended(folder: Path | str) -> Iterator[Run]:
    """A run that nobody may be watching: its outcome is noted, and a failure is announced."""
    project = Project.at(folder)
    try:
        with holding(project) as run:
            yield run
    except StoreBusyError:
        raise
    except Exception as error:
        report_failure(project, error)
        raise
    note_outcome(project, run.summary)


def report_failure(project: Project, error: Exception) -> None:
    # Only Musim's own messages are known to hold no secret.
    text = str(error) if isinstance(error, MusimError) else f"Unexpected {type(error).__name__}; see the run's log."
    note_outcome(project, None, text)
    announce_failure(project, text)
