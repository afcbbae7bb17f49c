"""The refit stage in whole runs."""

import pytest

from musim.models import arima
from storage import tables
from tests.projects import drop, feed, make_project, simulated, stored

pytestmark = pytest.mark.slow


def test_a_defect_in_a_model_is_a_problem_until_it_is_mended(tmp_path, flows, monkeypatch):
    project = make_project(tmp_path, simulated(["A"]))
    with monkeypatch.context() as patch:
        patch.setattr(arima, "fit", lambda *_: 1 / 0)
        summary = flows.run(project)
    assert (summary.exit_status, summary.forecast) == (3, 1)
    assert "ZeroDivisionError" in summary.problems[0]
    again = flows.run(project)
    assert (again.exit_status, again.refitted) == (0, 1)


def test_a_hindcast_does_not_learn_from_later_months_which_values_to_believe(tmp_path, flows):
    rows = simulated(["A"], first="2010-01", variable="temp_mean")
    rows["value"] += 4.0 * (rows["month"] >= "2021-06")
    project = make_project(tmp_path, rows)
    flows.backfill(project, "2021-06", "2021-06")
    hindcast = stored(project, tables.FITS, origin=["2021-06"]).query("published")
    assert "A,temp_mean,2021-06,accept" in hindcast["note"].item()


def test_forecasts_follow_guidance_as_it_comes(tmp_path, flows):
    rows = simulated(["A", "B"], first="2012-01", last="2022-01")
    project = make_project(tmp_path, rows[rows["month"] < "2022-01"])
    flows.run(project)
    before = feed(project, "forecasts").query("lead == 1").set_index("station")
    own = rows[rows["station"] == "A"].rename(columns={"month": "period"})
    noise = simulated(["noise"], first="2012-01", last="2022-01")["value"]
    drop(
        project, "guidance/ecmwf/all.csv", own.assign(origin=own["period"].shift(), value=own["value"] + noise / 3)[1:]
    )
    assert flows.run(project).refitted == 1
    after = feed(project, "forecasts").query("lead == 1").set_index("station")
    widths = (after["hi80"] - after["lo80"]) / (before["hi80"] - before["lo80"])
    assert widths["A"] < 0.6
    assert widths["B"] == 1
    assert feed(project, "members").query("model == 'guidance:ecmwf'")["weight"].item() > 0.6
    assert flows.run(project).refitted == 0
