import shutil
import subprocess
import sys

import pytest

from storage import tables
from storage.integrity import inspect
from storage.store import Store
from tests.storage import interrupted_commit
from tests.storage.test_store import commit, held

BEFORE = ({("A", "2020-01"): 1.0}, 0, 0)
AFTER = ({("A", "2020-01"): 1.0, ("A", "2020-02"): 2.0}, 1, 1)


def state(root):
    return held(root), len(Store(root).read(tables.SCORED)), len(list(root.glob("runs/*/files/*")))


@pytest.mark.slow
@pytest.mark.parametrize("how", ["kill", "full"])
def test_a_commit_is_whole_or_absent_wherever_it_stops_and_a_retry_needs_no_repair(tmp_path, how):
    commit(tmp_path / "start", ("A", "2020-01", 1.0))

    def attempt(nth):
        root = shutil.copytree(tmp_path / "start", tmp_path / str(nth))
        command = [sys.executable, interrupted_commit.__file__, str(root), str(nth), how]
        return root, subprocess.run(command, capture_output=True, text=True)

    writes = int(attempt(0)[1].stdout)
    outcomes = []
    for nth in range(1, writes + 1):
        root, _ = attempt(nth)
        outcomes.append(state(root))
        assert outcomes[-1] in (BEFORE, AFTER), f"write {nth}"
        interrupted_commit.second_run(root)
        assert state(root) == AFTER
        assert inspect(root).damage == []
        assert Store(root).last_run == 2
        assert not (root / ".staging").exists()
    assert outcomes.count(BEFORE) > 10
    assert AFTER in outcomes
