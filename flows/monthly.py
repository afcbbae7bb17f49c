"""The monthly run."""

from prefect import flow

from flows.runtime.final_state import ending  # First of Musim's imports: it keeps a user's own tasks.py out.
from flows.runtime.unattended import unattended
from tasks.commit import commit, commit_arrivals, is_past_origin
from tasks.context.summary import Summary
from tasks.fetch.stage import fetch
from tasks.ingest.origin import choose_origin, no_observations, project_origin
from tasks.ingest.stage import ingest, scan_inbox
from tasks.monitor import monitor
from tasks.notify.stage import notify
from tasks.publish.stage import publish
from tasks.refit.known import looking_back
from tasks.refit.stage import refit
from tasks.refit.workers import workers_on_demand
from tasks.score import score
from tasks.summarise.stage import summarise


@flow(name="musim-monthly", persist_result=False)
def monthly(project: str = ".", origin: str | None = None) -> Summary:
    """Take in what is new, forecast from `origin` (by default the latest month reported), and publish."""
    with unattended(project) as run, workers_on_demand(run.settings.compute) as workers:
        run.project.check_origins({"--origin": origin})
        past = is_past_origin(run, origin)
        ingested = ingest(run, fetch(run), scan_inbox(run))
        checked = ingested.checked
        latest = project_origin(run, checked)
        if latest is None:
            commit_arrivals(run)
            raise no_observations(run)
        origin = choose_origin(run, checked, latest, origin)
        known = looking_back(run, ingested, origin)
        refitted = refit(run, workers, known.checked, origin)
        score(run, checked, refitted)
        monitor(run, known if past else ingested, origin, hindcast=past)
        commit(run, "rerun" if past else "run", origin)
        publish(run, checked, origin)
        notify(run)
        summarise(run, checked, origin)
    return ending(run.summary)
