"""Tables with time across the columns."""

import pytest

from musim.errors import InputError
from tests.musim.readers.files import MONTHS, monthly, monthly_table, reading, values, workbook

OLD = ["Jan", "Peb", "Mar", "Apr", "Mei", "Jun", "Jul", "Agus", "Sept", "Okt", "Nop", "Des"]
TWELVE = list(range(101, 113))


def year(number, station="S", variable="rainfall", numbers=TWELVE):
    return {f"{station} {variable} {number}-{month:02d}": value for month, value in enumerate(numbers, 1)}


@pytest.mark.parametrize("months", [MONTHS, OLD, list(range(1, 13)), [f"{name} (mm)" for name in OLD]])
@pytest.mark.parametrize("corner", ["Tahun", "", "Thn/Bln"])
def test_years_by_months(months, corner):
    rows = [
        ["No", corner, *months, "Jumlah"],
        [1, 2019, *TWELVE, 2019],
        [2, 2020, *TWELVE, 1278],
        ["", "Rerata", *TWELVE],
    ]
    assert monthly(rows, variable="rainfall") == year(2019) | year(2020)


def test_titles_give_variable_unit_and_place():
    rows = [["Suhu Permukaan Laut 1995-1996"], ["Suhu dalam Fahrenheit"], ["Lokasi: Teluk Contoh"], ["year", *MONTHS]]
    anomalies = [["Anomali Suhu Permukaan Laut"], ["year", *MONTHS], [1995, *[0.5] * 12]]
    content = workbook(A=[*rows, [1995, *[86] * 12]], B=anomalies)
    assert monthly(content) == year(1995, "Teluk Contoh", "sst", [30] * 12)
    assert reading(content).refused == []


@pytest.mark.parametrize("names", [MONTHS, list(range(1, 13))])
def test_months_by_years(names):
    rows = [["Bulan", 2019, 2021], *([name, value, value] for name, value in zip(names, TWELVE, strict=True))]
    assert monthly([*rows, ["Tahunan", 1278, 1278]], variable="rainfall") == year(2019) | year(2021)


def test_bps_table_with_variables_over_years():
    rows = [
        ["Bulan", "Curah Hujan (mm)", "", "Hari Hujan", ""],
        ["", 2019, 2020, 2019, 2020],
        ["Januari", 1, 2, 20, 21],
    ]
    assert values([*rows, ["Februari", 3, "-", 22, 23]]) == {"2019-01-01": 1, "2019-02-01": 3, "2020-01-01": 2}


def test_bps_table_of_districts_with_years_over_months():
    rows = [
        ["Kecamatan", "Curah Hujan menurut Bulan (mm)"],
        ["", 2019, *[""] * 12, 2020],
        ["", *[*MONTHS, "Tahunan"] * 2],
    ]
    rows += [[name, *[*TWELVE, 1278] * 2] for name in ("Hulu", "Hilir", "Jumlah")]
    assert monthly(rows) == {
        key: value for name in ("Hulu", "Hilir") for y in (2019, 2020) for key, value in year(y, name).items()
    }


def test_bps_download_is_html_in_four_panes():
    def pane(name, *cells):
        return f'<table id="{name}">' + "".join(f"<tr><td>{cell}</td></tr>" for cell in cells) + "</table>"

    left = pane("tableLeftUp", "Bulan") + pane("tableLeftBottom", *MONTHS)
    right = pane("tableRightUp", "Curah Hujan (mm)", 2018) + pane("tableRightBottom", *TWELVE)
    assert monthly(f"<html><table><tr><td>{left}</td><td>{right}</td></tr></table></html>", "x.xls") == year(2018)


def form(*facts, dry="-", months=OLD):
    rows = [[day, *(dry if day != month else 10 for month in range(1, 13))] for day in range(1, 32)]
    top = [["DATA CURAH HUJAN HARIAN"], *facts, ["Tgl.", "Bulan"], ["", *months]]
    return [*top, *rows, ["Jumlah", *[10] * 12], ["Hari Hujan", *[1] * 12], ["Hujan Maks", *[10] * 12]]


def test_rain_post_form_takes_a_dash_as_dry_and_the_year_from_the_name():
    rows = form(["NAMA POS HUJAN", ":", "", "Kecamatan", ":", "Hulu"], ["TAHUN PENDIRIAN", ": 1975"])
    assert monthly(rows, "2006 hujan.csv") == year(2006, numbers=[10] * 12)
    assert set(monthly_table(rows, "2006.csv")["flag"]) == {""}
    assert reading(rows, "2006.csv").notes == []


def test_forms_under_one_another():
    rows = (
        form(["Nama Pos", ": Hulu"], ["Tahun", 2006])
        + form(["Tahun : 2007"])
        + form(["Nama Pos", "Hilir"], ["Tahun 2007"])
    )
    tens = [10] * 12
    assert monthly(rows) == year(2006, "Hulu", numbers=tens) | year(2007, "Hulu", numbers=tens) | year(
        2007, "Hilir", numbers=tens
    )


def test_one_sheet_per_year_with_numbered_months():
    content = workbook(**{name: form(dry=0, months=range(1, 13)) for name in ("2021", "2023")})
    assert monthly(content) == year(2021, numbers=[10] * 12) | year(2023, numbers=[10] * 12)


def test_empty_cells_of_a_form_are_dry_only_if_dry_days_are_never_written():
    assert set(monthly_table(form(dry=""), year=2021)["flag"]) == {"blank"}
    rows = form()
    for row in rows[10:20]:
        row[1] = ""
    assert "S rainfall 2021-01" not in monthly(rows, year=2021)


def test_a_legend_can_make_the_dash_missing():
    assert monthly([*form(), ["Keterangan: - = tidak ada data"]], year=2021) == {}


def test_dashes_to_the_end_of_the_year_are_not_a_drought():
    rows = form()
    for month in (7, 11, 12):
        rows[month + 2][month] = "-"
    assert list(monthly(rows, year=2021).values()) == [10] * 6 + [0] + [10] * 3


def test_a_total_that_disagrees_is_reported():
    rows = form()
    rows[-3][2] = 80
    assert reading(rows, year=2021).notes == [
        "file.csv, row 35: the total differs from the sum of the values in column C."
    ]


def test_discharge_form_takes_a_dash_as_missing():
    rows = form(["Tabel besarnya aliran harian (m3/det)"])[1:]
    assert set(values(rows, year=2021).values()) == {10}


def test_days_across_and_months_down():
    rows = [["Tahun", "Bulan", *range(1, 32)], [2021, "Jan", *[1] * 31], ["", "Feb", *[2] * 28]]
    assert monthly(rows, variable="rainfall") == {"S rainfall 2021-01": 31, "S rainfall 2021-02": 56}


def test_posts_down_and_days_under_merged_months():
    rows = [
        ["No", "Stasiun", "April", *[""] * 29, "Mei"],
        ["", "", *range(1, 31), *range(1, 32)],
        [1, "Hulu", *[1] * 61],
    ]
    assert monthly(rows, variable="rainfall", year=2019) == {"Hulu rainfall 2019-04": 30, "Hulu rainfall 2019-05": 31}


@pytest.mark.parametrize(
    "rows",
    [
        [["Tahun", "Jan", "", "", "Feb", "", ""], ["", *["I", "II", "III"] * 2], [2020, 1, 2, 4, 8, 16, 32]],
        [["Tahun", "Jan", "", "", "Feb", "", ""], ["", *[1, 2, 3] * 2], [2020, 1, 2, 4, 8, 16, 32]],
        [["Tahun", "Jan I", "Jan II", "Jan III", "Feb I", "Feb II", "Feb III"], [2020, 1, 2, 4, 8, 16, 32]],
        [["Tahun", "JAN1", "JAN2", "JAN3", "FEB1", "FEB2", "FEB3"], [2020, 1, 2, 4, 8, 16, 32]],
        [["Tahun", *range(1, 37)], [2020, 1, 2, 4, 8, 16, 32]],
        [["Tahun", "Bulan", "Das 1", "Das 2", "Das 3", "Jumlah"], [2020, 1, 1, 2, 4, 7], [2020, 2, 8, 16, 32, 56]],
        [
            ["Bulan", "Das", 2020],
            ["Jan", "I", 1],
            ["", "II", 2],
            ["", "III", 4],
            ["Feb", "I", 8],
            ["", "II", 16],
            ["", "III", 32],
        ],
    ],
)
def test_dasarian_across(rows):
    assert monthly(rows, variable="rainfall") == {"S rainfall 2020-01": 7, "S rainfall 2020-02": 56}


def test_stations_down_and_periods_across():
    rows = [["", "Nov-19", "Des-19", "Jan-20"], ["Hulu", 1, 2, 3]]
    assert list(monthly(rows, variable="rainfall")) == [
        f"Hulu rainfall {each}" for each in ("2019-11", "2019-12", "2020-01")
    ]


def test_variables_down_and_months_across():
    rows = [["Uraian", *OLD], ["Curah Hujan (mm)", *TWELVE], ["Hari Hujan", *[9] * 12], ["Rata-rata Suhu", *[27] * 12]]
    assert monthly(rows, year=2020) == year(2020) | year(2020, variable="temp_mean", numbers=[27] * 12)


def test_sheets_named_after_stations():
    content = workbook(Hulu=[["Tahun", *OLD], [2020, *TWELVE]], Hilir=[["Tahun", *OLD], [2020, *[5] * 12]])
    assert monthly(content, variable="rainfall") == year(2020, "Hulu") | year(2020, "Hilir", numbers=[5] * 12)


def test_sheets_named_after_variables_and_sheets_that_are_not_data():
    table = [["Tahun", *OLD], [2020, *[20] * 12]]
    other = [["Tahun", *OLD], [2020, *[5] * 12]]
    content = workbook(["Lama"], Hujan=table, Suhu=table, Prakiraan=other, Lama=other, **{"Hari Hujan": other})
    assert monthly(content, variable="rainfall") == year(2020, numbers=[20] * 12) | year(
        2020, "S", "temp_mean", [20] * 12
    )
    assert monthly(content, variable="rainfall", sheet="lama") == year(2020, numbers=[5] * 12)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (form(), "--year"),
        ([["Curah Hujan 1991-2020"], ["Stasiun", *OLD], ["A", *TWELVE]], "--year"),
        ([["Curah Hujan Harian Maksimum"], ["Tahun", *OLD], [2020, *TWELVE]], "not rainfall itself"),
        ([["Jumlah Hari Hujan"], ["Tahun", *OLD], [2020, *TWELVE]], "not rainfall itself"),
        ([["Tahun", *OLD[9:], *OLD[:9]], [2020, *TWELVE]], "new year"),
        ([["Tahun", "", "Jan", "", "", "Feb", ""], ["", *["I", "II", "III"] * 2], [2020, *[1] * 6]], "first columns"),
    ],
)
def test_what_cannot_be_told_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        reading(rows, variable="rainfall")


def test_a_title_copied_to_another_years_sheet_refuses_that_sheet():
    result = reading(workbook(**{name: form(["Tahun", 2019]) for name in ("2019", "2020")}))
    assert set(result.observations["start"].dt.year) == {2019}
    assert "the title says 2019 but the sheet is named 2020" in str(result.refused[0])


@pytest.mark.parametrize("heading", ["CH {}", "{} (mm)", "Tahun {}", "X{}", "Curah Hujan {} (mm)"])
@pytest.mark.parametrize("years", [[2019], [2019, 2020]])
def test_years_in_longer_headings(heading, years):
    rows = [["Bulan", *map(heading.format, years)], ["Januari", *[5] * len(years)]]
    assert monthly(rows, variable="rainfall") == {f"S rainfall {each}-01": 5 for each in years}


def test_stations_under_years():
    rows = [["Bulan", 2019, "", 2020, ""], ["", "Hulu", "Hilir", "Hulu", "Hilir"], ["Mei", 1, 2, 3, 4]]
    assert monthly(rows, variable="rainfall") == {
        "Hulu rainfall 2019-05": 1,
        "Hilir rainfall 2019-05": 2,
        "Hulu rainfall 2020-05": 3,
        "Hilir rainfall 2020-05": 4,
    }


def test_thirty_one_numbered_years_are_not_days():
    rows = [["", "Tahun", *OLD], *([number + 1, 1990 + number, *TWELVE] for number in range(31))]
    assert len(monthly(rows, variable="rainfall")) == 31 * 12


def test_labels_on_the_right():
    assert values([[2020, 2019, "Bulan"], [2, 1, "Mei"]], variable="sst") == {"2019-05-01": 1, "2020-05-01": 2}


def test_a_year_mentioned_in_passing_is_not_the_forms_year():
    rows = form(["Tahun 2012"], ["Penentuan besarnya angka : menurut cara tahun 2009"], ["Dibuat 2013"])
    assert min(monthly(rows)) == "S rainfall 2012-01"
