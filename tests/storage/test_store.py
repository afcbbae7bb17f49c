import json
import shutil
import tempfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.batches import portions
from storage import tables, versions, writer
from storage.errors import StoreBusyError, StoreError
from storage.integrity import inspect
from storage.store import Store
from storage.writer import writing


def months(*rows):
    table = pd.DataFrame(rows, columns=["station", "period", "value"])
    return table.assign(variable="rainfall", days=30, arrival=1)


def commit(root, *rows):
    with writing(root) as store:
        store.add(tables.MONTHLY, months(*rows))
        store.commit()


def held(root):
    return {(r.station, r.period): r.value for r in Store(root).read(tables.MONTHLY).itertuples()}


ROWS = st.dictionaries(
    st.tuples(st.sampled_from(["00123", "123", "NA", "=1+1", "Pos A/B", "é"]), st.sampled_from(["2020-01", "2020-02"])),
    st.floats(allow_nan=False),
    max_size=4,
)


@given(st.lists(st.tuples(ROWS, st.booleans()), max_size=7))
def test_the_store_behaves_like_a_dictionary_of_what_was_committed(runs):
    expected = {}
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "COMPACT_AFTER", 2)
        for rows, commits in runs:
            with writing(Path(folder)) as store:
                store.update(tables.MONTHLY, months(*((*key, value) for key, value in rows.items())))
                if commits:
                    store.commit()
                    expected |= rows
        assert held(Path(folder)) == expected
        in_order = Store(Path(folder)).read_in_order(tables.MONTHLY, ("station", "NA"))
        assert [((row.station, row.period), row.value) for row in in_order.itertuples()] == sorted(
            item for item in expected.items() if item[0][0] != "NA"
        )
        assert inspect(Path(folder)).damage == []


def test_a_correction_is_a_new_revision_that_pandas_and_duckdb_can_see(tmp_path):
    commit(tmp_path, ("00123", "2020-01", 10.0))
    first = (tmp_path / "runs/000001/monthly.parquet").read_bytes()
    commit(tmp_path, ("00123", "2020-01", 12.0))

    assert held(tmp_path) == {("00123", "2020-01"): 12.0}
    assert (tmp_path / "runs/000001/monthly.parquet").read_bytes() == first
    assert pd.read_parquet(tmp_path / "runs/000001/monthly.parquet")["value"].tolist() == [10.0]
    query = f"select station, run, value from '{tmp_path.as_posix()}/runs/*/monthly*.parquet' order by run"
    assert duckdb.sql(query).fetchall() == [("00123", 1, 10.0), ("00123", 2, 12.0)]


def test_staged_rows_are_seen_by_the_writer_alone(tmp_path):
    with writing(tmp_path) as store:
        store.add(tables.MONTHLY, months(("A", "2020-01", 1.0)))
        assert len(store.read(tables.MONTHLY)) == 1
        assert held(tmp_path) == {}
    assert list(tmp_path.rglob("*.parquet")) == []


def test_a_second_writer_is_told_so(tmp_path):
    with writing(tmp_path), pytest.raises(StoreBusyError, match="another Musim run"), writing(tmp_path):
        pass
    commit(tmp_path, ("A", "2020-01", 1.0))


def test_reading_opens_a_bounded_number_of_files_however_many_runs_there_were(tmp_path):
    with writing(tmp_path) as store:
        for number in range(60):
            period = f"{2000 + number}-01"
            store.add(tables.MONTHLY, months(("A", period, float(number))))
            store.add(tables.SCORED, pd.DataFrame({"period": [period], "checksum": "x"}))
            store.add(tables.REVISIONS, pd.DataFrame({"station": ["A"], "origin": period}))
            store.commit()
    store = Store(tmp_path)
    assert len(store.parts(tables.MONTHLY)) <= writer.COMPACT_AFTER
    assert sorted(held(tmp_path).values()) == list(range(60))
    for path in sorted(tmp_path.glob("runs/*/revisions.parquet"))[:-1]:
        path.unlink()  # A query by origin must not so much as open the other origins' files.
    assert store.read(tables.REVISIONS, origin=["2059-01"])["run"].tolist() == [60]


def test_portions_keep_the_order_and_the_bound(monkeypatch):
    monkeypatch.setattr("musim.batches.ROWS_AT_ONCE", 10)
    assert list(portions({"c": 30, "a": 4, "b": 6, "d": 1})) == [["a", "b"], ["c"], ["d"]]


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    commit(tmp_path, ("A", "2020-01", 1.0))
    (tmp_path / "format.json").write_text('{"format": 99}')
    for attempt in (lambda: Store(tmp_path), lambda: commit(tmp_path, ("A", "2020-02", 1.0))):
        with pytest.raises(StoreError, match=r"newer Musim.*format 99.*Upgrade"):
            attempt()
    assert len(list(tmp_path.glob("runs/*"))) == 1


def test_an_older_format_is_migrated_step_by_step_and_resumes(tmp_path, monkeypatch):
    commit(tmp_path, ("A", "2020-01", 1.0))
    present, steps = versions.FORMAT, []

    def second(root):
        steps.append("second")
        if steps.count("second") == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(versions, "FORMAT", present + 2)
    monkeypatch.setattr("storage.store.OLDEST_READ_AS_IT_IS", present + 2)
    monkeypatch.setattr(versions, "MIGRATIONS", {present: lambda root: steps.append("first"), present + 1: second})
    with pytest.raises(StoreError, match="older format"):
        Store(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        commit(tmp_path, ("A", "2020-02", 2.0))
    commit(tmp_path, ("A", "2020-02", 2.0))

    assert steps == ["first", "second", "second"]
    assert json.loads((tmp_path / "format.json").read_text()) == {"format": present + 2}
    assert len(held(tmp_path)) == 2


def truncate(path):
    path.write_bytes(path.read_bytes()[:-40])


def flip_a_value(path):
    data = bytearray(path.read_bytes())
    data[data.index(b"Kemayoran")] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("file", "harm"),
    [
        ("monthly.parquet", truncate),
        ("monthly.parquet", flip_a_value),
        ("monthly.parquet", Path.unlink),
        ("manifest.json", truncate),
        ("manifest.json", lambda path: shutil.rmtree(path.parent)),
    ],
)
def test_damage_is_named_and_a_backup_puts_it_right(tmp_path, file, harm):
    root, backup = tmp_path / "store", tmp_path / "backup"
    commit(root, ("Kemayoran", "2020-01", 1.0))
    shutil.copytree(root, backup)
    commit(root, ("Kemayoran", "2020-02", 2.0))
    path = root / "runs/000001" / file
    harm(path)

    with pytest.raises(StoreError, match="musim verify") as raised:
        held(root)
    assert raised.value.place == str(path)
    assert [line.startswith(str(path)) for line in inspect(root).damage] == [True]

    shutil.copytree(backup, root, dirs_exist_ok=True)
    assert inspect(root).damage == []
    assert held(root) == {("Kemayoran", "2020-01"): 1.0, ("Kemayoran", "2020-02"): 2.0}
