import shutil
import subprocess
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from musim.reports.feeds import write_feed
from musim.variables import Variable, Variables
from tests.musim.reports.feeds.samples import NO_BULLETIN, publication, with_held_value, with_long_records


@pytest.fixture(scope="module")
def book(feed):
    return openpyxl.load_workbook(feed / "forecasts.xlsx")


def book_of(folder, whole=None, **changes):
    write_feed(whole or publication(**changes), folder, NO_BULLETIN.model_copy(update={"formats": ("xlsx",)}))
    return openpyxl.load_workbook(folder / "forecasts.xlsx")


def values(row):
    return [cell.value for cell in row]


def test_a_sheet_per_variable_comes_first(book):
    assert book.sheetnames[:5] == ["Curah hujan", "Sifat hujan", "Suhu rata-rata", "Debit", "Tinggi muka air"]


def test_stations_by_months_with_real_dates_and_numbers(book):
    sheet = book["Curah hujan"]
    assert values(sheet[5])[:5] == ["Stasiun", "Nama", datetime(2024, 7, 1), datetime(2024, 8, 1), datetime(2024, 9, 1)]
    assert values(sheet[6])[:3] == ["00123", "=1+1", 212]
    assert values(sheet[7])[:3] == ["123", "<b>Tomo</b>", 48]
    assert sheet.freeze_panes == "C6"
    assert (book["Debit"]["C6"].value, book["Debit"]["C6"].number_format) == (0.00712, "#,##0.00000")
    assert book["Sifat hujan"]["C6"].value == 0.8


def test_a_long_alert_has_room_to_be_read(book):
    sheet = book["Peringatan"]
    assert len(sheet["F7"].value) > 150
    assert sheet.row_dimensions[7].height > 30


def test_no_cell_is_a_formula(book):
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_series_without_a_forecast_says_why(book):
    assert values(book["Curah hujan"][8])[:6] == [
        "new",
        'Baru, "Timur"',
        None,
        None,
        None,
        "Tidak diprakirakan: data terlalu pendek.",
    ]


def test_a_forecast_from_old_data_or_a_hindcast_says_so(tmp_path):
    whole = publication()
    old = whole.observations[whole.observations["period"] <= "2024-02"]
    sheet = book_of(tmp_path, language="en", observations=old, forecasts=whole.forecasts.assign(kind="hindcast"))[
        "Rainfall"
    ]
    assert sheet["F6"].value == "Last usable value: February 2024. Made afterwards (hindcast)."


@pytest.mark.parametrize(
    ("name", "means", "classes"),
    [
        ("Curah hujan", [100.4, 100.5, 300.4, 300.6, 500.4, 500.6], "Rendah Menengah Menengah Tinggi Tinggi Sangat"),
        ("Sifat hujan", [0, 168, 170, 230, 232, 900], "Bawah Bawah Normal Normal Atas Atas"),
    ],
)
def test_colours_are_those_of_bmkgs_classes_in_the_legend(tmp_path, name, means, classes):
    rain = publication().forecasts.query("published and variable == 'rainfall'").assign(mean=means, normal=200.0)
    sheet = book_of(tmp_path, forecasts=rain)[name]
    legend = {cell.fill.fgColor.rgb: cell.value.split()[0] for cell in sheet[3] if cell.value}
    assert [legend[cell.fill.fgColor.rgb] for row in sheet["C6:E7"] for cell in row] == classes.split()


def test_a_month_that_had_passed_says_so_and_is_still_a_date(book, tmp_path):
    late = book_of(tmp_path, today=date(2024, 8, 20))
    july, august = late["Curah hujan"]["C5":"D5"][0]
    assert (july.value, "lewat" in july.number_format, "lewat" in august.number_format) == (
        datetime(2024, 7, 1),
        True,
        False,
    )
    assert "Agustus 2024" in late["Curah hujan"]["A4"].value
    assert [values(row)[-1] for row in late["Batas dan peluang"][6:7]] == ["Bulan ini sudah lewat.", None]
    assert book["Curah hujan"]["A4"].value is None


def test_a_held_value_is_named_beside_its_forecast_and_listed(book, tmp_path):
    held = book_of(tmp_path, with_held_value())
    assert "Ditahan, tidak dipakai: 2.210,0 pada Juni 2024." in held["Curah hujan"]["F6"].value
    assert values(held["Nilai ditahan"][6]) == ["00123", "=1+1", "Curah hujan", "mm", datetime(2024, 6, 1), 2210]
    assert "Nilai ditahan" not in book.sheetnames


def test_long_records_get_their_analysis_spi_and_dependable_flow(book, tmp_path):
    long = book_of(tmp_path, with_long_records())
    river, rain = (dict(zip(values(long["Analisis"][5]), values(row), strict=True)) for row in long["Analisis"][6:7])
    assert [river[name] for name in ("Pengamatan", "Normal", "Peringkat (1 tertinggi)", "SPI-3")] == [14, 5.5, 1, None]
    assert rain["Sifat hujan"] in ("bawah normal", "normal", "atas normal")
    assert values(long["Debit andalan"][6])[:3] == ["A/B", "Pos A/B", 3]
    assert long["SPI-3"]["A6"].value == "00123"
    assert not {"SPI-3", "Debit andalan"} & set(book.sheetnames)


def test_any_label_can_name_a_sheet(tmp_path):
    labels = {
        "discharge": "Q [m3/s]: a label that is far too long",
        "water_level": "q [m3/s]: a label that is far too high",
    }
    declared = [Variable(name, label_id=label) for name, label in {**labels, "temp_mean": "'History'"}.items()]
    names = book_of(tmp_path, variables=Variables(declared)).sheetnames
    assert names[2:5] == ["History 2", "Q  m3 s   a label that is far t", "q  m3 s   a label that is  2"]


def has_calc():
    program = shutil.which("soffice")
    return program and any(Path(program).resolve().parent.glob("scalc*"))


@pytest.mark.slow
@pytest.mark.skipif(not has_calc(), reason="needs LibreOffice Calc")
@pytest.mark.parametrize("name", ["forecasts.xlsx", "stations.csv"])
def test_libreoffice_runs_no_formula(feed, tmp_path, name):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "fods", "--outdir", tmp_path, feed / name], check=True
    )
    [document] = (path.read_text(encoding="utf-8") for path in tmp_path.glob("*.fods"))
    assert "=1+1</text:p>" in document
    assert "table:formula" not in document
