import json
import traceback

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem
from pydantic import ValidationError

from musim.errors import MusimError, MusimWarning
from musim.reports.feeds import damaged, write_feed
from musim.settings.feeds import Destination, FeedSettings
from tasks.publish.destinations import upload
from tests.musim.reports.feeds.samples import NO_BULLETIN, ONLY_CSV, csv_rows, files_of, publication
from tests.tasks.notify.servers import SECRET

SAMPLE = publication()


def send(root, *, latest=True, settings=ONLY_CSV, **destination):
    upload(SAMPLE, Destination(name="dinas", **destination), settings, root, latest=latest)


@pytest.fixture
def remote(tmp_path):
    url = f"memory://{tmp_path.name}"
    yield url
    if fsspec.filesystem("memory").exists(url):
        fsspec.filesystem("memory").rm(url, recursive=True)


@pytest.mark.slow
def test_a_folder_gets_the_origin_and_latest(tmp_path):
    feed = tmp_path / "own"
    write_feed(SAMPLE, feed, NO_BULLETIN)
    send(tmp_path, url="out/dinas", settings=NO_BULLETIN)
    assert files_of(tmp_path / "out/dinas/2024-06") == files_of(tmp_path / "out/dinas/latest") == files_of(feed)


def test_an_older_origin_leaves_latest_alone(tmp_path):
    send(tmp_path, url=(tmp_path / "out").as_uri(), latest=False)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["2024-06"]


def test_a_destination_has_its_own_series_formats_dialect_and_language(tmp_path):
    dialect = {"delimiter": ";", "decimal": ",", "language": "en"}
    send(tmp_path, url="out", stations=["00123", "123"], variables=["rainfall"], formats=["csv", "pi-xml"], **dialect)
    folder = tmp_path / "out/latest"
    rows = csv_rows(folder / "forecasts.csv", delimiter=";")
    assert {(row["station"], row["mean"]) for row in rows} == {("00123", "212,3"), ("123", "48,4")}
    assert {path.suffix for path in folder.glob("forecasts.*")} == {".csv", ".xml"}
    assert "January 2024" in csv_rows(folder / "alerts.csv", delimiter=";")[0]["message"]


def test_a_destination_learns_nothing_of_other_stations(tmp_path):
    send(tmp_path, url="out", stations=["00123"])
    everything = b"".join(files_of(tmp_path / "out/latest").values())
    assert b"hujan.csv" in everything
    assert [word for word in (b"Tomo", b"A/B", b"A B/x.csv", b"sungai.csv", b"Timur") if word in everything] == []


def test_a_mistyped_station_is_reported(tmp_path):
    with pytest.warns(MusimWarning, match="no series matches 0123"):
        send(tmp_path, url="out", stations=["123", "0123"])
    with pytest.raises(MusimError, match="no series matches 0123"):
        send(tmp_path, url="out", stations=["0123"])


@pytest.mark.parametrize("url", ["feeds", "inbox/out", "out/../store"])
def test_the_projects_own_folders_are_refused(tmp_path, url):
    with pytest.raises(MusimError, match="the project itself uses this folder"):
        send(tmp_path, url=url)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_remote_feed_loses_only_the_files_that_it_no_longer_has(tmp_path, remote):
    files = fsspec.get_mapper(f"{remote}/latest")
    files["theirs.json"] = b"{}"
    send(tmp_path, url=remote, formats=["csv", "json"])
    send(tmp_path, url=remote)
    assert sorted(name for name in files if not name.endswith(".csv")) == ["datapackage.json", "theirs.json"]


def test_a_broken_upload_leaves_no_manifest_and_tells_no_secret(tmp_path, remote, monkeypatch):
    def put_file(self, source, target):
        if target.endswith("track_record.csv"):
            raise ConnectionError(f"lost {target} as {SECRET}2")
        self.pipe_file(target, b"")

    monkeypatch.setenv("DINAS_URL", f"{remote}/{SECRET}")
    monkeypatch.setenv("DINAS_KEY", f"{SECRET}2")
    monkeypatch.setattr(MemoryFileSystem, "put_file", put_file)
    with pytest.raises(MusimError, match=r"destination 'dinas': the upload failed \(ConnectionError: lost") as failure:
        send(tmp_path, url_env="DINAS_URL", options_env={"key": "DINAS_KEY"})
    assert SECRET not in "".join(traceback.format_exception(failure.value))
    assert failure.value.__context__ is None
    assert {name.rpartition(".")[2] for name in fsspec.get_mapper(remote)} == {"csv"}


@pytest.mark.parametrize(
    ("destination", "cause"),
    [({"url_env": "NOT_SET_AT_ALL"}, "NOT_SET_AT_ALL is not set"), ({"url": "s4://bucket"}, "Protocol not known")],
)
def test_a_destination_that_cannot_be_opened_is_explained(tmp_path, destination, cause):
    with pytest.raises(MusimError, match=cause):
        send(tmp_path, **destination)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"url": "out", "url_env": "OUT"},
        {"url": "out", "decimal": ","},
        {"url": f"sftp://me:{SECRET}@host/feeds"},
        {"url": f"abfs://feeds?sig={SECRET}"},
        {"url": "s3://feeds", "options": {"secret": SECRET}},
        {"url": "s3://feeds", "options": {"client_kwargs": {"aws_secret_access_key": SECRET}}},
        {"url": "s3://feeds", "options_env": {"secret": SECRET}},
    ],
)
def test_a_wrong_destination_is_refused_without_quoting_it(settings):
    with pytest.raises(ValidationError) as refusal:
        Destination(name="dinas", **settings)
    assert SECRET not in str(refusal.value)


def test_the_projects_own_feed_keeps_its_csv():
    with pytest.raises(ValidationError, match="always has"):
        FeedSettings(formats=["json"])


@pytest.fixture
def s3(monkeypatch, tmp_path):
    """moto's server, and an environment in which no client can look for any other."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("DINAS_ID", f"id{SECRET}")
    monkeypatch.setenv("DINAS_KEY", SECRET)
    yield boto3.client("s3", "us-east-1", endpoint_url=endpoint, aws_access_key_id="a", aws_secret_access_key="b")
    server.stop()


@pytest.mark.slow
def test_s3_fails_without_its_bucket_and_then_gets_a_whole_feed(s3, tmp_path, caplog):
    caplog.set_level(1)
    bucket = {
        "url": "s3://dinas/musim",
        "options": {"endpoint_url": s3.meta.endpoint_url},
        "options_env": {"key": "DINAS_ID", "secret": "DINAS_KEY"},
    }
    with pytest.raises(MusimError, match="bucket does not exist"):
        send(tmp_path, **bucket)
    s3.create_bucket(Bucket="dinas")
    send(tmp_path, formats=["csv", "json"], **bucket)
    caplog.clear()
    send(tmp_path, **bucket)

    puts = [line.split("PUT ")[1].split()[0] for line in caplog.messages if "PUT /" in line]
    assert puts[-1] == "/dinas/musim/latest/datapackage.json"
    assert SECRET not in caplog.text
    for entry in s3.list_objects_v2(Bucket="dinas", Prefix="musim/latest/")["Contents"]:
        s3.download_file("dinas", entry["Key"], tmp_path / entry["Key"].rpartition("/")[2])
    assert damaged(tmp_path) == []
    assert len(json.loads((tmp_path / "datapackage.json").read_bytes())["resources"]) + 1 == len(files_of(tmp_path))
