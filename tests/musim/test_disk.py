from pathlib import Path

import pytest

from musim import disk


def held_for(monkeypatch, tries):
    """Refuse that many renames, as Windows does while a scanner has the file open."""
    refusals, replace = iter(range(tries)), Path.replace

    def refusing(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(disk.time, "sleep", lambda seconds: None)


def test_a_file_that_a_scanner_holds_briefly_is_written(tmp_path, monkeypatch):
    held_for(monkeypatch, 3)
    disk.write_whole(tmp_path / "a.csv", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.csv": b"new"}


def test_a_file_that_stays_held_keeps_its_content(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_bytes(b"old")
    held_for(monkeypatch, 100)
    with pytest.raises(PermissionError):
        disk.write_whole(tmp_path / "a.csv", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.csv": b"old"}
