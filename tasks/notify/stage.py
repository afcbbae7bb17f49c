"""Notify: send what waits in the outbox, from this run or an earlier one."""

from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.notify.outbox import send_pending


@stage
def notify(run: Run) -> None:
    """Send the waiting messages. A channel that does not take its own is a problem in the summary."""
    run.summary.problems += send_pending(run.project, run.store)
