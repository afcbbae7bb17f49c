"""How the last run ended, for `musim status`. It is kept outside the store, which a run with no news leaves alone."""

import json
import warnings
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from musim.disk import write_whole
from musim.errors import MusimWarning, system_reason
from musim.translations.text import Text, as_data, from_data
from tasks.context.project import Project
from tasks.context.summary import Summary


def note_outcome(project: Project, summary: Summary | None, failure: str = "") -> None:
    """Write down how a run ended."""
    outcome = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "exit_status": summary.exit_status if summary else 1,
        "failure": failure,
        "summary": asdict(summary) if summary else None,
        "texts": as_data([failure, summary.problems if summary else []]),
    }
    try:
        write_whole(_path(project), json.dumps(outcome).encode())
    except OSError as error:
        warnings.warn(Text("running.outcome_lost", reason=system_reason(error)), MusimWarning, stacklevel=1)


def last_outcome(project: Project) -> dict[str, Any] | None:
    """What `note_outcome` last wrote, if anything. Its `failure` and `problems` can be said in either language."""
    path = _path(project)
    if not path.is_file():
        return None
    outcome = dict(json.loads(path.read_bytes()))
    if texts := outcome.pop("texts", None):
        outcome["failure"], problems = from_data(texts)
        if outcome["summary"]:
            outcome["summary"]["problems"] = problems
    return outcome


def _path(project: Project) -> Path:
    return project.scratch / "last-run.json"
