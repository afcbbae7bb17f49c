"""Sending again, saving over, tidying and withdrawing, as docs/corrections.md describes them."""

import os
import shutil

import pandas as pd
import pytest

from musim.errors import SettingError
from musim.readers import read_bytes
from musim.settings.files import ReadOptions
from musim.translations.text import say
from musim.variables import Variables
from storage import queries, tables
from storage.store import Store
from tasks.admin.inputs import list_arrivals, withdraw
from tasks.context.project import Project
from tasks.fetch.sources import Download, Fetched
from tests.projects import (
    configure,
    drop,
    fingerprints,
    ingest,
    ingest_in_full,
    make_project,
    move,
    simulated,
    stored,
    table,
    values,
)

pytestmark = pytest.mark.slow

HISTORY = table("A 2019-04 80", "A 2020-02 310", "A 2020-03 221")
BEFORE = {("A", "2019-04"): 80, ("A", "2020-02"): 310, ("A", "2020-03"): 221}


@pytest.fixture
def project(tmp_path):
    drop(make_project(tmp_path, as_of="2020-09-10"), "history.csv", HISTORY)
    ingest(tmp_path)
    return tmp_path


def send(project, name, *rows):
    drop(project, name, table(*rows))
    ingested, _ = ingest_in_full(project)
    return values(ingested.checked), {finding.topic.kind: finding for finding in ingested.findings}


def arrivals(project, *columns):
    return list_arrivals(Project.at(project))[list(columns)].to_numpy().tolist()


def test_a_mistyped_year_opens_an_alert_and_saving_the_file_again_undoes_it(project):
    now, found = send(project, "april.csv", "A 2019-04 145")
    assert now == BEFORE | {("A", "2019-04"): 145}
    assert "A rainfall 2019-04 from 80 to 145" in found["history_changed"].details["reason"]
    assert "`musim withdraw 2`" in found["history_changed"].details["reason"]
    assert ingest_in_full(project)[0].findings == (found["history_changed"],)
    assert send(project, "april.csv", "A 2020-04 145") == (BEFORE | {("A", "2020-04"): 145}, {})


@pytest.mark.parametrize(
    ("versions", "added"),
    [
        ([["A 2018-04 145"], ["A 2020-04 145"]], {"2020-04": 145}),  # Into a gap, where it changed nothing.
        ([["A 2019-04 145"], ["A 2020-05 145"]], {"2020-05": 145}),
        ([["A 2020-04 9", "A 2020-07 145"], ["A 2020-04 9", "A 2020-05 145"]], {"2020-04": 9, "2020-05": 145}),
        ([["A 2019-04 0"], ["A 2020-04 0"]], {"2020-04": 0}),
        ([["Aa 2020-04 145"], ["A 2020-04 145"]], {"2020-04": 145}),
        (
            [["A 2019-04 145"], ["A 2019-04 145", "A 2020-05 9"], ["A 2020-04 145", "A 2020-05 9"]],
            {"2020-04": 145, "2020-05": 9},
        ),
        ([["A 2019-04 145"], ["A 2019-04 80"]], {}),
    ],
)
def test_other_slips_that_saving_again_puts_right(project, versions, added):
    *_, last = [send(project, "laporan.csv", *rows) for rows in versions]
    assert last == (BEFORE | {("A", month): value for month, value in added.items()}, {})


@pytest.mark.parametrize(
    "versions",
    [
        [{"2020-04": 145}, {"2020-05": 60}, {"2020-06": 0}, {"2020-07": 0}],
        [{"2020-04": 145}, {"2020-05": 145}, {"2020-07": 145}],  # Equal values, also across a skipped month.
        [{"2020-04": 145, "2019-04": 85}, {"2020-05": 60}],  # A meant correction outlives its version.
        [{"2020-04": 7, "2020-05": 60}, {"2020-05": 60, "2020-06": 7}],  # A window that moves on.
        [{"2010-07": 0, "2010-08": 12, "2010-09": 30}, {"2012-07": 0, "2012-08": 31, "2012-09": 12}],
    ],
)
def test_one_file_that_is_overwritten_each_month_keeps_every_month(project, versions):
    *_, (now, _) = [send(project, "laporan.csv", *(f"A {m} {v}" for m, v in rows.items())) for rows in versions]
    assert now == BEFORE | {("A", month): value for rows in versions for month, value in rows.items()}


@pytest.mark.parametrize(("came", "march"), [("2020-05-10", 221), ("2020-04-10", 145), ("2020-09-10", 145)])
def test_last_months_date_left_in_is_told_from_a_correction_by_when_it_came(tmp_path, came, march):
    """April's value cannot have been meant in April. In May its report was due, and in September nothing tells."""
    drop(make_project(tmp_path, as_of=came), "history.csv", HISTORY)
    ingest(tmp_path)
    send(tmp_path, "laporan.csv", "A 2020-03 145")
    configure(tmp_path, as_of=max(came, "2020-05-12"))
    drop(tmp_path, "laporan.csv", table("A 2020-04 145"))
    checked, summary = ingest(tmp_path)
    assert values(checked) == BEFORE | {("A", "2020-03"): march, ("A", "2020-04"): 145}
    assert any("`musim withdraw 2`" in warning for warning in summary.warnings) == (came == "2020-09-10")


@pytest.mark.parametrize(
    "versions",
    [
        [["A 2020-06 145"], ["A 2020-05 145"]],
        [["A 2020-04 145"], ["A 2020-08 145"]],
        [["A 2020-05 145"], ["A 2020-06 145", "B 2020-04 30"]],
        [["A 2020-05 145", "B 2020-01 30"], ["A 2020-06 145", "B 2020-01 30"]],
        [["A 2020-03 215", "A 2020-04 100"], ["A 2020-05 215"]],
    ],
)
def test_one_equal_value_in_another_report_takes_nothing_back(project, versions):
    *_, (now, _) = [send(project, "laporan.csv", *rows) for rows in versions]
    given = [row.split() for rows in versions for row in rows]
    assert now == BEFORE | {(station, month): float(value) for station, month, value in given}


WORKBOOK = ("A 2021-01 2150", "A 2021-02 180", "A 2021-03 90")


@pytest.fixture
def corrected(tmp_path):
    send(make_project(tmp_path), "maret.csv", *WORKBOOK)
    send(tmp_path, "fix.csv", "A 2021-01 215")
    return tmp_path


def test_a_workbook_that_is_sent_under_a_new_name_each_month_keeps_a_correction(corrected):
    drop(corrected, "april.csv", table(*WORKBOOK, "A 2021-04 70"))
    checked, summary = ingest(corrected)
    assert list(values(checked).values()) == [215, 180, 90, 70]
    assert "still gives 2150 for A rainfall 2021-01, which inbox/fix.csv has corrected to 215" in summary.warnings[0]
    now, found = send(corrected, "mei.csv", *WORKBOOK, "A 2021-04 75", "A 2021-05 40")
    assert (list(now.values()), found) == ([215, 180, 90, 75, 40], {})
    now, found = send(corrected, "after all.csv", "A 2021-01 2150")
    assert (ingest(corrected)[0]["value"][0], found) == (2150, {})


def test_another_report_that_undoes_a_recent_correction_opens_an_alert(corrected):
    _, found = send(corrected, "other.csv", "A 2021-01 2150", "A 2021-04 70")
    assert "2021-01 from 215 to 2150" in found["history_changed"].details["reason"]


@pytest.mark.parametrize("name", ["maret.csv", "april.csv"])
@pytest.mark.parametrize("is_withdrawn_first", [False, True])
def test_withdrawing_a_workbooks_first_version_keeps_a_correction(corrected, name, is_withdrawn_first):
    if not is_withdrawn_first:
        send(corrected, name, *WORKBOOK, "A 2021-04 70")
    withdraw(Project.at(corrected), "1")
    now, found = send(corrected, name, *WORKBOOK, "A 2021-04 70")
    if is_withdrawn_first and name == "april.csv":  # Nothing ties it to a file that no longer gives a month.
        assert "from 215 to 2150" in found["history_changed"].details["reason"]
    else:
        assert (list(now.values()), found) == ([215, 180, 90, 70], {})
        withdraw(Project.at(corrected), "fix.csv")
        assert ingest(corrected)[0]["value"].tolist() == [2150, 180, 90, 70]


def test_days_that_correct_a_total_outlast_the_withdrawal_of_its_first_version(project):
    dates = pd.date_range("2020-03-01", "2020-03-31").strftime("%Y-%m-%d")
    drop(project, "days.csv", pd.DataFrame({"station": "A", "date": dates, "rainfall": 7.0}))
    ingest(project)
    drop(project, "history.csv", HISTORY + "A,rainfall,2020-04,145\n")
    ingest(project)
    withdraw(Project.at(project), "1")
    assert values(ingest(project)[0]) == BEFORE | {("A", "2020-03"): 217, ("A", "2020-04"): 145}


@pytest.mark.parametrize(("name", "order"), [("jatim.csv", 1), ("jatim.csv", -1), ("jatim (1).csv", 1)])
def test_a_withdrawn_file_that_is_saved_again_with_the_same_rows_stays_out(project, name, order):
    rows = ["A 2020-03 5", "Z 2020-03 7"]
    with_it, _ = send(project, "jatim.csv", *rows)
    withdraw(Project.at(project), "jatim.csv")
    drop(project, name, table(*rows[::order]).replace("\n", "\r\n"))
    checked, summary = ingest(project)
    assert values(checked) == BEFORE
    assert any(f"{name} is withdrawn" in note for note in summary.notes)
    withdraw(Project.at(project), name, undo=True)
    assert values(ingest(project)[0]) == with_it


def test_correcting_one_of_the_last_months_opens_no_alert(project):
    assert send(project, "fix.csv", "A 2020-02 301") == (BEFORE | {("A", "2020-02"): 301}, {})


@pytest.mark.parametrize("year", [1920, 1020])
def test_a_year_long_before_the_record_is_left_out_and_reported(project, year):
    drop(project, "april.csv", table(f"A {year}-04 145", *(f"A 2020-0{month} 60" for month in range(5, 9))))
    checked, summary = ingest(project)
    assert (checked["period"].min(), len(checked), summary.problems) == ("2019-04", 7, [])
    assert any(str(year) in line for line in summary.warnings + summary.notes)


@pytest.mark.parametrize("then", ["add a row", "declare a variable", "upgrade", "add a rule", "copy", "archive"])
def test_reading_the_first_file_again_never_undoes_a_correction(tmp_path, monkeypatch, then):
    first = "station,month,rainfall,penguapan\nA,2021-01,2150,90\nA,2021-02,180,95\n"
    drop(make_project(tmp_path), "z.csv", first)
    ingest(tmp_path)
    send(tmp_path, "fix.csv", "A 2021-01 215")
    if then == "add a row":
        drop(tmp_path, "z.csv", first + "A,2021-03,100,99\n")
    elif then == "declare a variable":
        configure(tmp_path, '[variables.penguapan]\naggregation = "sum"\nunit = "mm"')
    elif then == "upgrade":
        for module in ("tasks.ingest.contents", "tasks.context.run"):
            monkeypatch.setattr(f"{module}.__version__", "99")
    elif then == "add a rule":
        configure(tmp_path, '[[files]]\nmatch = "z.csv"\ncolumns = { penguapan = "sunshine" }')
    else:
        drop(tmp_path, "arsip/z.csv", first)
        if then == "archive":
            drop(tmp_path, "z.csv", table("A 2021-03 100"))
    checked, _ = ingest(tmp_path)
    assert values(checked[checked["variable"] == "rainfall"])["A", "2021-01"] == 215
    assert [number for (number,) in arrivals(tmp_path, "number")] == [1, 2, 3][: 2 + (then in ("add a row", "archive"))]
    if then == "declare a variable":
        assert "penguapan" in set(checked["variable"])


def test_a_corrected_rule_reaches_earlier_versions_but_not_a_file_that_has_left(tmp_path):
    make_project(tmp_path)
    send(tmp_path, "gone.csv", "B 2021-01 3")
    (tmp_path / "inbox/gone.csv").unlink()
    send(tmp_path, "laporan.csv", "A 2021-01 1")
    send(tmp_path, "laporan.csv", "A 2021-02 2")
    configure(tmp_path, '[[files]]\nmatch = "*.csv"\nunit = "inch"')
    assert values(ingest(tmp_path)[0]) == {("A", "2021-01"): 25.4, ("A", "2021-02"): 50.8, ("B", "2021-01"): 3}


def test_a_monthly_total_that_is_sent_again_overrules_the_days_that_came_between(project):
    dates = pd.date_range("2020-03-01", "2020-03-31").strftime("%Y-%m-%d")
    drop(project, "days.csv", pd.DataFrame({"station": "A", "date": dates, "rainfall": 7.0}))
    assert values(ingest(project)[0])["A", "2020-03"] == 217
    assert send(project, "again.csv", "A 2020-03 221")[0] == BEFORE


@pytest.mark.parametrize("folder", ["arsip/96739", "arsip", "Pak Budi/96739", "sudah dikirim", "2021"])
def test_tidying_a_folder_changes_nothing(tmp_path, folder):
    make_project(tmp_path, settings='[[files]]\nmatch = "96739/*"\nvariable = "rainfall"\nunit = "cm"')
    drop(tmp_path, "96739/hujan 2021.csv", "bulan,nilai\nJanuari,30\nFebruari,20\n")
    before = ingest(tmp_path)[0]
    assert values(before) == {("96739", "2021-01"): 300, ("96739", "2021-02"): 200}
    move(tmp_path, "96739/hujan 2021.csv", f"{folder}/lama.csv")
    ingested, summary = ingest_in_full(tmp_path)
    assert ingested.checked.equals(before)
    assert (ingested.findings, summary.problems, summary.warnings, summary.new_files) == ((), [], [], 0)
    assert arrivals(tmp_path, "number", "file") == [[1, f"inbox/{folder}/lama.csv"]]
    stored_files = fingerprints(tmp_path / "store")
    ingest(tmp_path)
    assert fingerprints(tmp_path / "store") == stored_files


def test_a_file_follows_its_new_folder_once_that_is_a_registered_station(tmp_path):
    drop(make_project(tmp_path), "Tomo/a.csv", "month,rainfall\n2021-01,30\n")
    ingest(tmp_path)
    move(tmp_path, "Tomo/a.csv", "Kali/a.csv")
    checked, summary = ingest(tmp_path)
    assert values(checked) == {("Tomo", "2021-01"): 30}
    assert "If it belongs to a station Kali, add that to stations.csv" in summary.notes[0]
    drop(tmp_path, "stations.csv", "station\nKali\n")
    assert values(ingest(tmp_path)[0]) == {("Kali", "2021-01"): 30}


def test_renaming_a_file_puts_right_the_year_that_its_name_gave(tmp_path):
    drop(make_project(tmp_path), "Tomo/2020.csv", "bulan,curah hujan\nJanuari,300\nFebruari,200\n")
    ingest(tmp_path)
    move(tmp_path, "Tomo/2020.csv", "Tomo/2021.csv")
    assert values(ingest(tmp_path)[0]) == {("Tomo", "2021-01"): 300, ("Tomo", "2021-02"): 200}


@pytest.mark.parametrize(
    ("came", "again", "is_taken"),
    [
        ("2020-04-30", "same name", True),
        ("2020-04-30", "", True),
        ("2020-04-15", "same name", True),
        ("2020-04-15", "new name", True),
        ("2020-04-15", "", False),
        ("2020-04-15", "tidied", False),
        ("2020-03-15", "same name", False),
    ],
)
def test_a_month_that_came_before_it_ended_is_taken_when_it_is_sent_again(tmp_path, came, again, is_taken):
    path = drop(make_project(tmp_path, as_of=came), "april.csv", table("A 2020-02 310", "A 2020-04 145"))
    assert "set aside 1 value(s)" in ingest(tmp_path)[1].warnings[0]
    configure(tmp_path, as_of="2020-05-10")
    if again == "same name":
        os.utime(path, (path.stat().st_mtime + 30,) * 2)
    elif again:
        (shutil.copy2 if again == "new name" else shutil.move)(path, path.with_name("april (1).csv"))
    for _ in range(2):
        checked, summary = ingest(tmp_path)
        assert (("A", "2020-04") in values(checked)) == is_taken
        assert any("stay set aside" in warning for warning in summary.warnings) != is_taken


def test_inputs_tells_what_each_arrival_added_changed_held_and_set_aside(tmp_path):
    ingest(make_project(tmp_path, simulated("A", "2005-01", "2021-10")))
    send(tmp_path, "next.csv", "A 2021-10 200", "A 2021-11 4210", "A 2031-12 250")
    expected = [[1, "inbox/history.csv", 202, 0, 0, 0], [2, "inbox/next.csv", 1, 1, 1, 1]]
    assert arrivals(tmp_path, "number", "file", "added", "changed", "held", "set_aside") == expected


def test_a_file_in_another_unit_is_one_finding(tmp_path):
    ingest(make_project(tmp_path, simulated("ABCDE", "2005-01", "2021-01")))
    drop(tmp_path, "inches.csv", simulated("ABCDE", "2021-02", "2021-02").eval("value = value / 25.4"))
    ingested, _ = ingest_in_full(tmp_path)
    assert [(finding.topic.kind, finding.details["count"]) for finding in ingested.findings] == [("suspect_file", 5)]
    assert "2021-02" not in {period for _, period in values(ingested.checked)}


@pytest.mark.parametrize("which", ["lain/jatim.csv", "inbox/lain/jatim.csv", "lain\\JATIM.csv", "jatim.csv", "2"])
def test_a_deleted_file_can_be_withdrawn_and_restored_and_nothing_leaves_the_store(project, which):
    wrong = "station,name,variable,month,value\nA,Wrong,rainfall,2020-03,5\nZ,Zed,rainfall,2020-03,7\n"
    path = drop(project, "lain/jatim.csv", wrong)
    with_it = values(ingest(project)[0])
    path.unlink()
    kept = fingerprints(project / "store")

    done = withdraw(Project.at(project), which)
    assert (done.gone, done.back, done.other) == (1, 0, 1)
    ingested, _ = ingest_in_full(project)
    assert (values(ingested.checked), ingested.findings) == (BEFORE, ())
    assert queries.stations(Store(project / "store"), {"A"})["name"].tolist() == ["A"]
    assert kept.items() <= fingerprints(project / "store").items()

    withdraw(Project.at(project), which, undo=True)
    assert values(ingest(project)[0]) == with_it


def test_a_withdrawn_file_stays_out_while_it_is_in_the_inbox_until_it_is_saved_over(project):
    send(project, "april.csv", "A 2020-04 1450")
    withdraw(Project.at(project), "april.csv")
    move(project, "april.csv", "arsip/april.csv")
    configure(project, '[variables.penguapan]\naggregation = "sum"\nunit = "mm"', as_of="2020-09-10")
    checked, summary = ingest(project)
    assert values(checked) == BEFORE
    assert "is withdrawn" in summary.notes[0]
    assert send(project, "arsip/april.csv", "A 2020-04 145")[0] == BEFORE | {("A", "2020-04"): 145}


def test_a_path_means_its_last_version_unless_all_are_asked_for(project):
    for month in (4, 5, 6):
        send(project, "laporan.csv", f"A 2020-0{month} {month}0")
    assert [each.arrival for each in withdraw(Project.at(project), "laporan.csv").earlier] == [2, 3]
    assert withdraw(Project.at(project), "laporan.csv").changed == []
    assert values(ingest(project)[0]) == BEFORE | {("A", "2020-04"): 40, ("A", "2020-05"): 50}
    withdraw(Project.at(project), "laporan.csv", every_version=True)
    assert values(ingest(project)[0]) == BEFORE


@pytest.mark.parametrize(("which", "words"), [("99", "no arrival"), ("b.csv", "more than one"), ("new.csv", "no run")])
def test_withdrawing_what_is_no_arrival_says_so(project, which, words):
    send(project, "x/b.csv", "A 2020-04 1")
    send(project, "y/b.csv", "A 2020-05 2")
    drop(project, "new.csv", HISTORY)
    with pytest.raises(SettingError, match=words):
        withdraw(Project.at(project), which)


def test_an_index_file_and_a_download_can_be_withdrawn(project):
    data = table("A 2020-04 145").encode()
    fetched = {"agency": Fetched([Download("a.csv", data, read_bytes(data, "a.csv", ReadOptions(), Variables()))])}
    for name, value in (("a", 1.0), ("b", 2.0)):
        lines = [f"2020-0{month}-01, {value}" for month in range(1, 4)]
        drop(project, f"indices/{name}/nino34.long.anom.csv", "\n".join(["Date, NINA34 missing value -99.99", *lines]))
    ingest(project, fetched)
    for which in ("indices/b/nino34.long.anom.csv", "sources/agency/a.csv"):
        withdraw(Project.at(project), which)
    assert values(ingest(project, fetched)[0]) == BEFORE
    assert stored(project, tables.INDICES)["value"].tolist() == [1, 1, 1]


def test_a_monthly_run_opens_no_earlier_copy_of_a_workbook(tmp_path):
    make_project(tmp_path)
    for month in range(1, 5):
        drop(tmp_path, f"export {month}.csv", simulated(last=f"2021-0{month}"))
        drop(tmp_path, "own.csv", simulated("C", last=f"2021-0{month}"))
        ingest(tmp_path)
        for path in sorted(tmp_path.glob("store/runs/*/repeats*"))[:-2]:
            path.unlink()
    assert len(stored(tmp_path, tables.OBSERVATIONS)) == 3 * 64


def test_the_reason_for_a_partly_refused_file_comes_back_in_either_language(project):
    drop(project, "stations.csv", "station,name\nA,Curug\nB,Curug\n")
    drop(project, "april.csv", table("Curug 2020-04 145", "B 2020-04 60"))
    for _ in range(2):
        reason = ingest_in_full(project)[0].refused["inbox/april.csv"]
        assert "adalah nama lebih dari satu stasiun" in say(reason, "id")
