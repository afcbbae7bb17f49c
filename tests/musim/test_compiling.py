import os
import subprocess
import sys

import pytest

from musim.compiling import SAID

SCRIPT = """
import numba
from musim.compiling import announce_compiling
announce_compiling()
double = numba.njit(cache=True)(lambda x: 2 * x)
print(double(1), double(1.5))
"""


@pytest.mark.slow
def test_a_first_compile_is_said_once_and_a_cached_one_never(tmp_path):
    (tmp_path / "model.py").write_text(SCRIPT)
    environment = {name: value for name, value in os.environ.items() if name != SAID}
    first, second = (
        subprocess.run([sys.executable, "model.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "2 3.0\n"
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
