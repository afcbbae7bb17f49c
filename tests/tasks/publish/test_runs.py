"""What whole runs publish of scores, guidance and the analysis."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from musim.reports.feeds import damaged
from tasks.admin.inputs import withdraw
from tasks.context.project import Project
from tests.projects import configure, drop, feed, make_project, simulated

pytestmark = pytest.mark.slow


def as_guidance(rows, lead=1):
    origins = (pd.PeriodIndex(rows["month"], freq="M") - lead).astype(str)
    return rows.rename(columns={"month": "period"}).assign(origin=origins)[
        ["station", "variable", "origin", "period", "value"]
    ]


def test_guidance_is_scored_as_it_came_until_it_is_withdrawn(tmp_path, flows):
    rows = pd.concat([simulated("A"), simulated("S", first="2021-08")])
    project = make_project(tmp_path, rows[rows["month"] < "2021-12"])
    wet = rows.assign(value=rows["value"] + 30)
    drop(project, "guidance/model/all.csv", pd.concat(as_guidance(wet[wet["month"] > "2021-06"], n) for n in (1, 2, 3)))
    flows.run(project)
    drop(project, "december.csv", rows[rows["month"] == "2021-12"])
    flows.run(project)

    months = feed(project, "accuracy").query("model == 'guidance:model' and lead == 1").set_index(["station", "kind"])
    assert months["n"].to_dict() == {("A", "hindcast"): 5, ("A", "issued"): 1, ("S", "hindcast"): 4, ("S", "issued"): 1}
    assert months["bias"].tolist() == pytest.approx([-30] * 4)
    assert months.loc["A", "skill"].notna().all()
    assert months["cover80"].isna().all()
    totals = feed(project, "accuracy_outlooks").query("model == 'guidance:model'")
    assert set(totals["station"]) == {"A", "S"}
    assert totals["rmse"].tolist() == pytest.approx([90] * len(totals))
    names = ("accuracy", "accuracy_recent", "accuracy_network", "accuracy_outlooks", "accuracy_classes")
    assert all("guidance:model" in set(feed(project, name)["model"]) for name in names)

    withdraw(Project.at(project), "guidance/model/all.csv")
    flows.run(project)
    assert not any("guidance:model" in set(feed(project, name)["model"]) for name in names)


def test_the_outlooks_of_a_format_1_store_are_scored(tmp_path, flows):
    shutil.copytree(Path(__file__).parents[2] / "fixtures/format-1/store", tmp_path / "store")
    project = make_project(tmp_path)
    drop(project, "next.csv", simulated(["00123"], "2021-08", "2021-09"))
    flows.run(project)
    scored = feed(project, "accuracy_outlooks")
    assert scored[["station", "kind", "n"]].to_numpy().tolist() == [["00123", "hindcast", 1], ["00123", "issued", 1]]
    assert scored["skill"].notna().all()


def test_daily_rain_gives_days_without_rain_and_a_closed_station_leaves_the_current_tables(tmp_path, flows):
    days = pd.date_range("2021-11-01", "2021-12-31")
    daily = pd.DataFrame(
        {"station": "A", "date": days, "rainfall": np.where(days.day < 20, days.day * 1.1, 0).round(1)}
    )
    project = make_project(tmp_path, pd.concat([simulated("A", last="2021-10"), simulated("B", last="2021-10")]))
    drop(project, "daily.csv", daily)
    drop(project, "stations.csv", "station,name,closed\nA,Atas,\nB,Bawah,2021-10\n")
    configure(project, '[bulletin]\ntemplate = "kop.docx"')
    assert ["kop.docx" in problem for problem in flows.run(project).problems] == [True]

    analysis = feed(project, "analysis").set_index(["station", "period"])
    assert analysis.loc["A", "dry_days"].dropna().to_dict() == {"2021-11": 11, "2021-12": 12}
    assert {station for name in ("forecasts", "outlooks", "members") for station in feed(project, name)["station"]} == {
        "A"
    }
    assert "B" in set(feed(project, "observations")["station"])

    (project / "kop.docx").write_bytes(b"arrived later")
    flows.run(project)
    assert "template" in json.loads((project / "feeds/latest/datapackage.json").read_bytes())["musim"]["office_files"]


@pytest.mark.realdata
def test_banten_s_own_kesesuaian_comes_out_for_31_of_32_months_and_methods(tmp_path, flows, shared):
    office = pd.read_csv(shared / "office/banten_2019.csv")
    rows = office.assign(station=office["post"].map("pos {}".format), variable="rainfall", month=office["period"])
    observed = rows.assign(value=rows["observed_mm"])[["station", "variable", "month", "value"]].drop_duplicates()
    project = make_project(tmp_path, observed, as_of="2019-09-10")
    for method, own in rows.groupby("method"):
        drop(
            project,
            f"guidance/{method}/2019.csv",
            as_guidance(own.assign(value=own["forecast_mm"]).drop(columns="period")),
        )
    flows.run(project)

    theirs = office.assign(model="guidance:" + office["method"]).drop_duplicates(["model", "period"])
    both = feed(project, "accuracy_classes").merge(theirs, on=["model", "period"])
    ours = both[["within_one_class", "proportion_correct", "heidke", "peirce"]].to_numpy()
    printed = both[["office_percent_sesuai", "office_pc", "office_hss", "office_pss"]].to_numpy() / [100, 1, 1, 1]
    differs = (np.abs(ours - printed) > 0.0006).any(axis=1)
    assert len(both) == 32
    assert both.loc[differs, ["model", "period"]].to_numpy().tolist() == [["guidance:buletin", "2019-05"]]


def test_only_the_newest_past_feeds_keep_their_bulky_tables(tmp_path, flows):
    feeds = '[feeds]\nformats = ["csv"]\nkeep_bulky = 1'
    project = make_project(tmp_path, simulated("A", last="2021-09"), "horizon = 3", feeds=feeds)
    for month in ("2021-09", "2021-10", "2021-11"):
        drop(project, f"{month}.csv", simulated("A", month, month))
        if month == "2021-11":
            (project / "feeds/2021-09/fits.csv").write_text("with an officer's notes")
        flows.run(project)

    has = {
        name: {path.parent.name for path in project.glob(f"feeds/*/{name}.csv")} for name in ("members", "forecasts")
    }
    assert has["members"] == {"2021-10", "2021-11", "latest"}
    assert has["forecasts"] == {"2021-09", *has["members"]}
    assert damaged(project / "feeds/2021-09") == []
    assert (project / "feeds/2021-09/fits.csv").read_text() == "with an officer's notes"
