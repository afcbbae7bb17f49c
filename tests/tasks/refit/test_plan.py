"""Which series a run refits, and what it hands to their fits."""

import pandas as pd
import pytest

from storage import tables
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.refit.known import Known
from tasks.refit.plan import plan_run
from tests.projects import drop, ingest, make_project, simulated

STATIONS = "station,latitude,longitude\nA,-7,107\nB,-7,107.2\nC,-7.1,107\nfar,-3,140\n"
ROWS = simulated(["A", "B", "C", "far"], first="2013-01")


def planned(project, before=(), origin="2021-12"):
    """What a run would refit, by station, if the forecasts in `before` had been made."""
    checked, _ = ingest(project)
    made = [{"station": name, "variable": "rainfall", **vars(plan)} for name, plan in dict(before).items()]
    with holding(Project.at(project)) as run:
        newest = pd.DataFrame(made) if made else tables.REVISIONS.table.empty()
        return {plan.job.series.station: plan for plan in plan_run(Known.at(run, checked, origin), newest)}


def project_with(folder, rows, stations=STATIONS, **options):
    drop(make_project(folder, rows, **options), "stations.csv", stations)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("stations", [STATIONS, "station\nA\n"], ids=["positions", "correlation"])
@pytest.mark.parametrize(("origin", "month"), [("2021-12", "2021-12"), ("2021-01", "2020-12"), ("2021-06", "2021-01")])
def test_one_late_report_refits_one_series(tmp_path, stations, origin, month):
    rows = ROWS[ROWS["month"] <= origin]
    late = (rows["station"] == "A") & (rows["month"] == month)
    first = planned(project_with(tmp_path, rows[~late], stations), origin=origin)
    assert any(plan.job.series.borrowed for plan in first.values())
    drop(tmp_path, "late.csv", rows[late])
    assert list(planned(tmp_path, first, origin)) == ["A"]


def test_a_correction_of_old_history_refits_the_stations_that_borrow_from_it(tmp_path):
    first = planned(project_with(tmp_path, ROWS))
    assert not planned(tmp_path, first)
    drop(tmp_path, "corrected.csv", "station,variable,month,value\nA,rainfall,2015-01,400\n")
    assert set(planned(tmp_path, first)) >= {"A", "B", "C"}


def test_a_held_value_is_a_gap_and_the_note_says_how_to_release_it(tmp_path):
    slip = (ROWS["station"] == "A") & (ROWS["month"] == "2021-12")
    plans = planned(project_with(tmp_path, ROWS.assign(value=ROWS["value"].mask(slip, 3210))))
    assert pd.isna(plans["A"].job.series.values[-1])
    assert "A,rainfall,2021-12,accept" in plans["A"].job.series.notes[0]
    assert not plans["B"].job.series.notes


def test_a_closed_station_is_forecast_only_from_origins_before_it_closed(tmp_path):
    project_with(tmp_path, ROWS, "station,closed\nA,2021-06\nB,\n")
    assert "A" in planned(tmp_path, origin="2021-05")
    assert set(planned(tmp_path, origin="2021-06")) == {"B", "C", "far"}


def test_a_series_with_a_later_month_gets_a_hindcast(tmp_path):
    project_with(tmp_path, ROWS[(ROWS["station"] == "A") | (ROWS["month"] < "2021-12")])
    kinds = {station: plan.kind for station, plan in planned(tmp_path, origin="2021-11").items()}
    assert kinds == {"A": "hindcast", "B": "issued", "C": "issued", "far": "issued"}
