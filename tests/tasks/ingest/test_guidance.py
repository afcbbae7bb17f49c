import pytest

from musim.settings.files import ReadOptions
from storage import queries
from storage.store import Store
from tasks.admin.inputs import list_arrivals, withdraw
from tasks.context.project import Project
from tasks.fetch.results import Download, Fetched, UnreadGuidance
from tests.projects import drop, fingerprints, ingest, make_project, move, table, values

PLAIN = "station,variable,origin,period,value\nCurug,rainfall,2021-01,2021-02,250\nA,rainfall,2021-02,2021-03,190\n"
OBSERVED = {("A", "2021-01"): 300, ("A", "2021-02"): 200}
REGISTER = "station,name,latitude,longitude\nA,Curug,-6.5,106.5\n"


@pytest.fixture
def project(tmp_path):
    drop(make_project(tmp_path), "stations.csv", REGISTER)
    drop(tmp_path, "z.csv", table("A 2021-01 300", "A 2021-02 200"))
    drop(tmp_path, "guidance/cfs/2021.csv", PLAIN)
    assert values(ingest(tmp_path)[0]) == OBSERVED
    return tmp_path


def guidance(project, *columns):
    rows = queries.guidance(Store(project / "store")).sort_values(["source", "period"])
    return rows[list(columns)].to_numpy().tolist()


def test_guidance_is_an_arrival_that_can_be_withdrawn(project):
    expected = [["cfs", "A", 250, "hindcast"], ["cfs", "A", 190, "issued"]]
    assert guidance(project, "source", "station", "value", "kind") == expected
    assert list_arrivals(Project.at(project)).iloc[1][["holds", "added"]].tolist() == ["guidance", 2]
    before = fingerprints(project / "store")
    ingest(project)
    assert fingerprints(project / "store") == before
    withdraw(Project.at(project), "guidance/cfs/2021.csv")
    assert guidance(project, "value") == []
    withdraw(Project.at(project), "2", undo=True)
    assert guidance(project, "source", "station", "value", "kind") == expected


def test_guidance_that_is_tidied_away_or_renamed_is_never_an_observation_and_keeps_its_kind(project):
    drop(project, "march.csv", table("A 2021-03 180"))
    for source, target, name in (("guidance/cfs", "guidance/cfsv2", "cfsv2"), ("guidance/cfsv2", "arsip", "cfsv2")):
        move(project, f"{source}/2021.csv", f"{target}/2021.csv")
        checked, summary = ingest(project)
        assert (values(checked), summary.problems) == (OBSERVED | {("A", "2021-03"): 180}, [])
        assert guidance(project, "source", "kind") == [[name, "hindcast"], [name, "issued"]]


@pytest.mark.parametrize("name", ["guidance/loose.csv", "forecast.csv"])
def test_guidance_outside_a_named_folder_is_refused(project, name):
    drop(project, name, PLAIN.replace("250", "251"))
    checked, summary = ingest(project)
    assert values(checked) == OBSERVED
    assert "inbox/guidance/" in summary.problems[0]


def test_a_grid_is_read_again_when_a_station_gets_its_position(project):
    corners = [(lon, lat, 100 * (lon - 105)) for lon in (106, 107) for lat in (-7, -6)]
    lines = [f"{lon},{lat},rainfall,2021-02,2021-03,{value}" for lon, lat, value in corners]
    drop(project, "guidance/grid/a.csv", "\n".join(["longitude,latitude,variable,origin,period,value", *lines]))
    ingest(project)
    drop(project, "stations.csv", REGISTER + "B,Bogor,-6.5,106.75\n")
    ingest(project)
    assert guidance(project, "station", "value")[2:] == [["A", 150], ["B", 175]]


def test_a_sources_guidance_is_stored_like_a_files_and_a_refused_one_stays_reported(project):
    def fetched(text):
        return {
            "ecmwf": Fetched([Download("latest.csv", text.encode(), guidance=UnreadGuidance("ecmwf", ReadOptions()))])
        }

    ingest(project, fetched("Under maintenance"))
    assert "sources/ecmwf/latest.csv" in ingest(project)[1].problems[0]
    checked, summary = ingest(project, fetched(PLAIN))
    assert (values(checked), summary.problems) == (OBSERVED, [])
    assert guidance(project, "source", "kind")[2:] == [["ecmwf", "hindcast"], ["ecmwf", "issued"]]
    withdraw(Project.at(project), "sources/ecmwf/latest.csv")
    assert guidance(project, "source") == [["cfs"], ["cfs"]]


def test_guidance_for_none_of_the_series_is_warned_of(project):
    drop(project, "guidance/ecmwf/2021.csv", PLAIN.replace("Curug", "Tegal").replace("A,", "B,"))
    (warning,) = ingest(project)[1].warnings
    assert "guidance:ecmwf is not used" in warning
