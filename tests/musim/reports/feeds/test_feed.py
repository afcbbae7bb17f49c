import hashlib
import json
import shutil
from dataclasses import replace
from datetime import date
from importlib.metadata import distribution

import frictionless
import jsonschema
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.columns.forecasts import QUANTILES
from musim.reports import table_files
from musim.reports.feeds import damaged, write_feed
from musim.reports.feeds.catalogue import FEEDS, FORECAST_FEED
from musim.reports.feeds.contents import Contents
from musim.reports.table_files import Dialect
from musim.settings.feeds import FeedSettings
from tests.musim.reports.feeds.samples import (
    NO_BULLETIN,
    ONLY_CSV,
    csv_rows,
    empty_publication,
    files_of,
    publication,
    with_held_value,
    with_long_records,
)

SAMPLE = publication()


def faults(folder):
    return frictionless.validate(str(folder / "datapackage.json")).flatten(["type", "note"])


def profile_faults(folder, version):
    profile = distribution("dplib-py").locate_file(f"dplib/profiles/{version}/datapackage.json")
    validator = jsonschema.Draft7Validator(json.loads(profile.read_bytes()), format_checker=jsonschema.FormatChecker())
    return [error.message for error in validator.iter_errors(json.loads((folder / "datapackage.json").read_bytes()))]


def first_rows(folder, name):
    return {(row["station"], row["variable"]): row for row in reversed(csv_rows(folder / name))}


def test_forecasts_are_the_published_model_once_per_series_and_lead(feed):
    rows = csv_rows(feed / "forecasts.csv")
    fixed = "station name variable origin period lead model mean lo80 hi80 lo95 hi95 unit kind"
    assert list(rows[0])[:14] == fixed.split()
    assert (
        ",".join(list(rows[0].values())[:14])
        == "00123,'=1+1,rainfall,2024-06,2024-07,1,auto,212.3,184,240.7,178.7,246,mm,issued"
    )
    assert (len(rows), rows[0]["run"]) == (15, "7")
    assert {row["model"] for row in csv_rows(feed / "members.csv")} == {"auto", "climatology"}


@pytest.mark.parametrize("table", [entry.table.name for entry in FEEDS if not entry.detail])
def test_the_three_formats_agree(feed, table):
    parquet = pd.read_parquet(feed / f"{table}.parquet")
    records = parquet.astype(object).where(parquet.notna(), None).to_dict("records")
    assert json.loads((feed / f"{table}.json").read_bytes()) == records
    text = {name: "str" for name, column in parquet.items() if column.dtype == "str"}
    from_csv = (
        pd.read_csv(feed / f"{table}.csv", dtype=text).fillna(dict.fromkeys(text, "")).replace("^'", "", regex=True)
    )
    pd.testing.assert_frame_equal(from_csv, parquet, check_dtype=False)


def test_a_skipped_series_is_listed_with_its_reason(feed):
    assert first_rows(feed, "fits.csv")["new", "rainfall"]["status"] == "too_short"


def test_values_keep_what_their_series_can_bear(feed):
    expected = ["212.3", "48.4", "26.79", "0.00712", "-1.235"]
    for name, column in (("forecasts.csv", "mean"), ("observations.csv", "value"), ("track_record.csv", "actual")):
        assert [row[column] for _, row in sorted(first_rows(feed, name).items())][:5] == expected


def test_small_scores_survive(feed):
    river = first_rows(feed, "accuracy.csv")["A/B", "discharge"]
    assert (float(river["mse"]), river["mae"], river["skill"]) == (5.074e-7, "0.0007123", "-0.123")


@pytest.mark.parametrize(("smallest", "written"), [(0.00042, 0.0004), (1e-17, 0)])
def test_a_river_keeps_its_driest_month(smallest, written):
    observations = publication().observations.query("variable == 'discharge'").head(3).assign(value=[80, 40, smallest])
    entry = next(entry for entry in FEEDS if entry.table.name == "observations")
    assert Contents(publication(observations=observations)).whole(entry)["value"].tolist() == [80, 40, written]


@given(size=st.floats(1e-9, 1e9), seed=st.integers(0, 99))
def test_rounding_keeps_limits_in_order_and_chances_whole(size, seed):
    random, whole = np.random.default_rng(seed), SAMPLE
    forecasts = whole.forecasts.copy()
    forecasts[list(QUANTILES)] = size * np.sort(random.lognormal(0, 0.01, (len(forecasts), len(QUANTILES))))
    forecasts[["p_below", "p_near", "p_above"]] = random.dirichlet([0.3] * 3, len(forecasts))
    rows = Contents(replace(whole, forecasts=forecasts, observations=whole.observations.assign(value=size))).whole(
        FORECAST_FEED
    )
    chances = rows[["p_below", "p_near", "p_above"]].to_numpy()
    assert (np.diff(rows[list(QUANTILES)].to_numpy()) >= 0).all()
    assert rows["q50"].to_numpy() == pytest.approx(forecasts.query("published")["q50"].to_numpy(), rel=0.006)
    assert chances.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert chances.min() >= 0


@pytest.mark.parametrize(("language", "month"), [("id", "Januari 2024"), ("en", "January 2024")])
def test_alerts_speak_the_publications_language(tmp_path, language, month):
    write_feed(publication(language=language), tmp_path, ONLY_CSV)
    assert month in first_rows(tmp_path, "alerts.csv")["00123", "rainfall"]["message"]


def test_the_package_is_valid_until_a_file_changes(feed, tmp_path):
    copy = shutil.copytree(feed, tmp_path / "copy")
    assert faults(copy) == []
    (copy / "forecasts.json").write_bytes((copy / "forecasts.json").read_bytes().replace(b"212.3", b"312.3"))
    assert [kind for kind, _ in faults(copy)] == ["hash-count"]


@pytest.mark.slow
def test_a_package_in_another_dialect_is_valid(tmp_path):
    write_feed(publication(), tmp_path, ONLY_CSV, Dialect(";", ",", bom=True))
    assert faults(tmp_path) == []


@pytest.mark.slow
def test_a_feed_with_nothing_in_it_is_valid(tmp_path):
    write_feed(empty_publication(), tmp_path, NO_BULLETIN)
    assert faults(tmp_path) == []
    assert (
        (tmp_path / "alerts.csv").read_bytes().startswith(b"id,kind,severity,state,station,variable,opened,resolved,")
    )


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_the_manifest_follows_the_official_profile(feed, tmp_path, version):
    write_feed(publication(), tmp_path, ONLY_CSV, Dialect(";", ",", bom=True))
    assert profile_faults(feed, version) == profile_faults(tmp_path, version) == []
    package = json.loads((tmp_path / "datapackage.json").read_bytes())
    table = next(resource for resource in package["resources"] if resource["name"] == "forecasts")
    assert (table["profile"], table["encoding"], table["dialect"]["delimiter"]) == (
        "tabular-data-resource",
        "utf-8",
        ";",
    )


def test_months_that_had_passed_at_publication_are_marked(feed, tmp_path):
    write_feed(
        publication(today=date(2024, 9, 1)), tmp_path, NO_BULLETIN.model_copy(update={"formats": ("csv", "geojson")})
    )
    assert [row["passed"] for row in csv_rows(tmp_path / "forecasts.csv")[:3]] == ["true", "true", "false"]
    assert csv_rows(tmp_path / "outlooks.csv")[0]["months_passed"] == "2"
    assert json.loads((tmp_path / "forecasts.geojson").read_bytes())["features"][0]["properties"]["passed_1"] is True
    assert {row["passed"] for row in csv_rows(feed / "forecasts.csv")} == {"false"}
    assert {row["months_passed"] for row in csv_rows(feed / "outlooks.csv")} == {"0"}


def test_a_held_value_is_shown_as_such_and_its_forecast_carries_the_note(tmp_path):
    write_feed(with_held_value(), tmp_path, ONLY_CSV)
    observed, analysed = (
        next(row for row in csv_rows(tmp_path / name) if row["value"] == "2210")
        for name in ("observations.csv", "analysis.csv")
    )
    assert (observed["flag"], observed["usable"]) == ("outlier;held", "false")
    assert (analysed["held"], analysed["percent_of_normal"]) == ("true", "")
    assert [row["note"] for row in csv_rows(tmp_path / "forecasts.csv")[2:4]] == ["2210 mm is held", ""]


def test_a_river_has_its_dependable_flow_beside_the_forecast():
    rows = Contents(with_long_records()).whole(FORECAST_FEED).dropna(subset="dependable_flow")
    assert rows[["variable", "period", "dependable_flow"]].to_numpy().tolist() == [
        ["discharge", f"2024-0{month}", 3] for month in (7, 8, 9)
    ]


def test_the_manifest_tells_what_the_feed_is(feed):
    package = json.loads((feed / "datapackage.json").read_bytes())
    resources = {resource["path"]: resource for resource in package["resources"]}
    hashes = {name: "sha256:" + hashlib.sha256(data).hexdigest() for name, data in files_of(feed).items()}
    del hashes["datapackage.json"]
    assert {name: resource["hash"] for name, resource in resources.items()} == hashes
    assert (package["version"], package["sources"]) == ("2024-06.7", [{"title": "Simulated data"}])
    assert (package["musim"]["version"], package["musim"]["settings"]) == ("1.2.3", {"timezone": "Asia/Makassar"})
    assert package["musim"]["inputs"][0] == {"arrival": 1, "file": "hujan.csv", "checksum": "aa"}
    assert package["musim"]["units"]["discharge"] == "m³/s"
    lead = resources["forecasts.csv"]["schema"]["fields"][5]
    assert (lead["name"], lead["type"], lead["unit"], bool(lead["description"])) == ("lead", "integer", "months", True)


def test_no_secret_reaches_the_manifest(tmp_path):
    source = {"url": "https://me:HUSH@data.example/a.csv?sig=HUSH", "headers": {"X-Api-Key": "HUSH"}, "token_env": "T"}
    settings = {"sources": [source], "destinations": [{"url": "s3://HUSH"}], "channels": [{"name": "HUSH"}]}
    write_feed(publication(settings=settings), tmp_path, ONLY_CSV)
    public = json.loads((tmp_path / "datapackage.json").read_bytes())["musim"]["settings"]
    assert public == {
        "sources": [{"url": "https://data.example/a.csv", "headers": {"X-Api-Key": "***"}, "token_env": "T"}]
    }


def test_the_bytes_do_not_depend_on_the_clock_or_the_order_of_rows(feed, tmp_path):
    names = ("forecasts", "observations", "outlooks", "fits", "accuracy", "alerts", "stations")
    shuffled = {name: getattr(SAMPLE, name).sample(frac=1, random_state=1) for name in names}
    files = write_feed(publication(**shuffled), tmp_path, NO_BULLETIN)
    assert files[-1] == "datapackage.json"
    assert files_of(tmp_path) == files_of(feed)


@pytest.mark.slow
def test_chunks_join_up(feed, tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "CHUNK_ROWS", 40)
    write_feed(publication(), tmp_path, FeedSettings(formats=("csv", "json", "parquet")))
    for name in ("observations.csv", "observations.json"):
        assert (tmp_path / name).read_bytes() == (feed / name).read_bytes()
    assert pd.read_parquet(tmp_path / "observations.parquet").equals(pd.read_parquet(feed / "observations.parquet"))


def test_detail_is_json_only_on_request(feed, tmp_path):
    write_feed(publication(), tmp_path, FeedSettings(formats=("csv", "json"), detail_formats=("json",)))
    assert not (feed / "members.json").exists()
    assert [path.name for path in tmp_path.glob("members.*")] == ["members.json"]


@pytest.mark.slow
def test_a_large_project_has_its_longest_tables_as_parquet_unless_it_asks(tmp_path):
    fits = SAMPLE.fits.iloc[[0] * 101].assign(station=[str(number) for number in range(101)])
    usual = write_feed(publication(fits=fits), tmp_path / "a", FeedSettings(formats=("csv", "parquet")))
    asked = write_feed(publication(fits=fits), tmp_path / "b", FeedSettings(formats=("csv",), detail_formats=("csv",)))
    assert {"members.csv", "accuracy_recent.parquet"} <= set(usual)
    assert set(asked) - set(usual) == {"accuracy_recent.csv", "seasonal_skill.csv", "track_record.csv"}


def test_geojson_has_longitude_first_and_keeps_stations_without_a_place(feed):
    features = json.loads((feed / "forecasts.geojson").read_bytes(), parse_constant=pytest.fail)["features"]
    first = features[0]["properties"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [106.84, -6.155]}
    assert (first["station"], first["name"], first["mean_1"], first["period_3"]) == ("00123", "=1+1", 212.3, "2024-09")
    assert [feature["properties"]["station"] for feature in features if feature["geometry"] is None] == ["A/B", "A/B"]


@pytest.mark.slow
def test_the_bulletin_is_part_of_a_valid_package(tmp_path):
    files = write_feed(publication(), tmp_path, FeedSettings())
    assert {"report/index.html", "report/operator.html", "bulletin.docx"} <= set(files)
    assert any(name.startswith("maps/") and name.endswith(".png") for name in files)
    assert profile_faults(tmp_path, "1.0") == profile_faults(tmp_path, "2.0") == []
    assert faults(tmp_path) == []
    assert damaged(tmp_path) == []
