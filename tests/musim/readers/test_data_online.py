import pytest

from musim.errors import InputError
from musim.settings.files import MonthRules
from tests.musim.readers.files import days, monthly, monthly_table, reading, workbook

LEGEND = [[], ["KETERANGAN:"], ["8888: Data tidak terukur"], ["Tx: Temperatur maksimum(°C)"], ["RR: Curah hujan(mm)"]]


def block(wmo="90001", name="Stasiun Meteorologi Contoh"):
    facts = {"ID WMO": wmo, "NAMA STASIUN": name, "LINTANG": "-6.5", "BUJUR": "106.25", "ELEVASI": "40 Meter"}
    return [["", key, f":  {value}"] for key, value in facts.items()] + [[], []]


def table(first="2023-02-01", count=28, rain=None, header=("TANGGAL", "TAVG", "RR", "FF_X", "DDD_CAR")):
    rows = [[f"{day:%d-%m-%Y}", 27, (rain or {}).get(day.day, 2), 5, "W "] for day in days(first, count)]
    return [list(header), *rows]


@pytest.mark.parametrize(
    "header", [("TANGGAL", "TAVG", "RR", "FF_X", "DDD_CAR"), ("Tanggal", "Tavg", "RR", "ff_x", "ddd_car")]
)
@pytest.mark.parametrize("save", [lambda rows: workbook(Worksheet=rows), lambda rows: rows])
def test_export_as_workbook_and_saved_again_as_csv(header, save):
    content = save(block() + table(header=header) + LEGEND)
    assert monthly(content) == {"90001 rainfall 2023-02": 56, "90001 temp_mean 2023-02": 27}
    assert reading(content).stations.values.tolist() == [["90001", "Stasiun Meteorologi Contoh", -6.5, 106.25, 40]]
    assert reading(content).notes == []


def test_oldest_form_has_its_station_on_each_row_and_wind_in_knots():
    header = ["Nama Stasiun ", "WMO ID", "Tanggal", "Suhu Minimum (°C)", "Kecepatan Angin Rata-rata (knot)"]
    rows = [["Stasiun Contoh", 90001, f"{day:%d/%m/%Y}", 21, 9, 20] for day in days("2017-11-01", 30)]
    content = workbook(Data=[["Propinsi : Contoh"], [], [*header, "Kecepatan Angin Terbesar (knot)"], *rows])
    assert monthly(content) == {"90001 temp_min 2017-11": 21, "90001 wind_speed 2017-11": 4.63}


def test_8888_is_a_trace_of_rain_and_9999_a_missing_day():
    rows = table(rain={1: 8888, 2: 9999})
    rows[5][1] = 8888
    result = monthly_table(block() + rows)
    assert result[["value", "days", "flag"]].values.tolist() == [[52, 27, "missing_days"], [27, 27, "missing_days"]]


def test_blank_rain_is_dry_only_on_a_day_that_was_reported():
    rows = table(rain={1: "", 2: "-", 3: "", 4: ""})
    rows[4][1] = "-"
    rain = monthly_table(block() + rows).iloc[0]
    assert (rain.value, rain.days, rain.flag) == (48, 27, "blank;missing_days")
    assert monthly_table(block() + rows, rules=MonthRules(strict=True))["value"].isna().tolist() == [True, False]


def test_an_export_of_a_few_days_has_the_day_first():
    starts = reading(block() + table("2023-03-01", 4)).observations["start"]
    assert set(starts.dt.month) == {3}


def test_exports_pasted_together_keep_their_own_stations_and_columns():
    swapped = table("2023-04-01", 30, header=("TANGGAL", "RR", "TAVG", "FF_X", "DDD_CAR"))
    rows = block() + table() + LEGEND + table("2023-03-01", 31) + block("90002", "Lain") + swapped + LEGEND
    assert {key: value for key, value in monthly(rows).items() if "rain" in key} == {
        "90001 rainfall 2023-02": 56,
        "90001 rainfall 2023-03": 62,
        "90002 rainfall 2023-04": 810,
    }


def test_a_second_station_with_no_header_is_refused():
    with pytest.raises(InputError, match="another station, '90002'"):
        reading(block() + table() + block("90002") + table("2023-03-01", 31)[1:])


def test_station_block_moved_beside_the_data():
    rows = table()
    notes = [
        ("ID WMO", 90001),
        ("Nama Stasiun", "Contoh"),
        ("Periode", "01-02-2023 - 28-02-2023"),
        ("Lintang", "-650.000"),
    ]
    for row, note in zip(rows, [*notes, ("Bujur", "10.625.000")], strict=False):
        row += ["", *note]
    assert monthly(rows)["90001 rainfall 2023-02"] == 56
    assert reading(rows).stations[["latitude", "longitude"]].isna().all(axis=None)


def test_a_second_sheet_that_repeats_the_first_adds_nothing():
    content = workbook(Worksheet=block() + table(), Sheet2=table())
    assert monthly(content) == {"90001 rainfall 2023-02": 56, "90001 temp_mean 2023-02": 27}


@pytest.mark.parametrize("period", ["2026-0{}", "2026/0{}", "2026-0{}-01", "20260{}", "2026 {}"])
def test_monthly_form_leaves_out_the_extremes(period):
    header = [
        "Periode",
        "rainfall",
        "temp_avg",
        "temp_max",
        "temp_min",
        "hum_avg",
        "sunshine",
        "wind_speed",
        "wind_avg",
    ]
    rows = [header, [period.format(1), 310.5, 27.1, 35.2, 21, 84, 4.5, 12, 2], [period.format(2), "-", 27.4, *"------"]]
    extremes = [["Periode", "temp_max"], [period.format(1), 35.2]]
    assert monthly(workbook(A=block() + rows, B=block() + extremes)) == {
        "90001 humidity 2026-01": 84,
        "90001 rainfall 2026-01": 310.5,
        "90001 sunshine 2026-01": 4.5,
        "90001 temp_mean 2026-01": 27.1,
        "90001 temp_mean 2026-02": 27.4,
        "90001 wind_speed 2026-01": 2,
    }
