import hashlib
import threading
import time
from datetime import date

import pandas as pd
import pytest

from storage import queries, tables
from storage.store import Store
from tasks.ingest.inbox import list_inbox
from tasks.ingest.origin import latest_origin
from tests.projects import configure, drop, fingerprints, ingest, make_project, simulated, stored, values

HEAD = "station,variable,month,value\n"


@pytest.fixture
def project(tmp_path):
    return make_project(tmp_path)


def days(first, last, value, station="A"):
    dates = pd.date_range(first, last).strftime("%Y-%m-%d")
    return pd.DataFrame({"station": station, "variable": "rainfall", "date": dates, "value": value})


def test_00123_and_123_are_two_stations_from_csv_and_from_parquet(project):
    drop(project, "a.csv", HEAD + "00123,rainfall,2021-01,10\n123,rainfall,2021-01,20\n")
    rows = pd.DataFrame({"station": ["00123", "123"], "variable": "rainfall", "month": "2021-02", "value": [30.0, 40]})
    rows.to_parquet(project / "inbox/b.parquet")
    expected = {("00123", "2021-01"): 10, ("123", "2021-01"): 20, ("00123", "2021-02"): 30, ("123", "2021-02"): 40}
    assert values(ingest(project)[0]) == expected


def test_one_file_twice_gives_the_same_rows_with_unique_keys(project):
    drop(project, "a.csv", simulated())
    ingest(project)
    before = fingerprints(project / "store")
    drop(project, "a.csv", simulated())  # A new file time, the same content.
    assert ingest(project)[1].new_files == 0
    assert fingerprints(project / "store") == before

    drop(project, "a - Copy.csv", simulated())
    ingest(project)
    rows = stored(project, tables.OBSERVATIONS)
    assert len(rows) == 144
    assert not rows.duplicated(["station", "variable", "start"]).any()


def test_1025_stations_make_no_more_files_than_two(tmp_path):
    def files(count):
        rows = pd.DataFrame({"station": range(count), "variable": "rainfall", "month": "2021-01", "value": 5.0})
        checked, _ = ingest(make_project(tmp_path / str(count), rows))
        assert checked["station"].nunique() == count
        return len(fingerprints(tmp_path / str(count) / "store"))

    assert files(1025) == files(2)


def test_a_correction_in_a_file_of_the_same_name_is_a_revision_with_its_source(project):
    versions = [HEAD + f"A,rainfall,2021-01,{value}\nA,rainfall,2021-02,7\n" for value in (10, 100, 10)]
    for text, expected in zip(versions, (10, 100, 10), strict=True):
        drop(project, "a.csv", text)
        checked, summary = ingest(project)
        assert values(checked)["A", "2021-01"] == expected
    assert "taken as 10, not 100" in summary.warnings[0]

    trail = stored(project, tables.OBSERVATIONS, period=["2021-01"]).merge(stored(project, tables.INPUTS), on="arrival")
    assert trail["value"].tolist() == [10, 100, 10]
    for checksum, text in zip(trail["checksum"], versions, strict=True):
        assert checksum == hashlib.sha256(text.encode()).hexdigest()
        assert [path.read_text() for path in project.glob(f"store/runs/*/files/{checksum}")] == [text]
    assert len(stored(project, tables.OBSERVATIONS, period=["2021-02"])) == 1


def test_renaming_or_removing_an_old_file_does_not_undo_a_correction(project):
    old = drop(project, "a.csv", HEAD + "A,rainfall,2021-01,10\nA,rainfall,2021-02,5\n")
    ingest(project)
    drop(project, "b.csv", HEAD + "A,rainfall,2021-01,100\n")
    ingest(project)
    (project / "inbox/archive").mkdir()
    old = old.rename(project / "inbox/archive/z.csv")
    assert values(ingest(project)[0]) == {("A", "2021-01"): 100, ("A", "2021-02"): 5}
    old.unlink()
    assert values(ingest(project)[0]) == {("A", "2021-01"): 100, ("A", "2021-02"): 5}


def test_days_are_kept_so_that_a_later_file_completes_a_month(project):
    drop(project, "first.csv", days("2021-01-01", "2021-01-17", 2.0))
    assert values(ingest(project)[0]) == {}
    drop(project, "second.csv", days("2021-01-18", "2021-02-03", 1.0))
    assert values(ingest(project)[0]) == {("A", "2021-01"): 17 * 2 + 14}
    assert stored(project, tables.OBSERVATIONS)["resolution"].value_counts().to_dict() == {"day": 34}


def test_a_later_file_that_covers_fewer_days_gives_way_and_the_conflict_is_kept(project):
    drop(project, "monthly.csv", HEAD + "A,rainfall,2021-01,100\n")
    ingest(project)
    drop(project, "daily.csv", days("2021-01-02", "2021-01-31", 2.0))
    checked, summary = ingest(project)
    assert values(checked) == {("A", "2021-01"): 100}
    assert "inbox/monthly.csv and inbox/daily.csv disagree" in summary.warnings[0]
    assert stored(project, tables.CONFLICTS)[["kept", "other"]].to_numpy().tolist() == [[100, 60]]


def test_a_changed_month_rule_reaches_months_already_stored(project):
    drop(project, "a.csv", days("2021-01-01", "2021-01-31", 1.0).drop(index=4))
    assert values(ingest(project)[0]) == {("A", "2021-01"): 30}
    configure(project, "[months]\nstrict = true")
    assert values(ingest(project)[0]) == {}


def test_a_refused_file_is_named_and_the_others_go_in_untouched(project):
    drop(project, "good.csv", HEAD + "A,rainfall,2021-01,10\n")
    drop(project, "letter.txt", "Dear colleague,\nthe data will follow.\n")
    drop(project, "cut.parquet", "PAR1 and then the copy stopped")
    drop(project, "years.csv", "station,variable,period,value\nT,discharge,2019,80\nT,discharge,2020,90\n")
    drop(project, "~$good.xlsx", "Excel's lock")
    before = fingerprints(project / "inbox")
    checked, summary = ingest(project)
    assert values(checked) == {("A", "2021-01"): 10}
    assert len(summary.problems) == 3
    assert all(
        name in text for name, text in zip(["cut.parquet", "letter.txt", "years.csv"], summary.problems, strict=True)
    )
    assert summary.exit_status == 3
    assert fingerprints(project / "inbox") == before


def test_a_future_date_is_set_aside_reported_and_never_comes_in(project):
    drop(
        project,
        "a.csv",
        HEAD + "A,rainfall,2021-11,5\nA,rainfall,2021-12,10\nA,rainfall,2022-01,3\nA,rainfall,2022-02,9\n",
    )
    checked, summary = ingest(project)
    assert latest_origin(checked, date(2022, 1, 10)) == "2021-12"
    assert "inbox/a.csv: set aside 2 value(s)" in summary.warnings[0]
    assert stored(project, tables.SET_ASIDE)["value"].tolist() == [3, 9]
    configure(project, as_of="2022-06-01")
    assert set(ingest(project)[0]["period"]) == {"2021-11", "2021-12"}


def test_folders_name_the_station_and_variable_and_a_misfiled_file_can_be_moved(project):
    wrong = drop(project, "Tomo/rainfall/2021.csv", "month,value\n2021-01,0\n2021-02,80\n")
    ingest(project)
    drop(project, "Tomo/rainfall/own.csv", "month,value\n2021-01,0\n")
    ingest(project)
    (project / "inbox/Kali/discharge").mkdir(parents=True)
    wrong.rename(project / "inbox/Kali/discharge/2021.csv")
    checked, _ = ingest(project)
    assert checked[["station", "variable", "period", "value"]].to_numpy().tolist() == [
        ["Kali", "discharge", "2021-01", 0],
        ["Kali", "discharge", "2021-02", 80],
        ["Tomo", "rainfall", "2021-01", 0],  # Its own file only repeated the misfiled one, and still counts.
    ]


def test_two_posts_with_equal_files_keep_their_own_values(project):
    dry = "month,value\n2021-08,0\n"
    first, _ = (drop(project, f"{post}/rainfall/report.csv", dry) for post in "AB")
    ingest(project)
    drop(project, "B/rainfall/report.csv", "month,value\n2021-09,12\n")
    ingest(project)
    drop(project, "C/rainfall/report.csv", dry)
    ingest(project)
    first.unlink()
    expected = {("A", "2021-08"): 0, ("B", "2021-08"): 0, ("B", "2021-09"): 12, ("C", "2021-08"): 0}
    assert values(ingest(project)[0]) == expected


def test_a_refiled_file_is_reported_and_putting_a_copy_back_keeps_both(project):
    dry = "month,value\n2021-08,0\n"
    first = drop(project, "A/rainfall/report.csv", dry)
    ingest(project)
    first.unlink()
    drop(project, "B/rainfall/report.csv", dry)
    assert "inbox/B/rainfall/report.csv is now read another way" in ingest(project)[1].warnings[0]
    drop(project, "A/rainfall/report.csv", dry)
    assert values(ingest(project)[0]) == {("A", "2021-08"): 0, ("B", "2021-08"): 0}


def test_a_rule_that_is_put_right_replaces_the_wrong_reading(project):
    drop(project, "a.csv", "month,value\n2021-01,30\n")
    for station in ("Wrong", "Right", "Wrong"):
        configure(project, f'[[files]]\nmatch = "a.csv"\nstation = "{station}"\nvariable = "rainfall"')
        assert values(ingest(project)[0]) == {(station, "2021-01"): 30}


def test_a_file_that_names_no_station_is_refused_in_a_project(project):
    drop(project, "a.csv", "month,rainfall\n2021-01,30\n")
    checked, summary = ingest(project)
    assert checked.empty
    assert "station" in summary.problems[0]


def test_the_register_outranks_what_files_say(project):
    drop(
        project,
        "a.csv",
        "station,name,variable,month,value\nA,Old,rainfall,2021-01,1\nB,Bee,rainfall,2021-01,1\nC,,rainfall,2021-01,1\n",
    )
    drop(project, "stations.csv", "station,name,latitude,longitude,elevation\nA,New,-6.2,106.8,4\n")
    ingest(project)
    stations = queries.stations(Store(project / "store"), {"A", "B", "C"})
    assert stations["name"].tolist() == ["New", "Bee", "C"]
    assert stations["latitude"].iloc[0] == -6.2


def test_decisions_apply_outlive_a_broken_file_and_leave_a_trail(project):
    drop(project, "a.csv", HEAD + "A,rainfall,2021-01,1000\n")
    decisions = project / "decisions.csv"
    decisions.write_text("station,variable,period,decision,value,reason\nA,rainfall,2021-01,correct,100,tenths\n")
    assert values(ingest(project)[0]) == {("A", "2021-01"): 100}
    decisions.write_text("not a table")
    checked, summary = ingest(project)
    assert (values(checked), summary.exit_status) == ({("A", "2021-01"): 100}, 3)
    decisions.unlink()
    assert values(ingest(project)[0]) == {("A", "2021-01"): 1000}
    assert pd.read_parquet(project / "store/runs/000001/decisions.parquet")["reason"].tolist() == ["tenths"]


def test_a_file_that_is_still_being_copied_waits_for_the_next_run(project, monkeypatch):
    monkeypatch.setattr("tasks.ingest.inbox.QUIET_SECONDS", 1.0)
    drop(project, "whole.csv", HEAD)
    path, done = project / "inbox/growing.csv", threading.Event()
    path.write_text(HEAD)

    def copy():
        while not done.is_set():
            with path.open("a") as file:
                file.write("A,rainfall,2021-01,1\n")
            time.sleep(0.01)

    copier = threading.Thread(target=copy)
    copier.start()
    listing = list_inbox(project / "inbox")
    done.set()
    copier.join()
    assert (listing.files, listing.growing) == (["whole.csv"], ["growing.csv"])
    assert list_inbox(project / "inbox").growing == []
