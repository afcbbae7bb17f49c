"""Notify: send what waits in the outbox, from this run or an earlier one."""

from tasks.outbox import send_pending
from tasks.run import Run
from tasks.stage import stage


@stage
def notify(run: Run) -> None:
    run.summary.problems += send_pending(run.project, run.store)
