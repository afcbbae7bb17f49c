"""Replaying past origins, so that a new project has a track record."""

from prefect import flow

from flows.runtime.final_state import ending  # First of Musim's imports: it keeps a user's own tasks.py out.
from tasks.commit import close_backfill, commit
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.context.summary import Summary
from tasks.fetch.stage import fetch
from tasks.ingest.origin import origins_to_replay
from tasks.ingest.stage import ingest, scan_inbox
from tasks.monitor import monitor
from tasks.publish.stage import publish
from tasks.refit.stage import refit
from tasks.score import score
from tasks.summarise.stage import report


@flow(name="musim-backfill", persist_result=False)
def backfill(first: str, last: str, project: str = ".") -> Summary:
    """Make and score hindcasts from each month of `first` to `last`. Each is committed as it ends, so it resumes."""
    with holding(Project.at(project)) as run:
        run.project.check_origins({"--from": first, "--to": last})
        checked = ingest(run, fetch(run), scan_inbox(run))
        origins = origins_to_replay(run, checked, first, last)
        score(run, checked)
        commit(run, "backfill", "")
        for origin in origins:
            if refit(run, checked, origin, replay=True):
                score(run, checked)
                monitor(run, checked, origin, replay=True)
                commit(run, "backfill", origin)
        shown = close_backfill(run)
        publish(run, checked, shown)
        report(run, checked, shown)
    return ending(run.summary)
