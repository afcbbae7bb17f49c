"""The lock that `musim serve` holds, by which another process can tell that a project is being served."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from musim.errors import MusimError
from tasks.context.project import Project


@contextmanager
def serving(project: Project) -> Iterator[None]:
    """Hold the project's serving lock for the block."""
    project.scratch.mkdir(exist_ok=True)
    lock = FileLock(project.scratch / "serve.lock")
    try:
        lock.acquire(timeout=0.5)  # `musim status` may be holding it for an instant.
    except Timeout as error:
        raise MusimError.of(str(project.root), "running.served_already") from error
    try:
        yield
    finally:
        lock.release()


def is_served(project: Project) -> bool:
    """Whether `musim serve` is running on the project."""
    if not (project.scratch / "serve.lock").exists():
        return False
    try:
        with serving(project):
            return False
    except MusimError:
        return True
