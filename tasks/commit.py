"""Commit: everything that the stages have staged appears in the store at once."""

from storage import queries
from storage.archives import archive_totals
from tasks.context.prefect_task import stage
from tasks.context.run import Run


def is_past_origin(run: Run, asked: str | None) -> bool:
    """Whether an origin before the published one was asked for. That leaves `feeds/latest` and live alerts alone."""
    return asked is not None and asked < queries.live_origin(run.store)


@stage
def commit(run: Run, command: str, origin: str) -> None:
    """Commit what is staged, with a row in `runs`. A run that has found nothing new stores nothing."""
    moved = command == "run" and origin != queries.live_origin(run.store)
    if run.store.has_changes or moved or run.has_new_settings():
        if command != "backfill":
            archive_totals(run.store, origin)
        run.commit(command, origin)


def commit_arrivals(run: Run) -> None:
    """Commit the files of a run that cannot go on, so that the next need not fetch or read them again."""
    if run.store.has_changes:
        run.commit("run", "")


@stage
def close_backfill(run: Run) -> str:
    """Add up the old scores once, not after every origin. Returns the origin whose feed shows the new record."""
    origin = queries.published_origin(run.store)
    archive_totals(run.store, origin)
    run.store.commit()
    return origin
