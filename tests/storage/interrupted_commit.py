"""Commit a run to the store in argv[1], and be killed, or find the disk full, at its Nth write."""

import errno
import os
import signal
import sys
from pathlib import Path

import pandas as pd

from storage import tables
from storage.writer import writing


def second_run(root):
    rows = pd.DataFrame({"station": ["A"], "variable": "rainfall", "period": "2020-02", "days": 29, "arrival": 2})
    with writing(root) as store:
        store.keep(b"the second file")
        store.update(tables.MONTHLY, rows.assign(value=2.0))
        store.update(tables.SCORED, pd.DataFrame({"period": ["2020-02"], "checksum": "x"}))
        store.commit()


def interrupt_at(root, nth, how):
    writes = 0

    def watch(event, arguments):
        nonlocal writes
        if event in ("open", "os.rename", "os.mkdir") and str(arguments[0]).startswith(str(root)):
            writes += 1
            if writes == nth and how == "kill":
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            if writes == nth:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sys.addaudithook(watch)
    return lambda: writes


if __name__ == "__main__":
    count = interrupt_at(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
    second_run(Path(sys.argv[1]))
    print(count())
