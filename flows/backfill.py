"""The backfill: hindcasts from past origins, so that a new project has a track record."""

from prefect import flow

from flows.runtime.final_state import ending  # First of Musim's imports: it keeps a user's own tasks.py out.
from musim.translations.text import Text
from tasks.commit import close_backfill, commit, commit_arrivals
from tasks.context.progress_bar import progress_bar
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.context.summary import Summary
from tasks.fetch.stage import fetch
from tasks.ingest.origin import backfill_origins, no_observations, project_origin
from tasks.ingest.stage import ingest, scan_inbox
from tasks.monitor import monitor
from tasks.publish.stage import publish
from tasks.refit.known import looking_back
from tasks.refit.stage import refit
from tasks.refit.workers import workers_on_demand
from tasks.score import score
from tasks.summarise.stage import summarise


@flow(name="musim-backfill", persist_result=False)
def backfill(first: str, last: str, project: str = ".", months: list[int] | None = None) -> Summary:
    """Make and score hindcasts from each month of `first` to `last`. Each is committed as it ends, so it resumes.

    `months` keeps only the origins in those calendar months, from 1.
    """
    with holding(Project.at(project)) as run, workers_on_demand(run.settings.compute) as workers:
        run.project.check_origins({"--from": first, "--to": last})
        ingested = ingest(run, fetch(run), scan_inbox(run))
        checked = ingested.checked
        latest = project_origin(run, checked)
        if latest is None:
            commit_arrivals(run)
            raise no_observations(run)
        origins = backfill_origins(run, checked, latest, first, last, months)
        score(run, checked)
        commit(run, "backfill", "")
        with progress_bar(Text("running.backfilling", first=origins[0], last=origins[-1]), len(origins)) as advance:
            for origin in origins:
                known = looking_back(run, ingested, origin)
                refitted = refit(run, workers, known.checked, origin, backfill=True)
                if refitted.series:
                    score(run, checked, refitted)
                    monitor(run, known, origin, hindcast=True)
                    commit(run, "backfill", origin)
                advance(1)
        shown = close_backfill(run)
        publish(run, checked, shown)
        summarise(run, checked, shown)
    return ending(run.summary)
