"""How every Prefect task here is set up."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from musim.errors import SettingError
from musim.memory import release_memory
from tasks.context.child_process import StoppedError

P = ParamSpec("P")
R = TypeVar("R")


def _is_retryable(_task: Any, _run: Any, state: Any) -> bool:
    return not isinstance(state.data, SettingError | StoppedError)


def stage(work: Callable[P, R]) -> Task[P, R]:
    """Make a function a Prefect task. The store is the only memory: Prefect neither caches nor keeps its result."""

    @wraps(work)
    def tidily(*arguments: P.args, **named: P.kwargs) -> R:
        release_memory()
        return work(*arguments, **named)

    return task(cache_policy=NO_CACHE, persist_result=False)(tidily)


# For work that is safe to repeat, on files or processes that may be back in a moment.
retried_stage = task(
    cache_policy=NO_CACHE, persist_result=False, retries=2, retry_delay_seconds=[1, 3], retry_condition_fn=_is_retryable
)
