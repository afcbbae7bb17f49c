"""Tables with one row per date."""

from datetime import date

import pytest

from musim.errors import InputError
from tests.musim.readers.files import MONTHS, days, monthly, monthly_table, reading, values, workbook

FEBRUARY = days("2023-02-01", 28)


def test_tidy_table_keeps_ids_as_text_and_takes_new_variables():
    text = "station,variable,month,value\n00123,rainfall,2020-01,1.234\n123,Curah Hujan,2020-01,7\n"
    text += "Mei,ozone,2020-06,8888\n"
    assert monthly(text + "Mei,ozone,2020-07,9000") == {
        "00123 rainfall 2020-01": 1.234,
        "123 rainfall 2020-01": 7,
        "Mei ozone 2020-06": 8888,
        "Mei ozone 2020-07": 9000,
    }


def test_tidy_table_may_mix_years_months_and_days():
    text = "station,variable,period,value\nA,discharge,2019,2020\nB,discharge,2020-02,3\nC,discharge,2020-02-17,4\n"
    assert reading(text).observations["resolution"].tolist() == ["year", "month", "day"]


def test_filled_values_are_not_read_back_as_observations():
    text = "station,variable,period,value,lo80,flag\nA,sst,2020-01,28,,gridded;outlier\nA,sst,2020-02,29,27,filled\n"
    assert monthly_table(text)[["period", "flag"]].values.tolist() == [["2020-01", "gridded"]]


def test_bmkgsoft_rain_posts():
    header = ["POS HUJAN ID", "NAME", "CURRENT LATITUDE", "DATA TIMESTAMP", "RECEIVED TIMESTAMP", "RAINFALL DAY MM"]
    rain = {1: 8888, 2: "", 3: "", 4: ""}
    rows = [
        [
            "0101a",
            "Contoh",
            "-.25",
            f"{day} 00:00:00.0 +0:00",
            "2024-04-12 21:53:12.7 Asia/Jakarta",
            rain.get(day.day, 1),
            "N",
        ]
        for day in FEBRUARY
    ]
    content = [[*header, "RAINFALL TRACE"], *rows]
    assert monthly(content) == {"0101a rainfall 2023-02": 24}
    assert reading(content).stations.iloc[0, :3].tolist() == ["0101a", "Contoh", -0.25]


def test_long_monthly_table_of_a_region_with_a_unit_column():
    header = "id,kode_provinsi,nama_provinsi,bps_kode_kabupaten_kota,bps_nama_kabupaten_kota,"
    header += "bulan,jumlah_curah_hujan,satuan,tahun"
    text = f"{header}\n1,32,PROV,3200,KOTA CONTOH,JANUARI,6.5,CM,2017\n2,32,PROV,3200,KOTA CONTOH,PEBRUARI,19,MM,2017\n"
    assert monthly(text) == {"KOTA CONTOH rainfall 2017-01": 65, "KOTA CONTOH rainfall 2017-02": 19}


@pytest.mark.parametrize(
    "names",
    [
        ["Pos A", "Pos C", "Pos F"],
        ["Tanah Abang", "Kota Baru", "Cipaku"],
        ["96745", "96749", "00123"],
        ["CH Cibeureum", "CH Cipaku", "CH Dago"],
        ["Pos Hujan A", "Sta B", "Sta C"],
    ],
)
def test_stations_as_columns(names):
    rows = [["No", "Tanggal", *names, "Rata-rata"], *([day.day, day, 1, 2, 3, 2] for day in FEBRUARY)]
    expected = {f"{name} rainfall 2023-02": 28 * (place + 1) for place, name in enumerate(names)}
    assert monthly(rows, variable="rainfall") == expected


def test_stations_over_variables_in_a_header_of_two_rows():
    rows = [["Bulan", "Hulu", "", "Hilir", ""], ["", "CH", "HH", "CH", "HH"], ["2020-01", 1, 9, 2, 9]]
    assert monthly(rows) == {"Hilir rainfall 2020-01": 2, "Hulu rainfall 2020-01": 1}


@pytest.mark.parametrize("bulan_on_top", [True, False])
def test_bps_climate_table_with_merged_headings(bulan_on_top):
    upper, lower = ("Bulan/Month", "") if bulan_on_top else ("", "Bulan")
    rows = [
        ["Tabel 1.2 Pengamatan Unsur Iklim Menurut Bulan, 2021"],
        [upper, "Suhu (°C)", "", "", "Kelembaban (%)", "", "Curah Hujan (mm)", "Hari Hujan"],
        [lower, "Minimum", "Rata-rata", "Maksimum", "Minimum", "Rata-rata", "", ""],
        [f"({number})" for number in range(1, 9)],
        ["1. Januari/January", 22, 27, 33, 50, 85, 300, 20],
        ["Rata-rata", 22, 27, 33, 50, 85, 300, 20],
        ["Sumber: BMKG, 2022"],
    ]
    found = {key.split()[1]: value for key, value in monthly(rows).items() if key.endswith("2021-01")}
    assert found == {"temp_min": 22, "temp_mean": 27, "temp_max": 33, "humidity": 85, "rainfall": 300}


def test_units_in_a_row_of_their_own():
    assert monthly([["Bulan", "TMA", "Debit"], ["", "cm", "(l/dt)"], ["2020-01", 150, 2500]]) == {
        "S discharge 2020-01": 2.5,
        "S water_level 2020-01": 1.5,
    }


def test_year_in_merged_cells_and_a_total_under_each_year():
    rows = [["Tahun", "Bulan", "Curah Hujan"], [2020, "Nop", 1], ["", "Des", 2], ["", "Jumlah", 3], [2021, "Jan", 4]]
    assert values(rows) == {"2020-11-01": 1, "2020-12-01": 2, "2021-01-01": 4}
    assert reading(rows).notes == []


@pytest.mark.parametrize(
    "rows",
    [
        [["Tanggal", "RR"], ["2020-01-01", 1], ["2020-01-11", 2], ["2020-01-21", 4]],
        [["Tanggal", "RR"], ["2020-01-10", 1], ["2020-01-20", 2], ["2020-01-31", 4]],
        [["Tahun", "Bulan", "Dasarian", "CH"], [2020, 1, "I", 1], ["", "", "II", 2], ["", "", "III", 4]],
        [["CH", "Dasarian", "Bulan", "Tahun"], *([2**third // 2, f"Dasarian {third}", 1, 2020] for third in (1, 2, 3))],
        [["Tahun", "Periode", "CH"], [2020, "Jan I", 1], [2020, "Jan II", 2], [2020, "Jan III", 4]],
        [["Tahun", "Dasarian", "CH"], [2020, 1, 1], [2020, 2, 2], [2020, 3, 4], [2020, 4, 9]],
    ],
)
def test_dasarian(rows):
    assert monthly(rows) == {"S rainfall 2020-01": 7}


def test_dash_is_missing_in_a_discharge_log():
    rows = [
        ["date", "value", "station"],
        *([f"{day.day}-{day:%b-%y}", "-" if day.day < 3 else 4, "Hulu"] for day in FEBRUARY),
    ]
    assert monthly(rows, variable="discharge") == {"Hulu discharge 2023-02": 4}


def test_landings_in_two_units_take_kilograms_and_warn():
    rows = [["tahun", "bulan", "produksi (ton)", "produksi (kg)"], [2022, "may", 313, 32566], [2022, "june", 33, 33458]]
    assert values(rows, variable="fish_landings") == {"2022-05-01": 32566, "2022-06-01": 33458}
    assert reading(rows, variable="fish_landings").notes[0].endswith("which is used: row 2.")


def test_landings_log_adds_up_species_but_not_their_total():
    header = ["Tanggal", "Jenis_Ikan", "Volume_Produksi_Ton", "Nilai_Produksi_Rp", "Jumlah_Trip"]
    catch = [("01", "Teri", 1), ("01", "Layang", 2), ("01", "Total", 3), ("02", "Teri", 5)]
    rows = [header, *([f"2020-{month}-01", species, tonnes, 9e6, 4] for month, species, tonnes in catch)]
    assert values(rows, variable="fish_landings") == {"2020-01-01": 3000, "2020-02-01": 5000}


def test_supplied_unit_goes_only_to_the_variable_that_needs_it():
    assert monthly("Bulan,TMA,CH\n2020-01,150,30", unit="cm") == {
        "S rainfall 2020-01": 30,
        "S water_level 2020-01": 1.5,
    }


def test_options_supply_but_never_overrule():
    assert monthly("Stasiun,Bulan,Debit\nA,2020-01,3", station="B", variable="rainfall") == {"A discharge 2020-01": 3}


def test_columns_can_be_mapped_outright():
    columns = {"Kapan": "month", "Di": "station", "X1": "rainfall (inch)", "RR": "ignore"}
    assert monthly("Kapan,Di,X1,RR\n2020-01,A,2,9", columns=columns) == {"A rainfall 2020-01": 50.8}


@pytest.mark.parametrize("header", ["", "ds,y\n", ",0\n", "# from the logger\n"])
def test_dates_under_no_known_heading(header):
    assert values(f"{header}2020-01,1\n2020-02,2\n", variable="sst") == {"2020-01-01": 1, "2020-02-01": 2}


def test_day_numbers_on_one_sheet_per_month():
    sheets = {
        name: [["Curah hujan tahun 2023"], ["Tgl", "CH"], *([day, 1] for day in range(1, 32))]
        for name in ("Maret", "Mei")
    }
    assert monthly(workbook(**sheets)) == {"S rainfall 2023-03": 31, "S rainfall 2023-05": 31}


@pytest.mark.parametrize("summary", [["Bulan", "Curah Hujan"], ["Tahun", *MONTHS]])
def test_a_summary_beside_the_table_is_not_read(summary):
    rows = [["Tanggal", "RR", "", *summary], *([day, 1] for day in FEBRUARY)]
    rows[1] += ["", 2023, *[999] * (len(summary) - 1)]
    assert monthly(rows) == {"S rainfall 2023-02": 28}


def test_dates_that_excel_half_swapped_are_put_back():
    cells = [date(2023, day.day, 2) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in FEBRUARY]
    assert monthly(workbook(A=[["Tanggal", "RR"], *([cell, 1] for cell in cells)])) == {"S rainfall 2023-02": 28}


def test_a_repeated_date_counts_once_and_one_in_dispute_is_missing():
    rows = [["Tanggal", "RR"], *([day, 1] for day in FEBRUARY), [FEBRUARY[0], 1], [FEBRUARY[1], 50]]
    assert monthly_table(rows)[["value", "flag"]].values.tolist() == [[27, "conflict;missing_days"]]
    assert "2023-02-02 has different values in row 3, 31" in reading(rows).notes[0]


def test_a_month_has_ended_if_the_file_goes_on():
    rows = [["Tanggal", "RR"], *([day, 1] for day in FEBRUARY[:-1])]
    assert monthly(rows) == {}
    assert monthly([*rows, ["2023-03-01", 1]]) == {"S rainfall 2023-02": 27}


def test_stray_text_and_impossible_dates_are_named_and_left_out():
    rows = [["Tanggal", "RR"], *([day, "ca. 3" if day.day == 3 else 1] for day in FEBRUARY), ["2023-02-30", 5]]
    assert monthly(rows) == {"S rainfall 2023-02": 27}
    stray, impossible = reading(rows).notes
    assert "row 4, column B: 'ca. 3'" in stray
    assert "2023-02-30" in impossible


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Tanggal,RR\n01/02/2024,1\n03/04/2024,2", {}, "--date-order"),
        ("Tanggal,RR\n13/02/2024,1\n02/14/2024,2", {}, "another order"),
        ("Tanggal,RR\n" + "".join(f"20-01-{day:02d},1\n" for day in range(1, 29)), {}, "four digits"),
        ("Bulan;Produksi ikan (kg)\n2020-01;1.234\n2020-02;987", {}, "--decimal"),
        ('station,variable,month,value\nA,discharge,2020-01,"1,234"', {}, "--decimal"),
        ("Bulan,Produksi ikan\n2020-01,12", {}, "--unit"),
        ("Bulan,TMA\n2020-01,12", {}, "m or cm"),
        ("Bulan,Curah hujan (x100 mm)\n2020-01,12", {}, "cannot convert"),
        ("Bulan,Nilai\n2020-01,12", {}, "--variable"),
        ("Bulan,Hari Hujan\n2020-01,12", {"variable": "rainfall"}, "--column"),
        ("Bulan,Curah Hujan Maksimum\n2020-01,12", {}, "--column"),
        ("Bulan,CH\nJanuari,12", {}, "--year"),
        ("Bulan,CH\nNov,1\nDes,2\nJan,3", {"year": 2020}, "new year"),
        ("Bulan,1981-1990,1991-2000\n1,479,463", {"variable": "rainfall", "year": 2020}, "--column"),
        ("Bulan,CH 1,CH 2\n2020-01,1,2", {}, "could each be"),
        ("Bulan,Blok,CH\n2020-01,A,1\n2020-01,B,2", {}, "different values"),
        ("Stasiun,Bulan,CH\nA,2020-01,1\n,2020-02,2\nA,2020-03,2", {}, "station is empty"),
        ("Bulan,CH\n2020-01,12,5\n2020-02,13", {}, "3 fields"),
        ("Tanggal,RR,,Tanggal,RR\n2020-01-01,1,,2021-01-01,2", {}, "side by side"),
        ("Prakiraan Curah Hujan\nBulan,CH\n2020-01,1", {}, "not a table of observations"),
        ("Tn;Tx;RR\n256;332;16", {}, "no dates"),
        ("station,variable,month,value\nA,rainfall,2020-01,abc", {}, "row 2, column D: 'abc' is not a number"),
        ("station,variable,month,value\nA,rainfall,2020-13,1", {}, "no such date"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_remedy(text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Tanggal,RR\n03/04/2024,2", {"date_order": "mdy"}, {"2024-03-04": 2}),
        ("Bulan,RR\n01/02/2024,1\n01/03/2024,2", {}, {"2024-02-01": 1, "2024-03-01": 2}),
        ("Bulan;Debit\n2020-01;1.234", {"decimal": ","}, {"2020-01-01": 1234}),
        ("Bulan;Debit\n2020-01;1.234\n2020-02;2,5", {}, {"2020-01-01": 1234, "2020-02-01": 2.5}),
        ("Bulan;Suhu\n2020-01;27.125", {}, {"2020-01-01": 27.125}),
        ("Bulan,Suhu\n2020-01,28", {"variable": "sst"}, {"2020-01-01": 28}),
        ("Bulan,Produksi ikan\n2020-01,12", {"unit": "ton"}, {"2020-01-01": 12000}),
        ("Bulan,CH\nMaret,12", {"year": 2020}, {"2020-03-01": 12}),
        ("Tanggal,RR\n43890,2\n43891,3", {}, {"2020-02-29": 2, "2020-03-01": 3}),
        ("Tanggal,RR\n31-Dec-99,2\n2-Jan-00,3", {}, {"1999-12-31": 2, "2000-01-02": 3}),
        ('Hari,RR\n"Senin, 2 Juni 2025",2', {}, {"2025-06-02": 2}),
        ("Tahun  Bulan  CH\n2020   1      12.5\n2020   2      3", {}, {"2020-01-01": 12.5, "2020-02-01": 3}),
    ],
)
def test_what_the_file_or_an_option_settles(text, options, expected):
    assert values(text, **options) == expected


@pytest.mark.parametrize("save", [lambda rows: rows, lambda rows: workbook(A=rows)])
def test_lines_that_a_spreadsheet_kept_in_one_cell(save):
    assert values(save([["Bulan,CH"], ["2020-01,1.5"], ["2020-02,2"]])) == {"2020-01-01": 1.5, "2020-02-01": 2}


def test_columns_that_only_resemble_values_do_not_stop_the_others():
    rows = [
        ["Bulan", "RR", "Hujan", "Rain", "ss"],
        ["2020-01", "5 mm", "Ya", 1, "05:06"],
        ["2020-02", 0, "Tidak", 0, 3],
    ]
    assert values(rows) == {"2020-01-01": 5, "2020-02-01": 0}
    assert "'05:06' is not a number, like much of its column" in reading(rows).notes[0]


def test_minimum_mean_and_maximum_under_a_title():
    rows = [["Bulan", "Minimum", "Rata-rata", "Maksimum"], ["2020-01", 22, 27, 33]]
    assert monthly([["Debit sungai"], *rows]) == {"S discharge 2020-01": 27}
    assert monthly(rows, variable="temp_max")["S temp_max 2020-01"] == 33


def test_a_summary_at_the_foot_is_skipped():
    rows = [["Tanggal", "RR"], *([day, 1] for day in FEBRUARY), [], ["Bulan", "RR"], ["Februari", 999]]
    assert monthly(rows) == {"S rainfall 2023-02": 28}


def test_local_midnight_written_in_utc():
    text = "date,rain\n2020-01-31T17:00:00.000Z,1\n2020-02-01T17:00:00.000Z,2"
    assert values(text) == {"2020-02-01": 1, "2020-02-02": 2}


def test_a_station_spelt_two_ways_is_pointed_out():
    assert "'Hulu' and 'HULU.' are kept apart" in reading("Pos,Bulan,CH\nHulu,2020-01,1\nHULU.,2020-02,1").notes[0]


def test_a_column_with_its_unit_in_every_cell():
    assert monthly("Bulan,RR,Tavg\n2020-01,1.5 mm,27") == {"S rainfall 2020-01": 1.5, "S temp_mean 2020-01": 27}
