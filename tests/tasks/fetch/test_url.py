import io
import json
import logging
import zipfile
from datetime import date
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.fetch.token import Token
from tests.tasks.fetch.server import Reply
from tests.tasks.fetch.simulated import observed

CSV = "station,variable,month,value\nA,rainfall,2024-01,310\n"
FIELDS = {"station": "pos", "date": "tgl", "rainfall": "hujan"}
SECRET = "s3cr/et+t0ken=="


def days(first, last, month="2024-01"):
    return [{"pos": "00123", "tgl": f"{month}-{day:02d}", "hujan": day + 0.125} for day in range(first, last + 1)]


def expected(last):
    return {("00123", "rainfall", f"2024-01-{day:02d}"): day + 0.125 for day in range(1, last + 1)}


@pytest.fixture
def get(server, fetch, monkeypatch):
    monkeypatch.setenv("RIVER_TOKEN", SECRET)
    return lambda path, **settings: fetch(kind="url", name="river", url=server.url + path, **settings)


def test_a_file_arrives_once_and_again_when_a_setting_changes(server, get):
    server.pages["/log.csv"] = Reply("tanggal;nilai\n2024-01-13;12,5\n2024-01-14;13\n", headers={"ETag": "1"})
    fetched = get("/log.csv", read={"station": "A", "variable": "discharge"})
    assert (fetched.downloads[0].name, observed(fetched)["A", "discharge", "2024-01-13"]) == ("log.csv", 12.5)
    assert get("/log.csv", read={"station": "A", "variable": "discharge"}).downloads == []
    assert ("B", "discharge", "2024-01-13") in observed(get("/log.csv", read={"station": "B", "variable": "discharge"}))


def test_a_table_in_html_is_data_but_an_error_page_is_not(server, get):
    rows = "".join(f"<tr><td>{'</td><td>'.join(line.split(','))}</td></tr>" for line in CSV.split())
    server.pages["/t.xls"] = [f"<html><table>{rows}</table></html>", "<html><h1>Login</h1></html>"]
    assert observed(get("/t.xls")) == {("A", "rainfall", "2024-01-01"): 310}
    assert "a web page, not data" in get("/t.xls").failure


def test_a_file_cut_inside_a_number_is_not_misread(server, get):
    server.pages["/a.csv"] = Reply(CSV[:-2], length=None)
    assert "cut off" in get("/a.csv").failure


def test_a_template_is_filled_for_each_station_and_month(server, get):
    server.pages["/api"] = lambda request: json.dumps([{"tgl": request.query["from"], "hujan": 1}])
    settings = {"stations": ["A & B", "C"], "start": "2024-05", "fields": {"date": "tgl", "rainfall": "hujan"}}
    fetched = get("/api?id={station}&m={year}{month}&from={start}&to={end}", **settings, read={"resolution": "day"})
    assert [list(request.query.values()) for request in server.requests[::3]] == [
        ["A & B", "202405", "2024-05-01", "2024-05-31"],
        ["C", "202406", "2024-06-01", "2024-06-15"],
    ]
    assert set(observed(fetched)) == {(s, "rainfall", f"2024-0{m}-01") for s in ("A & B", "C") for m in (5, 6)}
    assert len({download.name for download in fetched.downloads}) == 4


def test_old_years_are_not_asked_for_again_and_an_absent_one_is_no_failure(server, get, capsys):
    server.pages.update({f"/{year}.csv": CSV.replace("2024", str(year)) for year in (2020, 2021, 2022, 2023)})
    assert get("/{year}.csv", start="2020-01").failure is None
    assert "no file for 2024" in capsys.readouterr().err
    server.asked()
    del server.pages["/2023.csv"]
    assert "2023.csv: the server answered 404" in get("/{year}.csv", start="2020-01").failure
    assert server.asked() == ["/2022.csv", "/2023.csv", "/2024.csv"]


def test_a_template_that_finds_nothing_is_a_failure(get):
    assert "404" in get("/{year}.csv", start="2023-01").failure


def test_nested_json_with_bmkg_codes_and_another_unit(server, get):
    rows = [{"t": "2024-01-13", "rr": 8888, "s": {"x": 86}}, {"t": "2024-01-14", "rr": "12.5", "s": {"x": 9999}}]
    server.pages["/a"] = json.dumps({"data": [{"lokasi": {"wmo": 96745}, "harian": [rows]}]})
    fields = {"station": "data.lokasi.wmo", "date": "t", "rainfall": "rr", "temp_max": "s.x"}
    values = observed(get("/a", records="data.harian", fields=fields, units={"temp_max": "°F"}))
    assert {key: value for key, value in values.items() if value == value} == {
        ("96745", "rainfall", "2024-01-13"): 0,
        ("96745", "rainfall", "2024-01-14"): 12.5,
        ("96745", "temp_max", "2024-01-13"): pytest.approx(30),
    }


def test_json_with_familiar_keys_needs_no_mapping(server, get):
    server.pages["/a"] = json.dumps({"data": [{"Tanggal": "13-01-2024", "RR": "4,5", "Tavg": 27.5}]})
    assert observed(get("/a", read={"station": "A"})) == {
        ("A", "rainfall", "2024-01-13"): 4.5,
        ("A", "temp_mean", "2024-01-13"): 27.5,
    }


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"status": "error", "message": "quota"}', "has no 'data', only status, message"),
        ('{"data": null}', "'data' holds no records"),
        (json.dumps({"data": days(1, 3)})[:-9], "not whole, valid JSON"),
        ("<html>Gateway</html>", "a web page"),
        ('[{"pos": "A", "tgl": "2024-01-01", "hujann": 1}]', "no record has the field 'hujan'. Write 'hujann'"),
    ],
)
def test_json_that_is_not_the_data(server, get, body, cause):
    server.pages["/a"] = body
    fetched = get("/a", fields=FIELDS)
    assert cause in fetched.failure
    assert fetched.downloads == []


def test_a_time_stamp_in_the_answer_is_no_change(server, get):
    server.pages["/a"] = [json.dumps({"made": time, "data": days(1, 3)}) for time in (1, 2)]
    assert [len(get("/a", fields=FIELDS).downloads) for _ in range(2)] == [1, 0]


def page(number):
    return days(1, 25)[10 * number - 10 : 10 * number]


def numbered(request):
    return int(request.query.get("p", 1))


PAGING = {
    "until empty": ("/a?p={page}", {}, lambda r: json.dumps(page(numbered(r)))),
    "until 404": ("/a?p={page}", {}, lambda r: Reply(json.dumps(page(numbered(r))), 404 if numbered(r) > 3 else 200)),
    "until repeated": ("/a?p={page}", {}, lambda r: json.dumps(page(min(numbered(r), 3)))),
    "from zero": ("/a?p={page}", {"first_page": 0}, lambda r: json.dumps(page(numbered(r) + 1))),
    "offset": ("/a?p={offset}", {}, lambda r: json.dumps(days(1, 25)[numbered(r) :][:10])),
    "link in the body": (
        "/a",
        {"next_page": "links.next"},
        lambda r: json.dumps({"data": page(n := numbered(r)), "links": {"next": f"?p={n + 1}" if n < 3 else None}}),
    ),
    "Link header": (
        "/a",
        {},
        lambda r: Reply(
            json.dumps(page(n := numbered(r))), headers={"Link": f'</a?p={n + 1}>; rel="next"'} if n < 3 else {}
        ),
    ),
}


@pytest.mark.parametrize(("path", "settings", "answer"), PAGING.values(), ids=PAGING)
def test_every_page_is_read_or_none(server, get, path, settings, answer):
    server.pages["/a"] = [answer, Reply(status=500)]
    broken = get(path, fields=FIELDS, **settings)
    assert (broken.downloads, "500" in broken.failure) == ([], True)
    server.pages["/a"] = answer
    assert observed(get(path, fields=FIELDS, **settings)) == expected(25)


def test_a_later_page_can_change_while_the_first_does_not(server, get):
    server.pages["/a"] = Reply(json.dumps({"data": days(1, 2), "next": "/b"}), headers={"ETag": "1"})
    server.pages["/b"] = [json.dumps({"data": days(3, last)}) for last in (3, 4)]
    assert [observed(get("/a", fields=FIELDS, next_page="next")) for _ in range(2)] == [expected(3), expected(4)]


@pytest.mark.parametrize(("step", "cause"), [(0, "round in a circle"), (1, "more than 5 pages")])
def test_paging_ends(server, get, step, cause):
    server.pages["/a"] = lambda r: json.dumps({"data": days(1, 1), "next": f"/a?p={numbered(r) + step}"})
    assert cause in get("/a", fields=FIELDS, next_page="next", max_pages=5).failure


@pytest.mark.parametrize("next_page", [None, "links.nxt"])
def test_a_next_page_that_the_settings_would_miss_is_a_failure(server, get, next_page):
    server.pages["/a"] = json.dumps({"data": days(1, 2), "links": {"next": "/a?p=2"}})
    assert 'next_page = "links.next"' in get("/a", fields=FIELDS, next_page=next_page).failure


@pytest.mark.parametrize(
    ("settings", "header", "value"),
    [
        ({}, "Authorization", f"Bearer {SECRET}"),
        ({"token_scheme": "Token"}, "Authorization", f"Token {SECRET}"),
        ({"token_header": "X-Api-Key"}, "X-Api-Key", SECRET),
    ],
)
def test_the_token_goes_to_its_own_server_only(server, other_server, get, settings, header, value):
    server.pages["/a"] = Reply(status=302, headers={"Location": "/b"})
    server.pages["/b"] = Reply(status=302, headers={"Location": f"{other_server.url}/c"})
    other_server.pages["/c"] = json.dumps({"data": days(1, 1), "next": f"{other_server.url}/d"})
    other_server.pages["/d"] = json.dumps({"data": days(2, 2)})
    assert observed(get("/a", fields=FIELDS, next_page="next", token_env="RIVER_TOKEN", **settings)) == expected(2)
    assert [request.headers[header] for request in server.requests] == [value, value]
    assert "s3cr" not in repr(other_server.requests)


@pytest.mark.parametrize("by_redirect", [True, False])
def test_a_link_that_would_carry_the_token_elsewhere_is_not_followed(server, other_server, get, by_redirect):
    link = f"{other_server.url}/b?key={quote(SECRET, safe='')}"
    body = json.dumps({"data": days(1, 1), "next": link})
    server.pages["/a"] = Reply(status=302, headers={"Location": link}) if by_redirect else body
    fetched = get("/a?key={token}", fields=FIELDS, next_page="next", token_env="RIVER_TOKEN")
    assert "would pass the token on" in fetched.failure
    assert other_server.requests == []


@pytest.mark.parametrize("status", [200, 401, 500])
def test_the_token_reaches_no_message_name_log_or_stored_byte(server, get, caplog, capsys, status):
    def echo(request):
        return Reply(
            json.dumps({"data": days(1, 2), "self": request.target, "key": SECRET}).replace("/", "\\/"), status
        )

    server.pages[f"/v1/{quote(SECRET, safe='')}"] = echo
    with caplog.at_level(logging.DEBUG):
        fetched = get("/v1/{token}?key={token}", fields=FIELDS, token_env="RIVER_TOKEN")
    assert server.requests[0].query == {"key": SECRET}
    assert (fetched.failure is None) == (status == 200) == bool(fetched.downloads)
    assert "GET /v1/***" in caplog.text
    assert "s3cr" not in repr(fetched) + caplog.text + "".join(capsys.readouterr())


def test_a_missing_token_is_named_and_nothing_is_asked(server, get):
    assert "environment variable NO_SUCH_TOKEN: it is not set" in get("/a", token_env="NO_SUCH_TOKEN").failure
    assert server.requests == []


def test_the_newest_month_is_fetched_as_it_grows(server, get):
    server.pages["/a"] = lambda request: json.dumps(days(1, int(request.query["to"][-2:])))
    for day in (20, 31):
        fetched = get("/a?to={end}", start="2024-01", fields=FIELDS, today=date(2024, 1, day))
        assert observed(fetched) == expected(day)


@given(st.text(st.characters(min_codepoint=33, max_codepoint=126), min_size=8))
def test_any_token_is_hidden_in_any_spelling(secret):
    spellings = [secret, quote(secret), quote(quote(secret, safe=""), safe=""), json.dumps(secret)[1:-1]]
    assert {Token(secret).hide(f"é{spelling}é") for spelling in spellings} == {"é***é"}


def test_a_refused_token_is_not_tried_on_every_file(server, get):
    server.pages["/a"] = Reply(status=401)
    assert "Check the token" in get("/a?y={year}", start="2000-01", token_env="RIVER_TOKEN").failure
    assert len(server.requests) == 3


def test_a_bad_member_of_an_archive_is_reported_every_time_and_the_rest_arrives(server, get):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("good.csv", CSV)
        archive.writestr("bad.csv", "date,value\n2024-01-13,5\n")
    server.pages["/a.zip"] = Reply(packed.getvalue(), headers={"ETag": "1"})
    first, second = get("/a.zip"), get("/a.zip")
    assert (len(first.downloads), len(second.downloads)) == (1, 0)
    assert "bad.csv" in first.failure and "bad.csv" in second.failure


def test_a_file_in_doubt_names_the_setting_that_settles_it(server, get):
    server.pages["/a.csv"] = "date,value\n2024-01-13,5\n"
    assert "[sources.read]" in get("/a.csv", read={"station": "A"}).failure


def test_an_unforeseen_error_is_a_failure_without_the_token(server, get, monkeypatch):
    def broken(*arguments, **keywords):
        raise KeyError(SECRET)

    monkeypatch.setattr("tasks.fetch.url.read_bytes", broken)
    server.pages["/a.csv"] = CSV
    assert "unexpected KeyError: '***'" in get("/a.csv", token_env="RIVER_TOKEN").failure


def test_a_misspelt_variable_starts_no_series(get):
    assert "Write 'rainfall'" in get("/a", fields={"date": "tgl", "rainfal": "hujan"}).failure


def test_a_list_for_each_column(server, get):
    server.pages["/a"] = json.dumps({"daily": {key: [day[key] for day in days(1, 3)] for key in FIELDS.values()}})
    assert observed(get("/a", records="daily", fields=FIELDS)) == expected(3)


def test_local_midnight_written_in_utc_does_not_land_on_the_day_before(server, get):
    stamps = ["2023-12-31T17:00:00.000000Z", "2024-01-01T17:00:00.000000Z"]
    server.pages["/a"] = json.dumps([day | {"tgl": stamp} for day, stamp in zip(days(1, 2), stamps, strict=True)])
    assert "Set time_zone" in get("/a", fields=FIELDS).failure
    assert observed(get("/a", fields=FIELDS, time_zone="Asia/Jakarta")) == expected(2)
