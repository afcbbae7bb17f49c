"""What every release owes the ones before it."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from storage import queries, tables, versions
from storage.integrity import inspect
from storage.store import Store
from storage.writer import writing
from tasks.admin.inputs import withdraw
from tasks.context.project import Project
from tests.projects import drop, feed, ingest_in_full, make_project, stored
from tests.promises import public_interface

STORES = sorted((Path(__file__).parents[1] / "fixtures").glob("format-*"))


def test_nothing_public_has_gone():
    assert public_interface.pinned() - public_interface.present() == set()


def test_everything_public_is_pinned():
    assert public_interface.present() - public_interface.pinned() == set(), public_interface.__doc__


def test_every_store_format_has_a_fixture():
    assert [path.name for path in STORES] == [f"format-{number}" for number in range(1, versions.FORMAT + 1)]


@pytest.mark.parametrize("fixture", STORES, ids=lambda path: path.name)
def test_a_released_store_opens_whole(tmp_path, fixture):
    expected = json.loads((fixture / "expected.json").read_text())
    root = shutil.copytree(fixture / "store", tmp_path / "store")
    with writing(root) as store:
        found = {table.name: store.read(table) for table in tables.ALL}
    assert inspect(root).damage == []
    for name, facts in expected.items():
        assert len(found[name]) == facts["rows"], name
        assert set(facts["columns"]) <= set(found[name].columns), name
        assert {column: found[name][column].sum() for column in facts["sums"]} == pytest.approx(facts["sums"]), name


@pytest.mark.slow
@pytest.mark.parametrize("fixture", STORES, ids=lambda path: path.name)
def test_a_released_stores_forecasts_are_scored_by_the_next_run(tmp_path, flows, fixture):
    project = make_project(tmp_path)
    shutil.copytree(fixture / "store", project / "store")
    drop(
        project,
        "next.csv",
        pd.DataFrame({"station": ["00123"], "variable": "rainfall", "month": "2021-08", "value": 70}),
    )
    assert flows.run(project).origin == "2021-08"
    scored = feed(project, "accuracy").query("station == '00123' and model == 'arima' and kind == 'issued'")
    assert scored.set_index("lead")["n"].to_dict() == {1: 2, 2: 1}


@pytest.mark.parametrize("fixture", STORES, ids=lambda path: path.name)
def test_reading_a_released_projects_inbox_again_reorders_nothing(tmp_path, fixture):
    project = make_project(tmp_path, as_of="2031-01-10")
    shutil.copytree(fixture / "store", project / "store")
    before = Store(project / "store")
    inputs, months = before.read(tables.INPUTS), queries.monthly(before)
    drop(project, "history.csv", before.kept(inputs["checksum"].iloc[-1]).decode())
    ingested, summary = ingest_in_full(project)
    pd.testing.assert_frame_equal(queries.monthly(Store(project / "store")), months)
    assert (summary.new_files, ingested.findings) == (0, ())
    assert stored(project, tables.INPUTS)["arrival"].tolist() == inputs["arrival"].tolist()

    withdraw(Project.at(project), "history.csv")
    assert queries.monthly(Store(project / "store"))["period"].max() == "2021-06"
