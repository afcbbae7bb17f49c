"""Making sure that somebody hears how a run ended."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from musim.errors import MusimError
from musim.translations.text import Text
from storage.errors import StoreBusyError
from tasks.context.outcome import note_outcome
from tasks.context.project import Project
from tasks.context.run import Run, holding
from tasks.notify.outbox import announce_failure


@contextmanager
def unattended(folder: Path | str) -> Iterator[Run]:
    """Hold a project for a run, note its outcome, and announce a failure to the channels."""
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
    """Note a failed run for `musim status`, and tell the channels."""
    # Only Musim's own messages are known to hold no secret.
    text = error.text if isinstance(error, MusimError) else Text("running.unexpected", kind=type(error).__name__)
    note_outcome(project, None, text)
    announce_failure(project, text)
