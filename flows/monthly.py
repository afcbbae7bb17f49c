"""The monthly run."""

from prefect import flow

from flows.runtime.final_state import ending  # First of Musim's imports: it keeps a user's own tasks.py out.
from tasks.commit import commit, is_rerun
from tasks.context.run import unattended
from tasks.context.summary import Summary
from tasks.fetch.stage import fetch
from tasks.ingest.origin import choose_origin
from tasks.ingest.stage import ingest, scan_inbox
from tasks.monitor import monitor
from tasks.notify.stage import notify
from tasks.publish.stage import publish
from tasks.refit.stage import refit
from tasks.score import score
from tasks.summarise.stage import report


@flow(name="musim-monthly", persist_result=False)
def monthly(project: str = ".", origin: str | None = None) -> Summary:
    """Take in what is new, forecast from `origin` (by default the latest month reported), and publish."""
    with unattended(project) as run:
        run.project.check_origins({"--origin": origin})
        rerun = is_rerun(run, origin)
        checked = ingest(run, fetch(run), scan_inbox(run))
        origin = choose_origin(run, checked, origin)
        refit(run, checked, origin)
        score(run, checked)
        monitor(run, checked, origin, replay=rerun)
        commit(run, "rerun" if rerun else "run", origin)
        publish(run, checked, origin)
        notify(run)
        report(run, checked, origin)
    return ending(run.summary)
