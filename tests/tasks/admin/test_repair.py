import shutil
from pathlib import Path

import pandas as pd
import pytest

from musim.readers import read_bytes
from musim.settings.files import ReadOptions
from musim.variables import Variables
from storage import queries, tables
from storage.errors import StoreError
from storage.integrity import inspect
from storage.store import Store
from tasks.admin.repair import repair
from tasks.context.project import Project
from tasks.fetch.sources import Download, Fetched
from tests.projects import drop, feed, fingerprints, ingest, make_project, simulated, stored, table, values

pytestmark = pytest.mark.slow

EXPECTED = {("A", "2021-01"): 215, ("A", "2021-02"): 180, ("B", "2021-01"): 62}
FORMAT_1 = Path(__file__).parents[2] / "fixtures/format-1/store"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A correction that sorts before what it corrects, and days whose file has left the inbox."""
    project = make_project(tmp_path_factory.mktemp("whole"))
    days = pd.date_range("2021-01-01", "2021-01-31").strftime("%Y-%m-%d")
    gone = drop(project, "days.csv", pd.DataFrame({"station": "B", "date": days, "rainfall": 2.0}))
    drop(project, "z.csv", table("A 2021-01 2150", "A 2021-02 180"))
    ingest(project)
    gone.unlink()
    drop(project, "fix.csv", table("A 2021-01 215"))
    assert values(ingest(project)[0]) == EXPECTED
    return project


@pytest.fixture
def project(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "project")


def emptied(project, pattern):
    paths = sorted(project.glob(f"store/{pattern}"))
    assert paths
    for path in paths:
        path.write_bytes(b"")
    return paths


def test_a_whole_store_is_left_alone(project):
    before = fingerprints(project / "store")
    assert repair(Project.at(project)).was_whole
    assert fingerprints(project / "store") == before


@pytest.mark.parametrize(
    ("pattern", "losses"),
    [
        ("runs/000001/observations.parquet", []),
        ("runs/*/monthly.parquet", []),
        ("runs/*/paths.parquet", []),
        ("format.json", []),
        ("runs/000002/files/*", []),
        ("runs/000001/files/*", ["The store's copy of inbox/days.csv"]),
        ("runs/000001/inputs.parquet", ["Of run 1: when its files came"]),
        ("runs/000001/manifest.json", ["Of run 1: any file that is no longer in its folder"]),
    ],
)
def test_what_follows_from_the_kept_files_is_rebuilt(project, pattern, losses):
    emptied(project, pattern)
    report = repair(Project.at(project))
    assert [line[: len(start)] for line, start in zip(report.lost, losses, strict=True)] == losses
    assert inspect(project / "store").damage == []
    assert values(ingest(project)[0]) == EXPECTED
    assert queries.daily(Store(project / "store"), "rainfall", ["2021-01"])["value"].tolist() == [2] * 31


def test_a_damaged_file_is_set_aside_and_never_deleted(project):
    (path,) = project.glob("store/runs/000001/monthly.parquet")
    path.write_bytes(b"half of it")
    report = repair(Project.at(project))
    assert [Path(each).read_bytes() for each in report.set_aside] == [b"half of it"]
    assert not path.exists()


def test_months_stand_in_for_days_that_cannot_be_read_again(project):
    emptied(project, "runs/000001/observations.parquet")
    emptied(project, "runs/000001/files/*")
    report = repair(Project.at(project))
    assert any("inbox/days.csv (arrival 1), which cannot be read again. 1 monthly" in line for line in report.lost)
    assert values(ingest(project)[0]) == EXPECTED


def test_a_download_is_read_again_from_its_kept_file(project):
    data = table("C 2021-01 9").encode()
    ingest(project, {"agency": Fetched([Download("a", data, read_bytes(data, "a.csv", ReadOptions(), Variables()))])})
    emptied(project, "runs/000003/[om]*.parquet")
    assert repair(Project.at(project)).lost == []
    assert values(ingest(project)[0]) == EXPECTED | {("C", "2021-01"): 9}


def test_a_run_whose_folder_is_gone_loses_only_what_has_left_the_inbox(project):
    shutil.rmtree(project / "store/runs/000001")
    assert "Of run 1" in repair(Project.at(project)).lost[0]
    assert values(ingest(project)[0]).keys() == {("A", "2021-01"), ("A", "2021-02")}


def test_a_released_stores_observations_are_rebuilt(tmp_path):
    project = make_project(tmp_path)
    shutil.copytree(FORMAT_1, project / "store")
    before = stored(project, tables.MONTHLY).set_index(["station", "period"])["value"].to_dict()
    emptied(project, "runs/000001/[om]*.parquet")
    assert repair(Project.at(project)).lost == []
    assert stored(project, tables.MONTHLY).set_index(["station", "period"])["value"].to_dict() == before


def test_damaged_scores_fits_and_revisions_are_made_again(tmp_path, flows):
    def run(last):
        drop(project, "history.csv", simulated("A", last=last))
        return flows.run(project)

    project = make_project(tmp_path)
    for last in ("2021-05", "2021-06", "2021-07"):
        run(last)
    published, accuracy = feed(project, "forecasts")["mean"].tolist(), feed(project, "accuracy")

    for pattern in ("*/scores*", "*/track_record*", "*/fits*", "*/revisions*"):
        emptied(project, f"runs/{pattern}")
    assert all("The table fits" in line for line in repair(Project.at(project)).lost)
    assert run("2021-07").exit_status == 0
    assert feed(project, "forecasts")["mean"].tolist() == published
    pd.testing.assert_frame_equal(feed(project, "accuracy"), accuracy)


def test_an_old_origins_emptied_forecasts_are_named_as_lost_and_runs_go_on(tmp_path, flows):
    project = make_project(tmp_path, simulated("A", last="2021-05"))
    flows.run(project)
    drop(project, "june.csv", simulated("A", "2021-06", "2021-06"))
    flows.run(project)
    emptied(project, "runs/000001/forecasts.parquet")
    drop(project, "july.csv", simulated("A", "2021-07", "2021-07"))
    with pytest.raises(StoreError, match="musim repair"):
        flows.run(project)

    (lost,) = repair(Project.at(project)).lost
    assert lost.startswith("The forecasts of 1 series from the origin 2021-05, as run 1 made them")
    assert (flows.run(project).origin, inspect(project / "store").damage) == ("2021-07", [])
    scored = feed(project, "accuracy").query("model == 'auto' and kind == 'issued'")
    assert scored.set_index("lead")["n"].to_dict() == {1: 2}
    assert flows.backfill(project, "2021-05", "2021-05").refitted == 1
