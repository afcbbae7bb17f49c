"""How every Prefect task here is set up."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from musim.errors import SettingError
from tasks.context.child_process import StoppedError


def _is_retryable(_task: Any, _run: Any, state: Any) -> bool:
    return not isinstance(state.data, SettingError | StoppedError)


# The store is the only memory: Prefect neither caches nor keeps a task's result.
stage = task(cache_policy=NO_CACHE, persist_result=False)
# For work that is safe to repeat, on files or processes that may be back in a moment.
retried_stage = task(
    cache_policy=NO_CACHE, persist_result=False, retries=2, retry_delay_seconds=[1, 3], retry_condition_fn=_is_retryable
)
