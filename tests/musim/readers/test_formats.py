"""Encodings, separators, containers and limits."""

import gzip
import io
import json
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from musim.errors import InputError
from musim.readers import files, is_clutter, read_bytes
from musim.readers.formats import archive, text
from musim.readers.stations import read_stations
from musim.settings.files import ReadOptions
from musim.variables import Variables
from tests.musim.readers.files import monthly, reading, text_file, workbook, zipped

ROWS = [["Stasiun", "Bulan", "Suhu (°C)"], ["Désa", "2020-01", "27,5"], ["Désa", "2020-02", "28"]]
EXPECTED = {"Désa temp_mean 2020-01": 27.5, "Désa temp_mean 2020-02": 28}


@pytest.mark.parametrize(
    ("encoding", "separator", "line_end"),
    [
        ("utf-8", ",", "\n"),
        ("utf-8-sig", ";", "\r\n"),
        ("cp1252", ";", "\r"),
        ("utf-16", "\t", "\r\n"),
        ("utf-16-be", "|", "\n"),
    ],
)
def test_encodings_separators_and_line_ends(encoding, separator, line_end):
    assert monthly(text_file(ROWS, separator, encoding, line_end)) == EXPECTED


def test_another_code_page_is_announced_or_can_be_given():
    data = "station,variable,month,value\nВерхняя станция,sst,2020-01,1".encode("cp1251")
    assert "--encoding" in reading(data).notes[0]
    assert list(monthly(data, encoding="cp1251")) == ["Верхняя станция sst 2020-01"]


def test_html_with_a_title_and_merged_cells():
    page = """<h2>Curah Hujan 2020</h2><table><tr><th rowspan=2>Pos<th colspan=2>Bulan</tr>
    <tr><th>Jan<th>Feb</tr><tr><td><b>A &amp; B</b><td>1,5<td>&nbsp;2</tr></table>"""
    assert monthly(page, "x.xls") == {"A & B rainfall 2020-01": 1.5, "A & B rainfall 2020-02": 2}


def test_excel_2003_xml():
    page = """<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>
    <Row><Cell><Data>Bulan</Data></Cell><Cell ss:Index="3"><Data>Debit</Data></Cell></Row>
    <Row><Cell><Data>2020-01</Data></Cell><Cell/><Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
    </Table></Worksheet></Workbook>"""
    assert monthly(page, "x.xls") == {"S discharge 2020-01": 1.234}


def test_ods():
    def cell(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    content = f'<office:document-content><table:table table:name="A">{rows}</table:table></office:document-content>'
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<m/>"}
    assert monthly(zipped({**parts, "content.xml": content})) == EXPECTED


def test_a_table_away_from_the_corner_is_placed_as_the_spreadsheet_shows_it():
    with pytest.raises(InputError, match="sheet 'A', row 4, column C: 'True' is not a number"):
        reading(workbook(A=[[], [], ["", "Bulan", "CH"], ["", "2020-01", True], ["", "2020-02", 1]]))


@pytest.mark.parametrize(
    "months",
    [
        ["2020-01", "2020-02"],
        pd.period_range("2020-01", periods=2, freq="M"),
        pd.date_range("2020-01-31", periods=2, freq="ME"),
    ],
)
def test_parquet(months):
    table = pd.DataFrame(
        {"station": "007", "variable": "sst", "value": pd.array([27.1, 28], "float32")}, pd.Index(months, name="date")
    )
    assert monthly(table.to_parquet()) == {"007 sst 2020-01": 27.1, "007 sst 2020-02": 28}


@pytest.mark.parametrize(
    "wrap", [json.dumps, lambda each: json.dumps({"data": each}), lambda each: "\n".join(map(json.dumps, each))]
)
def test_json_records(wrap):
    records = [
        {"station": 7, "variable": "sst", "month": "2020-01", "value": 27},
        {"station": "007", "variable": "sst", "month": "2020-01", "value": None},
    ]
    assert monthly(wrap(records)) == {"7 sst 2020-01": 27}


def test_a_bad_member_does_not_stop_an_archive():
    members = {
        "a/good.csv": text_file(ROWS),
        "bad.csv": "hello",
        "__MACOSX/._good.csv": "x",
        "Hulu.csv": "Bulan,CH\n2020-01,4",
    }
    data = zipped({"inner.zip": zipped(members)})
    assert monthly(data, "x.zip") == {**EXPECTED, "Hulu rainfall 2020-01": 4}
    assert [error.place for error in reading(data, "x.zip").refused] == ["x.zip/inner.zip/bad.csv"]
    assert monthly(gzip.compress(text_file(ROWS)), "x.csv.gz") == EXPECTED


def test_with_no_station_at_all_the_file_is_refused():
    with pytest.raises(InputError, match="which station"):
        read_bytes(b"Bulan,CH\n2020-01,4", "x.csv", ReadOptions(), Variables())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"<html><p>Bad gateway</p></html>", "no table"),
        (b"<table><tr><td>Bulan<td>CH<tr><td>2020-01<td>1", "middle of a table"),
        (b'Bulan,CH,Ket\n2020-01,1,"open\n2020-02,2,\n', "line 2: a quotation mark"),
        (b'[{"station": "A"', "cut short"),
        (b"PAR1....", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (workbook(A=ROWS)[:-100], "cut short"),
        (b"station,variable,month,value\n", "no dates"),
        (b"Bulan,CH\n2020-01,\n", "no values"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_files_that_hold_no_table(data, message):
    with pytest.raises(InputError, match=message):
        reading(data)


def test_limits(monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1000)
    for data in (zipped({"a.csv": "0" * 2000}), gzip.compress(b"0" * 2000), workbook(A=ROWS)):
        with pytest.raises(InputError, match="unpacked, and the limit is 1,000"):
            reading(data)
    monkeypatch.setattr(text, "MAX_CELLS", 20)
    with pytest.raises(InputError, match="cells, and the limit is 20"):
        reading("," * 30)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="11 bytes"):
        reading("x" * 11)


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_memory():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Bulan")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="stray cells"):
        reading(data.getvalue())


def test_an_archive_within_archives_ends():
    data = text_file(ROWS)
    for _ in range(5):
        data = zipped({"a.zip": data})
    assert zipfile.is_zipfile(io.BytesIO(data))
    with pytest.raises(InputError, match="one inside the other"):
        reading(data)


CELLS = [
    "",
    "Tanggal",
    "Bulan",
    "Tahun",
    "Stasiun",
    "RR",
    "Jan",
    "Feb",
    "Mar",
    "2020",
    "2021",
    "1",
    "2,5",
    "-",
    "I",
    "2020-01-01",
]


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6) | st.binary(max_size=60))
def test_anything_is_read_or_refused(content):
    try:
        found = reading(content, variable="rainfall").observations
    except InputError as error:
        assert error.place.startswith("file.csv")
    else:
        assert not found.duplicated(["station", "variable", "resolution", "start"]).any()


def test_clutter():
    clutter = ["~$a.xlsx", ".~lock.a.ods#", "x/.DS_Store", "Thumbs.db", "a.xlsx.crdownload", "a.PART", ".git/a.csv"]
    assert [name for name in [*clutter, "a.csv", "tmp/a~b.xlsx"] if is_clutter(name)] == clutter


def test_station_list_as_excel_saves_it():
    data = "\ufeffstation;name;lat;lon;elevation\n00123;Hulu;6°30' LS;106,75;\n123;Hilir;116,5;-8,25;4\n".encode()
    assert read_stations(data, "stations.csv").fillna(0).values.tolist() == [
        ["00123", "Hulu", -6.5, 106.75, 0],
        ["123", "Hilir", -8.25, 116.5, 4],
    ]
    with pytest.raises(InputError, match="row 2: '-650' is not a possible latitude"):
        read_stations(b"station,latitude\nA,-650\n", "stations.csv")
