import json
import shutil
from pathlib import Path

import pytest

from musim.errors import MusimError
from musim.reports.feeds import damaged, install_feed, installing, write_feed
from tests.musim.reports.feeds.samples import ONLY_CSV, files_of, publication


@pytest.fixture(scope="module")
def newer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("newer")
    forecasts = publication().forecasts
    write_feed(publication(run=8, forecasts=forecasts.assign(mean=forecasts["mean"] * 1.1)), folder, ONLY_CSV)
    return folder


@pytest.fixture
def target(feed, tmp_path):
    return shutil.copytree(feed, tmp_path / "latest")


@pytest.fixture
def windows(monkeypatch):
    """Refuses to replace a file as often as `locked` says, as Windows does while it is open."""

    class Disk:
        locked, replaced, replace = {}, [], Path.replace

    def replace(self, target):
        if Disk.locked.get(target.name):
            Disk.locked[target.name] -= 1
            raise PermissionError(13, "Access is denied")
        Disk.replaced.append(target.name)
        return Disk.replace(self, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(installing, "WAITS", (0, 0))
    return Disk


def test_only_what_changed_is_replaced_and_the_manifest_last(newer, target, windows):
    (target / "notes.txt").write_bytes(b"mine")
    install_feed(newer, target)
    assert windows.replaced == ["forecasts.csv", "members.csv", "datapackage.json"]
    assert files_of(target) == {**files_of(newer), "notes.txt": b"mine"}


def test_a_file_locked_for_a_moment_is_waited_for(newer, target, windows):
    windows.locked["forecasts.csv"] = 2
    install_feed(newer, target)
    assert files_of(target) == files_of(newer)


def test_a_file_open_in_excel_is_named_and_the_next_install_mends_the_feed(newer, target, windows):
    windows.locked["forecasts.csv"] = 3
    with pytest.raises(MusimError, match=r"forecasts\.csv: it cannot be replaced\. Close it"):
        install_feed(newer, target)
    assert windows.replaced == ["members.csv"]
    assert "members.csv" in damaged(target)
    install_feed(newer, target)
    assert files_of(target) == files_of(newer)


def test_damage_is_found(target):
    assert damaged(target) == []
    (target / "alerts.csv").unlink()
    (target / "stations.csv").write_bytes(b"saved by Excel")
    assert damaged(target) == ["alerts.csv", "stations.csv"]
    assert damaged(target / "nowhere") == ["datapackage.json"]


@pytest.mark.parametrize(
    "text", [b"", b'{"resour', b"[]", b"\xff", b'{"musim": 1, "resources": [{"path": 3, "hash": ""}]}']
)
def test_an_unreadable_manifest_is_damage_and_is_replaced(newer, target, text):
    (target / "datapackage.json").write_bytes(text)
    assert damaged(target) == ["datapackage.json"]
    install_feed(newer, target)
    assert damaged(target) == []


@pytest.mark.parametrize("package", [{"musim": {}, "path": "../precious.txt"}, {"path": "precious.txt"}])
def test_a_foreign_manifest_deletes_nothing(newer, target, package):
    precious = target / package["path"]
    precious.write_bytes(b"mine")
    resources = [{"path": package["path"], "hash": ""}]
    (target / "datapackage.json").write_text(json.dumps({**package, "resources": resources}), encoding="utf-8")
    install_feed(newer, target)
    assert precious.read_bytes() == b"mine"
