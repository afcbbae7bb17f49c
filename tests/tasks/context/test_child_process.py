import os
from contextlib import closing

from tasks.context.child_process import Child


def test_no_thread_of_a_worker_waits_on_standard_input():
    """On Windows such a thread deadlocks the import of any library that holds the gfortran runtime."""
    with closing(Child()) as child:
        assert child.call(os.read, 0, 1, timeout=60) == b""
        assert child.call(abs, -2, timeout=60) == 2
