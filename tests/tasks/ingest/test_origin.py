from datetime import date

import pandas as pd
import pytest

from tasks.admin.inputs import withdraw
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.ingest.inbox import list_inbox
from tasks.ingest.origin import latest_origin, project_origin
from tasks.ingest.stage import take_in
from tests.projects import drop, make_project, simulated


def origin_of(*parts, published="", today=date(2026, 1, 1)):
    rows = pd.concat(parts).rename(columns={"month": "period"})
    return latest_origin(rows.assign(usable=True, flag=""), today, published)


def run_origin(project):
    """The origin that a run would publish, and what its summary says of that."""
    with holding(Project.at(project)) as run:
        origin = project_origin(run, take_in(run, {}, list_inbox(run.project.inbox)).checked)
        run.commit("run", origin)
    return origin, run.summary.origin_note


@pytest.mark.parametrize(("early", "origin"), [("A", "2021-06"), ("AB", "2021-07")])
def test_the_origin_waits_for_a_quarter_of_the_active_series(early, origin):
    long_silent = simulated("STUVWXYZ", last="2019-01")
    assert (
        origin_of(simulated("ABCDEFGH", last="2021-06"), simulated(early, "2021-07", "2021-07"), long_silent) == origin
    )


@pytest.mark.parametrize(("senders", "origin"), [("A", "2021-07"), ("ABCDEFGH", "2025-11")])
def test_a_month_years_later_moves_the_origin_only_if_it_is_no_stray(senders, origin):
    assert origin_of(simulated("ABCDEFGH", last="2021-07"), simulated(senders, "2025-11", "2025-11")) == origin


@pytest.mark.parametrize("last", ["2021-12", "2022-01"])
def test_archive_stations_neither_pull_the_origin_back_nor_hold_it_up(last):
    assert origin_of(simulated("AB", last=last), simulated("CDEFGHI", last="2021-03"), published="2021-12") == last


def test_the_summary_says_why_the_origin_stays_and_it_goes_back_only_when_asked(tmp_path):
    project = make_project(tmp_path, simulated("ABCDE", "2020-01", "2021-10"))
    assert run_origin(project) == ("2021-10", "")
    drop(project, "november.csv", simulated("ABCDE", "2021-11", "2021-11"))
    assert run_origin(project) == ("2021-11", "")

    drop(project, "archive.csv", simulated([f"old{number}" for number in range(20)], "2020-01", "2021-03"))
    assert run_origin(project) == (
        "2021-11",
        "The origin stays at 2021-11, because the new files bring no observations of a later month.",
    )
    drop(project, "early.csv", simulated("A", "2021-12", "2021-12"))
    origin, note = run_origin(project)
    assert (origin, "1 of the 5 active series have reported that month, and it takes 2" in note) == ("2021-11", True)

    for name in ("archive.csv", "early.csv", "november.csv"):
        withdraw(Project.at(project), name)
    origin, note = run_origin(project)
    assert (origin, "has gone back from 2021-11 to 2021-10" in note) == ("2021-10", True)
