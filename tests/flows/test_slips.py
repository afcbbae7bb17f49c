"""An operator's slips, followed through whole runs. tests/tasks/ingest has those that end at the observations."""

import pandas as pd
import pytest

from tasks.admin.alerts import change_alert
from tasks.admin.inputs import withdraw
from tasks.admin.status import project_status
from tasks.context.project import Project
from tests.projects import drop, feed, make_project, simulated, table

pytestmark = pytest.mark.slow


def open_alerts(project):
    rows = feed(project, "alerts").query("state == 'open'")
    return dict(zip(rows["kind"], rows["id"], strict=True))


def next_month(project):
    return feed(project, "forecasts").query("lead == 1").set_index("station")["mean"]


def test_a_tenfold_value_is_held_and_the_forecast_is_that_of_the_right_one(tmp_path, flows):
    project = make_project(tmp_path, simulated("A", "2003-01", "2020-02"), as_of="2020-04-10")
    drop(project, "march.csv", table("A 2020-03 2210"))
    summary = flows.run(project)
    assert (summary.origin, list(open_alerts(project))) == ("2020-03", ["suspect_value"])
    assert "A,rainfall,2020-03,accept" in summary.text()
    held = next_month(project)["A"]

    drop(project, "march.csv", table("A 2020-03 221"))
    flows.run(project)
    assert (held, open_alerts(project)) == (pytest.approx(next_month(project)["A"], rel=0.1), {})


def test_forecasts_scores_and_alerts_follow_a_withdrawal(tmp_path, flows):
    project = make_project(tmp_path, simulated("A", last="2021-06"), as_of="2021-08-10")
    flows.run(project)
    june = next_month(project)
    wrong = drop(
        project, "jatim.csv", pd.concat([simulated("Z", last="2021-07"), simulated("A", "2021-07", "2021-07")])
    )
    assert (flows.run(project).origin, list(open_alerts(project))) == ("2021-07", ["new_station"])
    assert len(feed(project, "accuracy"))

    wrong.unlink()
    withdraw(Project.at(project), "jatim.csv")
    assert "has gone back from 2021-07 to 2021-06" in flows.run(project).text()
    assert (next_month(project).to_dict(), open_alerts(project)) == (june.to_dict(), {})
    assert feed(project, "accuracy").empty

    withdraw(Project.at(project), "jatim.csv", undo=True)
    assert (flows.run(project).origin, list(next_month(project).index)) == ("2021-07", ["A", "Z"])
    assert len(feed(project, "accuracy"))


def test_a_closed_station_and_an_accepted_silence_leave_the_current_tables(tmp_path, flows):
    project = make_project(tmp_path, pd.concat([simulated("A"), simulated("BC", last="2021-06")]))
    drop(project, "stations.csv", "station,closed\nA,\nB,2021-06\nC,\n")
    flows.run(project)
    assert list(next_month(project).index) == ["A", "C"]
    assert feed(project, "alerts")["station"].tolist() == ["C"]

    change_alert(Project.at(project), "accept", open_alerts(project)["stale"])
    flows.run(project)
    assert (list(next_month(project).index), set(feed(project, "fits")["station"])) == (["A"], {"A"})
    assert project_status(Project.at(project), "en")["stale"] == []


def test_accepting_a_suspect_file_releases_its_values(tmp_path, flows):
    project = make_project(tmp_path, simulated("ABCDE", "2005-01", "2021-01"), 'model = "climatology"', "2021-03-10")
    drop(project, "inches.csv", simulated("ABCDE", "2021-02", "2021-02").eval("value = value / 25.4"))
    flows.run(project)
    assert list(open_alerts(project)) == ["suspect_file"]
    change_alert(Project.at(project), "accept", open_alerts(project)["suspect_file"])
    assert (flows.run(project).held, open_alerts(project)) == ([], {})
