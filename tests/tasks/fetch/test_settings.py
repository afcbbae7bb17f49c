import tomllib

import pytest
from pydantic import TypeAdapter, ValidationError

from musim.errors import SettingError
from musim.settings.sources import Source, wmo_source_text
from tasks.fetch.sources import credit

SOURCE = TypeAdapter(Source)
URL = {"kind": "url", "name": "river", "url": "https://example.org/a.csv"}
POINT = {"kind": "nasa-power", "station": "ubud", "latitude": -8.5, "longitude": 115.25}


@pytest.mark.parametrize(("typed", "wmo"), [("96745, 96749,96745", ("96745", "96749")), ("Indonesia", "indonesia")])
def test_init_writes_the_reports_and_the_indices(typed, wmo):
    reports, indices = map(SOURCE.validate_python, tomllib.loads(wmo_source_text(typed))["sources"])
    assert (reports.wmo, indices.kind) == (wmo, "indices")
    assert "Data basis: Deutscher Wetterdienst" in credit(reports)


@pytest.mark.parametrize("typed", ["", "9674", "jakarta", "indonesia,96745", '96745"]'])
def test_init_refuses_what_is_no_wmo_id(typed):
    with pytest.raises(SettingError, match=r"^--wmo: "):
        wmo_source_text(typed)


def test_ids_may_be_numbers_and_points_have_their_own_names():
    assert SOURCE.validate_python({"kind": "climat", "wmo": [96745]}).wmo == ("96745",)
    assert SOURCE.validate_python(POINT).name == "nasa-power ubud"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (URL | {"url": "example.org/a.csv"}, "starts with https://"),
        (URL | {"url": "https://me:hunter2@example.org/"}, "holds a secret"),
        (URL | {"url": "https://example.org/?api_key=hunter2"}, "holds a secret"),
        (URL | {"token_env": "hunter2"}, "not its value"),
        (URL | {"url": "https://example.org/{yaer}"}, "Write 'year'"),
        (URL | {"url": "https://example.org/{year}"}, "first month"),
        (URL | {"url": "https://example.org/{month}", "start": "2020-01"}, "needs {year}"),
        (URL | {"url": "https://example.org/{station}"}, "go together"),
        (URL | {"url": "https://{station}.example.org/", "stations": ["a"]}, "in its host"),
        (URL | {"url": "https://example.org/?key={token}"}, "needs token_env"),
        (URL | {"fields": {"rainfall": "rr"}}, "needs a date and a variable"),
        (URL | {"fields": {"date": "t", "temp_max": "x", "temp_min": "x"}}, "names 'x' twice"),
        (URL | {"fields": {"date": "t", "rainfall": "rr"}, "units": {"rain": "inch"}}, "units names 'rain'"),
        (POINT | {"station": "96745"}, "its own id"),
        (POINT | {"latitude": 115.25}, "less than or equal to 90"),
        (POINT | {"variables": ["temp_max"]}, "'temp_mean'"),
    ],
)
def test_a_source_that_cannot_work_is_refused_without_quoting_a_secret(settings, cause):
    with pytest.raises(ValidationError) as refusal:
        SOURCE.validate_python(settings)
    messages = " ".join(error["msg"] for error in refusal.value.errors())
    assert cause in messages
    assert "hunter2" not in messages
