"""One progress bar on standard error, however many loops report to it. In a log it leaves one line."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from musim.translations.text import say, terminal_language


@dataclass
class _Loop:
    progress: Progress
    total: int
    done: int = 0


# The loops under way, the outermost first.
_loops: list[_Loop] = []


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show a bar during the block, and yield the function that advances it.

    Inside another bar's block it draws nothing new, and fills that bar's current step.
    """
    with ExitStack() as stack:
        loop = _Loop(_loops[0].progress if _loops else stack.enter_context(_new_bar(label)), total)
        _loops.append(loop)
        stack.callback(_loops.pop)

        def advance(steps: int) -> None:
            loop.done += steps
            loop.progress.update(loop.progress.task_ids[0], completed=_share_done())

        yield advance


def _new_bar(label: str) -> Progress:
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    progress = Progress(*columns, console=Console(stderr=True), refresh_per_second=2, redirect_stdout=False)
    progress.add_task(say(label, terminal_language()), total=1)
    return progress


def _share_done() -> float:
    share = 0.0
    for loop in reversed(_loops):
        share = (loop.done + share) / max(loop.total, 1)
    return share
