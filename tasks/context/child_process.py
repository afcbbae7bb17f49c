"""A Python process that serves calls from this one, and can be killed if a call hangs.

The standard library's pools cannot kill one call, lose every call when one worker dies, import the caller's main
script again, and cannot be started inside a Dask worker. This does none of that, and needs no `fork`.
"""

import gc
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import IO, Any, TypeVar, cast

from musim.compiling import SAID
from musim.translations.text import Text

Result = TypeVar("Result")
# Several workers with a thread per core each would fight over the cores.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)

_started = count()  # Only the first worker says that it is compiling.


class ChildLostError(RuntimeError):
    """The process died, or was killed for taking too long."""

    @property
    def text(self) -> str:
        cause: str = self.args[0]
        return cause


class StoppedError(RuntimeError):
    """The run is ending, so no process is started for this work."""


def python_module(name: str, *arguments: str) -> list[str]:
    """The command that runs a module of Musim's. -P keeps a user's own `tasks.py` in the working folder out of it."""
    return [sys.executable, "-P", "-m", name, *arguments]


def take_stdin() -> io.BufferedReader:
    """Move standard input to a descriptor of its own, and leave the null device in its place.

    On Windows, loading a library with the gfortran runtime, as parts of SciPy do, inspects standard input, and hangs
    for as long as another thread is waiting to read from it.
    """
    own = os.fdopen(os.dup(0), "rb")
    null = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null, 0)
    os.close(null)
    return own


class Child:
    """A worker process that runs one call at a time."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            python_module("tasks.context.child_process"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | ({SAID: "1"} if next(_started) else {}),
        )
        self._calls = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Result], *arguments: Any, timeout: float) -> Result:
        """Run an importable function there. An exception in it ends the process, with its traceback on stderr."""
        alarm = threading.Timer(timeout, self._process.kill)
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump((function, arguments), self._calls)
            self._calls.flush()
            return cast(Result, pickle.load(self._answers))
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise ChildLostError(self._cause_of_death(alarm, timeout)) from error
        finally:
            alarm.cancel()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        with suppress(OSError):  # A call that it never read cannot be flushed.
            self._calls.close()
        self._answers.close()

    def _cause_of_death(self, alarm: threading.Timer, timeout: float) -> str:
        self.kill()
        alarm.join(0.2)
        if alarm.finished.is_set():
            return Text("running.child_stopped", seconds=timeout)
        return Text("running.child_died", status=self._process.returncode)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle.
    gc.set_threshold(50_000)  # Fitting makes few cycles, and each search for them goes through numba and pandas too.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not land among the answers.
    calls: queue.Queue[tuple[Callable[..., Any], tuple[Any, ...]]] = queue.Queue()
    threading.Thread(target=_listen, args=(take_stdin(), calls), daemon=True).start()
    while True:
        function, arguments = calls.get()
        pickle.dump(function(*arguments), answers)
        answers.flush()


def _listen(incoming: io.BufferedReader, calls: "queue.Queue[Any]") -> None:
    """Queue the calls from standard input, and exit when it closes, so that no worker outlives its parent."""
    try:
        while incoming.peek(1):
            calls.put(pickle.load(incoming))
    except BaseException as error:  # noqa: BLE001 - shown, and the parent sees the exit status
        sys.excepthook(type(error), error, error.__traceback__)
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    _serve()
