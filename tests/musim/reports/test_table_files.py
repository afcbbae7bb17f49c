import csv
import json
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.errors import MusimError, SettingError
from musim.reports import table_files, xlsx
from musim_cli.common.output import check_out, emit
from tests.musim.reports.feeds.samples import csv_rows

TABLE = pd.DataFrame({"station": ["00123", "=1+1", 'a,"b"\nc'], "value": [-1 / 3, math.nan, 7e-9], "lead": [1, 2, 3]})
ROWS = st.lists(st.tuples(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats(allow_infinity=False)))


def test_csv_is_rfc_4180_and_unrounded(tmp_path):
    emit(TABLE, tmp_path / "new" / "a.CSV")
    expected = b'station,value,lead\r\n00123,-0.3333333333333333,1\r\n\'=1+1,,2\r\n"a,""b""\nc",7e-9,3\r\n'
    assert (tmp_path / "new" / "a.CSV").read_bytes() == expected


def test_parquet_holds_the_table_as_it_is(tmp_path):
    emit(TABLE, tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "a.parquet"), TABLE)


@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "https://example.org", "00123", "<r><t>x</t></r>", "<b>T</b>"])
def test_text_stays_text_in_a_workbook(tmp_path, text):
    emit(pd.DataFrame({"name": [text], "value": [-0.125]}), tmp_path / "a.xlsx")
    name, value = openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]
    assert (name.value.strip(), name.data_type, name.hyperlink, value.value) == (text, "s", None, -0.125)


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("=1+1", "'=1+1"),
        ("+62 21", "'+62 21"),
        ("-A1", "'-A1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t=1", "\t'=1"),
        (" =1", " '=1"),
        ("Pos;=1+1", "Pos;'=1+1"),
        ("Pos\n=1+1", "Pos\n'=1+1"),
        ("2024-03", "2024-03"),
        ("ses(alpha=0.5)", "ses(alpha=0.5)"),
        ('{"ar": [1,-2]}', '{"ar": [1,-2]}'),
    ],
)
def test_only_what_would_run_gets_an_apostrophe(text, safe):
    assert table_files.defuse(text) == safe


@given(rows=ROWS)
def test_any_table_reads_back_with_the_standard_library(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(table_files, "CHUNK_ROWS", 2)
    table = pd.DataFrame(rows, columns=["text", "number"]).astype({"text": "str", "number": float})
    plain = [(text, None if math.isnan(number) else number) for text, number in rows]
    emit(table, tmp_path / "a.json")
    emit(table, tmp_path / "a.csv")
    from_json = json.loads((tmp_path / "a.json").read_bytes(), parse_int=float)
    from_csv = [(row["text"], float(row["number"]) if row["number"] else None) for row in csv_rows(tmp_path / "a.csv")]
    assert [tuple(row.values()) for row in from_json] == plain
    assert from_csv == [(table_files.defuse(text), number) for text, number in plain]


def test_infinity_is_absent_in_json(tmp_path):
    emit(pd.DataFrame({"mape": [math.inf]}), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_bytes()) == [{"mape": None}]


def test_an_indonesian_dialect(tmp_path):
    table = pd.DataFrame({"name": ["St. A;B"], "value": [-1.5]})
    table_files.write_csv([table], tmp_path / "a.csv", table_files.Dialect(";", ",", bom=True))
    assert (tmp_path / "a.csv").read_bytes() == b'\xef\xbb\xbfname;value\r\n"St. A;B";-1,5\r\n'
    assert csv_rows(tmp_path / "a.csv", dialect=csv.excel, delimiter=";") == [{"name": "St. A;B", "value": "-1,5"}]


def test_the_terminal_gets_every_row_and_no_escape_code(capsys):
    emit(pd.DataFrame({"name": ["[red]A\x1b[2J", "B"], "value": [0.00712, 1234.5]}), None)
    assert capsys.readouterr().out.splitlines() == ["name          value", "[red]A [2J  0.00712", "B           1234.50"]


@pytest.mark.parametrize("name", ["a.txt", "a", "."])
def test_a_wrong_out_is_refused(tmp_path, name):
    with pytest.raises(SettingError, match="--out"):
        check_out(tmp_path / name)


def test_an_out_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(MusimError, match=r"a\.csv: it cannot be written"):
        emit(TABLE, tmp_path / "file" / "a.csv")


def test_a_table_too_long_for_a_sheet_is_refused_and_the_old_file_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 3)
    (tmp_path / "a.xlsx").write_bytes(b"old")
    with pytest.raises(SettingError, match="do not fit"):
        emit(TABLE, tmp_path / "a.xlsx")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
