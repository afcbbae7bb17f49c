"""Fetch: ask each source for what is new. A source that fails costs only its own data."""

from musim.translations.text import Text
from storage import tables
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.fetch.sources import Fetched, fetch_source


@stage
def fetch(run: Run) -> dict[str, Fetched]:
    """Download what is new from each source. Each request has its own retries, so the task needs none."""
    memory = run.store.read(tables.FETCHED)
    results = {}
    for source in run.settings.sources:
        own = memory[memory["source"] == source.name]
        known = dict(zip(own["key"], own["stamp"], strict=True))
        results[source.name] = fetched = fetch_source(source, known, run.variables, run.today)
        if fetched.failure:
            run.summary.problems.append(Text("sources.failed", name=source.name, failure=fetched.failure))
    return results
