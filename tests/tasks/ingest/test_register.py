import pytest

from storage import queries
from storage.store import Store
from tests.projects import drop, ingest, ingest_in_full, make_project, table, values

REGISTER = "station,name,aliases\n96739,Curug,\n00123,Pos Lama,\n123,Pos Baru,\n"


@pytest.fixture
def project(tmp_path):
    drop(make_project(tmp_path), "stations.csv", REGISTER)
    drop(tmp_path, "a.csv", table("96739 2021-01 300", "Unlisted 2021-01 5"))
    assert ingest_in_full(tmp_path)[0].findings == ()
    return tmp_path


def of(station, checked):
    return {period: value for (own, period), value in values(checked).items() if own == station}


def test_names_and_ids_are_one_station_however_they_are_written(project):
    spelt = ["Curug 2021-02 2", "CURUG 2021-03 3", "96739.0 2021-04 4", "00123 2021-01 7", "123.0 2021-01 8"]
    drop(project, "b.csv", table(*spelt, "pos  baru,rainfall,2021-02,9"))
    drop(project, "curug/c.csv", "month,rainfall\n2021-05,5\n")
    ingested, summary = ingest_in_full(project)
    assert of("96739", ingested.checked) == {"2021-01": 300, "2021-02": 2, "2021-03": 3, "2021-04": 4, "2021-05": 5}
    assert (of("00123", ingested.checked), of("123", ingested.checked)) == (
        {"2021-01": 7},
        {"2021-01": 8, "2021-02": 9},
    )
    assert (ingested.findings, summary.problems) == ((), [])


def test_a_new_station_opens_an_alert_and_an_alias_joins_the_records(project):
    drop(project, "b.csv", table("Curugg 2021-01 310", "Curugg 2021-02 200"))
    (finding,) = ingest_in_full(project)[0].findings
    assert (finding.topic.kind, finding.topic.station) == ("new_station", "Curugg")
    assert "The nearest known name is 96739 (Curug)" in finding.details["reason"]

    drop(project, "stations.csv", REGISTER.replace("Curug,", "Curug,Budiarto | curugg"))
    ingested, _ = ingest_in_full(project)
    assert (of("96739", ingested.checked), ingested.findings) == ({"2021-01": 310, "2021-02": 200}, ())
    assert "Curugg" not in set(ingested.checked["station"])

    drop(project, "stations.csv", REGISTER + "Curugg,,\n")
    ingested, _ = ingest_in_full(project)
    assert (of("96739", ingested.checked), ingested.findings) == ({"2021-01": 300}, ())


def test_a_name_that_two_stations_share_is_refused_until_it_is_told_apart(project):
    drop(project, "stations.csv", REGISTER + "96740,curug,\n")
    drop(project, "b.csv", table("Curug 2021-02 200", "123 2021-02 9"))
    checked, summary = ingest(project)
    assert set(values(checked)) == {("96739", "2021-01"), ("Unlisted", "2021-01"), ("123", "2021-02")}
    assert "'Curug' is the name of more than one station in stations.csv (96739, 96740)" in summary.problems[0]
    drop(project, "stations.csv", REGISTER + "96740,Curug II,\n")
    checked, summary = ingest(project)
    assert (of("96739", checked), summary.problems) == ({"2021-01": 300, "2021-02": 200}, [])


def test_two_values_under_two_names_of_one_station_are_not_guessed_between(project):
    drop(project, "b.csv", table("Curug 2021-02 200", "96739 2021-02 20", "Curug 2021-03 7", "96739 2021-03 7"))
    checked, _ = ingest(project)
    assert of("96739", checked) == {"2021-01": 300, "2021-03": 7}
    assert "conflict" in checked.loc[checked["period"] == "2021-02", "flag"].item()


def test_a_decision_may_use_the_names_that_an_officer_would(project):
    (project / "decisions.csv").write_text(
        "station,variable,period,decision,value,reason\ncurug,curah hujan,2021-01,correct,30,tenths\n"
    )
    checked, summary = ingest(project)
    assert (of("96739", checked), summary.warnings) == ({"2021-01": 30}, [])


def test_the_register_gives_closing_and_districts(project):
    drop(project, "stations.csv", "station;name;ditutup;Provinsi;Kabupaten/Kota\n96739;Curug;Mar-21;Banten;Tangerang\n")
    checked, _ = ingest(project)
    store = Store(project / "store")
    row = queries.stations(store, {"96739"}).iloc[0]
    assert row[["closed", "province", "district"]].tolist() == ["2021-03", "Banten", "Tangerang"]
    assert queries.ended_series(store, checked, "2021-02") == set()
    assert queries.ended_series(store, checked, "2021-03") == {("96739", "rainfall")}
