"""A network that is worked through in batches publishes what it would in one piece."""

import pandas as pd
import pytest

from tests.projects import drop, make_project, simulated

FEEDS = '[feeds]\nformats = ["csv"]\n[[destinations]]\nname = "part"\nurl = "copy"\nstations = ["B", "E"]'


def published(project, flows):
    """Every table after hindcasts old enough to be archived, two runs, an old correction and an alias."""
    rows = simulated("ABCDE", first="2012-01")
    make_project(project, rows[rows["month"] < "2021-12"], "horizon = 4", feeds=FEEDS)
    for origin in ("2017-10", "2021-08"):
        flows.backfill(project, origin, origin)
    flows.run(project)
    drop(project, "next.csv", rows[rows["month"].isin(["2017-11", "2021-12"])].eval("value = value + 1"))
    drop(project, "stations.csv", "station,aliases\nA,\nB,\nC,\nE,\nZ,D\n")
    flows.run(project)
    return {path.relative_to(project): pd.read_csv(path) for path in project.glob("*/latest/*.csv")}


@pytest.mark.slow
def test_the_size_of_the_batches_changes_no_table(tmp_path, flows, monkeypatch):
    whole = published(tmp_path / "whole", flows)
    monkeypatch.setattr("musim.batches.STATIONS_AT_ONCE", 2)
    monkeypatch.setattr("musim.batches.ROWS_AT_ONCE", 20)
    monkeypatch.setattr("storage.parquet.ROW_GROUP", 30)
    monkeypatch.setattr("storage.writer.COMPACT_AFTER", 1)
    monkeypatch.setattr("tasks.refit.stage.BATCH_SIZES", (1, 1))
    monkeypatch.setattr("tasks.refit.stage.ROWS_WRITTEN_TOGETHER", 40)
    in_batches = published(tmp_path / "batches", flows)

    accuracy = next(rows for path, rows in whole.items() if path.as_posix() == "feeds/latest/accuracy.csv")
    first = accuracy.query("model == 'auto' and lead == 1").groupby("station")["n"].sum()
    assert first.to_dict() == dict.fromkeys("ABCEZ", 3)
    assert in_batches.keys() == whole.keys()
    for path, rows in whole.items():
        pd.testing.assert_frame_equal(in_batches[path], rows, obj=str(path))
