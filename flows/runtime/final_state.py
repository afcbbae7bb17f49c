"""How a flow's end shows in Prefect."""

from contextvars import ContextVar
from typing import cast

from prefect.states import Completed

from tasks.context.summary import Summary

# Lets a caller have the summary even if Prefect's server has gone before it could record the flow's end.
finished: ContextVar[list[Summary] | None] = ContextVar("finished", default=None)


def ending(summary: Summary) -> Summary:
    """The flow's final state: "Incomplete" if it published in spite of problems. Callers get the summary itself."""
    if (listener := finished.get()) is not None:
        listener.append(summary)
    if not summary.problems:
        return summary
    return cast(Summary, Completed(name="Incomplete", message=summary.problems[0], data=summary))
