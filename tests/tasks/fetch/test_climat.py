import pytest

from musim.settings.sources import ClimatSource
from tasks.fetch.climat import parse_listing, station_list_beside
from tests.tasks.fetch.server import Reply
from tests.tasks.fetch.simulated import ClimatFolder, climat_file, observed, report

ONE = {"kind": "climat", "wmo": ["96745"]}
STATION_LIST = "stations_list_CLIMAT_data.txt"


@pytest.fixture
def folder(server):
    folder = ClimatFolder(server)
    for month, rain in (("2024-01", 310), ("2024-02", 280), ("2024-03", 190)):
        folder.publish(month, report(month, "10001"), report(month, "96745", rain), report(month, "96749", rain + 5))
    return folder


def rainfall(fetched):
    return {(key[0], key[2][:7]): value for key, value in observed(fetched).items() if key[1] == "rainfall"}


def months_asked(server):
    return sorted(path[-10:-4] for path in server.asked() if "RAW" in path)


def test_the_wanted_station_arrives_with_its_name_and_place(folder, fetch):
    fetched = fetch(**ONE)
    assert fetched.failure is None
    assert rainfall(fetched) == {("96745", "2024-01"): 310, ("96745", "2024-02"): 280, ("96745", "2024-03"): 190}
    assert observed(fetched)["96745", "temp_max", "2024-02-01"] == pytest.approx(31.5)
    stations = [row for download in fetched.downloads for row in download.reading.stations.values.tolist()]
    assert stations == [["96745", "Kota Contoh", -6.2, 106.8, 8]]


def test_indonesia_is_known_by_station_number(server, fetch):
    stations = ["96001", "96413", "96943", "96996", "97390", "97980", "48698"]
    ClimatFolder(server).publish("2024-01", *(report("2024-01", station) for station in stations))
    assert {station for station, _ in rainfall(fetch(kind="climat", wmo="Indonesia"))} == {"96001", "96943", "97980"}


def test_only_new_and_changed_months_are_fetched(server, folder, fetch):
    fetch(**ONE)
    server.asked()
    assert fetch(**ONE).downloads == []
    assert months_asked(server) == []
    folder.publish("2024-01", report("2024-01", "96745", 310), report("2024-01", "10002"))
    folder.publish("2024-02", report("2024-02", "96745", 208))
    folder.publish("2024-04", report("2024-04", "96745", 120))
    assert rainfall(fetch(**ONE)) == {("96745", "2024-02"): 208, ("96745", "2024-04"): 120}
    assert months_asked(server) == ["202401", "202402", "202404"]


def test_one_more_station_is_fetched_from_the_start_and_the_first_does_not_arrive_again(folder, fetch):
    fetch(**ONE)
    fetched = fetch(kind="climat", wmo=["96745", "96749"])
    assert rainfall(fetched) == {("96749", "2024-01"): 315, ("96749", "2024-02"): 285, ("96749", "2024-03"): 195}
    assert fetched.downloads[0].reading.stations["station"].tolist() == ["96745", "96749"]


def test_an_earlier_start_or_a_longer_time_out_fetches_only_what_is_missing(server, folder, fetch):
    fetch(**ONE, start="2024-02")
    assert months_asked(server) == ["202402", "202403"]
    fetch(**ONE, timeout_seconds=99)
    assert months_asked(server) == ["202401"]


@pytest.mark.parametrize(
    "bad",
    [Reply(status=404), Reply(status=500), "<html>Sorry</html>", "", climat_file(report("2024-02", "10001"))],
    ids=["absent", "error", "web page", "empty", "shorter than listed"],
)
def test_a_bad_month_costs_only_itself_and_is_caught_up(server, folder, fetch, bad):
    good, server.pages[folder.address("2024-02")] = server.pages[folder.address("2024-02")], bad
    fetched = fetch(**ONE)
    assert "CLIMAT_RAW_202402.txt" in fetched.failure
    assert {month for _, month in rainfall(fetched)} == {"2024-01", "2024-03"}
    server.pages[folder.address("2024-02")] = good
    fetched = fetch(**ONE)
    assert (rainfall(fetched), fetched.failure) == ({("96745", "2024-02"): 280}, None)


def test_a_server_that_dies_is_given_up_and_its_broken_months_do_not_block_the_rest(server, fetch, pauses, capsys):
    folder = ClimatFolder(server)
    folder.publish_years("2022-12", "2023-12")
    for month in ("2023-10", "2023-11", "2023-12"):
        server.pages[folder.address(month)] = Reply(status=500)
    assert "after 3 failures in a row" in fetch(**ONE).failure
    assert (len(months_asked(server)), sum(pauses)) == (5, 3)
    assert capsys.readouterr() == ("", "climat: fetching 13 monthly files\n")
    assert len(rainfall(fetch(**ONE))) == 10


def test_reports_arrive_without_the_station_list(server, folder, fetch):
    del server.pages[f"/climat/{STATION_LIST}"]
    fetched = fetch(**ONE)
    assert STATION_LIST in fetched.failure
    assert len(rainfall(fetched)) == 3


def test_a_station_that_never_reports_is_named(folder, fetch):
    fetched = fetch(kind="climat", wmo="96745,96754")
    assert "has a report of 96754." in fetched.failure
    assert len(rainfall(fetched)) == 3


@pytest.mark.parametrize(
    ("listing", "cause"), [("<html>Maintenance</html>", "lists no CLIMAT file"), (None, "cut off")]
)
def test_a_listing_that_is_none_or_is_cut(server, folder, fetch, listing, cause):
    server.pages["/climat/"] = listing or Reply(folder.listing()[:-120], length=None)
    assert cause in fetch(**ONE).failure


def test_with_a_plain_listing_each_file_is_asked_for_conditionally(server, folder, fetch):
    server.pages["/climat/"] = '<ul><li><a href="CLIMAT_RAW_202401.txt">CLIMAT_RAW_202401.txt</a></li></ul>'
    for version, rain, expected in (("1", 100, [100]), ("1", 999, []), ("2", 150, [150])):
        data = climat_file(report("2024-01", "96745", rain))
        server.pages[folder.address("2024-01")] = Reply(data, headers={"ETag": version})
        assert list(rainfall(fetch(**ONE)).values()) == expected


def test_the_station_list_is_sought_on_the_same_server():
    expected = f"https://opendata.dwd.de/climate_environment/CDC/help/{STATION_LIST}"
    assert station_list_beside(ClimatSource.DEFAULT_URL) == expected
    assert station_list_beside("http://127.0.0.1/copy/") == f"http://127.0.0.1/copy/{STATION_LIST}"


@pytest.mark.realdata
def test_the_real_listing_reports_and_station_list(server, fetch, shared):
    files = {f"/climat/{path.name}": path.read_bytes() for path in (shared / "files/climat").iterdir()}
    server.pages.update({**files, "/climat/": files["/climat/index.html"]})
    listing = parse_listing(files["/climat/index.html"], "listing")
    assert (len(listing), listing[0].month, listing[-1].size) == (221, "2003-03", 734_302)
    fetched = fetch(kind="climat", wmo="indonesia", start="2021-06")
    assert fetched.failure is None
    assert rainfall(fetched)["96745", "2021-07"] == 36
    stations = fetched.downloads[0].reading.stations.set_index("station")
    assert stations.loc["96745"].tolist() == ["Jakarta (Observ.)/Java", -6.18, 106.83, 8]
    assert {station for station, _ in rainfall(fetched)} <= set(stations.index)
