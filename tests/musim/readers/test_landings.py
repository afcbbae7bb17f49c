"""Simulated logs of a fishing port."""

import pytest

from musim.quality.monthly import to_monthly
from tests.musim.readers.files import days, monthly, reading, text_file, workbook
from tests.musim.readers.test_loggers import joined

HEADER = ["Tanggal Berangkat", "Tanggal Kedatangan", "Nama Kapal", "Berat Ikan (kg)"]


def trips(first, count):
    """Two trips of 10 kg on each day but Sunday."""
    return [["2020-01-01", day, vessel, 10] for day in days(first, count) if day.weekday() < 6 for vessel in "AB"]


def test_trips_add_up_and_a_sunday_at_either_end_costs_no_month():
    # 1 January and 30 April 2023 are Sundays.
    found = monthly([HEADER, *trips("2023-01-01", 120)])
    assert list(found.values()) == [26 * 20, 24 * 20, 27 * 20, 25 * 20]


def test_months_that_the_log_only_touches_have_no_total():
    assert monthly([HEADER, *trips("2023-01-16", 60)]) == {"S fish_landings 2023-02": 480}


def test_rows_of_one_day_add_up_with_no_column_of_vessels_but_a_pasted_copy_does_not():
    rows = [[day, 10] for day in days("2023-02-01", 28)]
    header = ["Tanggal", "Tangkapan (kg)"]
    assert monthly([header, *rows, ["2023-02-03", 5]]) == {"S fish_landings 2023-02": 285}
    assert monthly([header, *rows, *rows]) == {"S fish_landings 2023-02": 280}


def test_a_month_with_no_row_is_idle_within_a_table_but_missing_between_sheets():
    january, march = trips("2023-01-01", 31), trips("2023-03-01", 31)
    assert monthly([HEADER, *january, *march])["S fish_landings 2023-02"] == 0
    assert "no row in 2023-02" in reading([HEADER, *january, *march]).notes[0]
    assert "S fish_landings 2023-02" not in monthly(workbook(Jan=[HEADER, *january], Mar=[HEADER, *march]))


def test_a_date_that_is_written_on_its_first_trip_only():
    rows = [[left, day if vessel == "A" else "", vessel, kg] for left, day, vessel, kg in trips("2023-02-01", 28)]
    assert monthly([HEADER, *rows, ["Jumlah", "", "", 480]]) == {"S fish_landings 2023-02": 480}


def test_a_long_silence_in_a_busy_log_is_warned_of():
    (note,) = reading([HEADER, *trips("2023-02-01", 8), *trips("2023-02-21", 8)]).notes
    assert "no row for 2023-02-09/2023-02-20" in note


def test_two_logs_meet_over_a_long_weekend():
    parts = [text_file([HEADER, *rows]) for rows in (trips("2023-02-01", 9), trips("2023-02-13", 16))]
    assert joined(*parts, to=to_monthly) == {"fish_landings": {"2023-02": 440}}


@pytest.mark.parametrize("cut", [2, 12, 26])
def test_a_second_file_completes_the_month_and_displaces_nothing(cut):
    parts = [
        text_file([HEADER, *rows]) for rows in (trips("2023-02-01", cut), trips(f"2023-02-{cut + 1:02d}", 28 - cut))
    ]
    for order in (parts, parts[::-1]):
        assert joined(*order, to=to_monthly) == {"fish_landings": {"2023-02": 480}}


def daily_log(*dates):
    return [["Tanggal", "Kapal", "Berat ikan (kg)"], *([date, "KM A", 100] for date in dates)]


def test_a_mistyped_date_makes_no_day_idle():
    log = daily_log(*days("2023-01-01", 41), "2023-05-11")
    assert monthly(log) == {"S fish_landings 2023-01": 3100}
    assert "2023-05-11 lies far" in reading(log).notes[0]


def test_a_month_in_which_the_log_breaks_off_for_a_year_is_not_whole():
    log = daily_log(*days("2022-01-01", 41), *days("2023-03-20", 42))
    assert monthly(log) == {"S fish_landings 2022-01": 3100, "S fish_landings 2023-04": 3000}
