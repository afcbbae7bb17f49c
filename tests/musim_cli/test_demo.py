import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.projects import feed

REPOSITORY = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_demo_runs_from_the_wheel_and_shows_scores_and_its_fault(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=REPOSITORY, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "installed"), "PYTHONIOENCODING": "utf-8"}
    script = "import musim; print(musim.__file__); from musim_cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "demo", "d"],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr

    lines, project = done.stdout.splitlines(), tmp_path / "d"
    assert lines[0].startswith(str(tmp_path / "installed"))
    assert Path(lines[-1].removeprefix("Report: ")).is_file()
    assert done.stderr.count("%") == 1, "one progress bar"
    assert "guidance:simulated" in set(feed(project, "accuracy")["model"])
    assert list((project / "feeds/latest/maps").glob("*.png"))
    alerts = feed(project, "alerts").query("state == 'open' and related.isna()")
    assert set(zip(alerts["station"], alerts["kind"], strict=True)) == {
        ("SIM-3", "level_shift"),
        ("SIM-11", "suspect_value"),
    }
    assert feed(project, "stations")["name"].str.contains("Simulasi").all()
