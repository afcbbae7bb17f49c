import pytest

from tests.tasks.fetch.server import Reply
from tests.tasks.fetch.simulated import observed, power_file

POINT = {"kind": "nasa-power", "station": "ubud", "latitude": -8.5, "longitude": 115.25, "first_year": 2021}


def service(published=2024, omit=""):
    def answer(request):
        first, last = int(request.query["start"]), int(request.query["end"])
        if last > published:
            return Reply('{"messages": ["The end is out of range"]}', 422)
        return power_file([name for name in request.query["parameters"].split(",") if name != omit], first, last)

    return answer


def test_a_point_is_read_as_monthly_totals_and_labelled_gridded(server, fetch):
    server.pages["/power"] = service()
    fetched = fetch(**POINT)
    assert server.requests[0].query == {
        "parameters": "PRECTOTCORR,T2M",
        "community": "AG",
        "latitude": "-8.5",
        "longitude": "115.25",
        "format": "CSV",
        "start": "2021",
        "end": "2024",
    }
    values, reading = observed(fetched), fetched.downloads[0].reading
    assert (values["ubud", "rainfall", "2024-02-01"], values["ubud", "temp_mean", "2021-01-01"]) == (5 * 29, 26.5)
    assert max(start for _, _, start in values) == "2024-05-01"
    assert set(reading.observations["flag"]) == {"gridded"}
    assert reading.stations.values.tolist()[0][:4] == ["ubud", "ubud (grid NASA POWER)", -8.5, 115.25]
    assert fetch(**POINT).downloads == []


@pytest.mark.parametrize("published", [2023, 2022])
def test_a_year_that_is_not_published_yet_is_not_a_failure(server, fetch, published):
    server.pages["/power"] = service(published)
    fetched = fetch(**POINT)
    assert fetched.failure is None
    assert max(start for _, _, start in observed(fetched)) == f"{published}-12-01"


def test_a_refusal_is_quoted(server, fetch):
    server.pages["/power"] = Reply('{"messages": ["No such latitude"]}', 422)
    assert "No such latitude" in fetch(**POINT).failure


def test_a_parameter_left_out_is_a_failure_that_keeps_the_others(server, fetch):
    server.pages["/power"] = service(omit="T2M")
    fetched = fetch(**POINT)
    assert "no values of T2M" in fetched.failure
    assert {variable for _, variable, _ in observed(fetched)} == {"rainfall"}
