"""Edited files: what is not an observation is left out, refused or warned of, and never read in silence."""

import numpy as np
import pytest

from musim.errors import InputError
from tests.musim.readers.files import MONTHS, days, monthly, reading

FEBRUARY = days("2023-02-01", 28)


def daily(headings, *columns):
    return [
        ["Tanggal", *headings],
        *([day, *(each[n % len(each)] for each in columns)] for n, day in enumerate(FEBRUARY)),
    ]


def years(*rows):
    return [["Tahun", *MONTHS], *([year, *values] for year, values in rows)]


def test_zeros_typed_for_temperatures_are_missing_but_a_frost_is_not():
    typed = daily(["Tx"], [32, 32, 32, 0])
    assert monthly(typed) == {"S temp_max 2023-02": 32}
    assert "0 in temp_max is taken as missing, in 7 cell" in reading(typed).notes[0]
    assert monthly(daily(["Tn"], [2, 6, 8, 0])) == {"S temp_min 2023-02": 4}


@pytest.mark.parametrize(
    "scale",
    [lambda x: (x - x.min()) / np.ptp(x), lambda x: 0.1 + 0.8 * x / x.max(), lambda x: (x - x.mean()) / x.std()],
)
def test_rescaled_rain_is_refused_or_left_out(scale):
    rain = scale(np.arange(28.0) ** 2)
    with pytest.raises(InputError, match="rescaled"):
        reading(daily(["RR"], rain))
    assert monthly(daily(["RR", "Tx"], rain, [31])) == {"S temp_max 2023-02": 31}


def test_a_dry_month_of_drizzle_is_not_taken_for_rescaled():
    assert monthly(daily(["RR"], [0, 1, 0.5, 0])) == {"S rainfall 2023-02": 10.5}


@pytest.mark.parametrize("heading", ["Log CH", "ln(CH)", "(CH - rata)^2", "CH normalized"])
def test_a_calculated_column_is_no_observation(heading):
    with pytest.raises(InputError, match="no column holds"):
        reading(daily([heading], [2.5]))


def test_a_title_qualifies_the_heading_under_it():
    with pytest.raises(InputError, match="not rainfall itself"):
        reading([["Curah Hujan Harian Maksimum"], [], ["Tahun", "CH (mm)"], [2020, 120], [2021, 95]])
    assert monthly([["Suhu Maksimum"], [], *daily(["Suhu"], [33])]) == {"S temp_max 2023-02": 33}


@pytest.mark.parametrize(
    "rows",
    [
        [["Bulan", "CH", "Tipe"], ["2023-01", 5, "Normal"], ["2023-02", 6, "Hasil Prediksi"]],
        [["Bulan", "CH", "is_forecast"], ["2023-01", 5, "False"], ["2023-02", 6, "True"]],
        [["Bulan", "CH"], ["2023-01", 5], ["Prakiraan"], ["2023-02", 6]],
    ],
)
def test_rows_marked_as_forecasts_are_left_out(rows):
    assert monthly(rows) == {"S rainfall 2023-01": 5}
    assert "not observed" in reading(rows).notes[0]


@pytest.mark.parametrize("header_again", [True, False])
def test_stacked_tables_keep_their_own_variables(header_again):
    rows = [["Suhu Udara"], *years((2020, [27] * 12))]
    for title, year, value in (("Kelembapan (%)", 2020, 80), ("Tekanan Udara", 2021, 10)):
        rows += [[title], *years((year, [value] * 12))[not header_again :]]
    assert {(key.split()[1], value) for key, value in monthly(rows).items()} == {("temp_mean", 27), ("humidity", 80)}


def test_a_table_at_the_side_does_not_hide_the_next_header():
    rows = [["Suhu Udara"], *years((2020, [27] * 12)), ["Kelembapan"], *years((2020, [80] * 12))]
    rows[4] += ["", "okt", 27.5, "", "okt", 28.1]
    assert monthly(rows)["S humidity 2020-10"] == 80


def test_guidance_is_never_taken_for_observations():
    with pytest.raises(InputError, match="inbox/guidance/<name>/"):
        reading("station,variable,origin,period,value\nA,rainfall,2023-01,2023-02,5")


def test_measurements_are_not_stations():
    rows = daily(["Gambir", "Tekanan Udara", "Evaporasi", "Bukit Awan"], [1], [1010], [4], [2])
    assert monthly(rows, variable="rainfall") == {"Bukit Awan rainfall 2023-02": 56, "Gambir rainfall 2023-02": 28}


def test_blank_rain_is_dry_only_by_bmkgs_custom():
    assert monthly(daily(["RR", "Tavg"], [2, ""], [27]))["S rainfall 2023-02"] == 28
    assert monthly(daily(["prcp", "tavg"], [2, ""], [27]), station="96001")["96001 rainfall 2023-02"] == 28
    assert "S rainfall 2023-02" not in monthly(daily(["prcp", "tavg"], [2, ""], [27]))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Curah Hujan"], *years((2020, [14.2, 12, 9, 6, 3, 1, 0.5, 0, 1, 4, 8, 11]))], "mean daily rain"),
        ([["Curah Hujan"], *years((2020, [-40, 12, -9, 60] * 3))], "anomalies"),
        ([["Tahun", "CH"], *([year, 120] for year in range(2010, 2020))], "wettest day"),
        (daily(["RR"], [0, 255, 120]), "tenths"),
        (daily(["Tavg"], [81, 79]), "°F"),
        ([["Bulan", "CH"], *([f"{y}-{m:02d}", 600] for y in (2020, 2021) for m in (1, 4, 7, 10))], "quarters"),
        (daily(["ss"], [55, 70]), "percentages"),
        (
            [["Tanggal", "CH"], *([f"2020-{month:02d}-{month + 3:02d}", 90] for month in range(1, 9))],
            "few days of each",
        ),
    ],
)
def test_an_implausible_series_is_warned_of_with_its_likely_cause(rows, cause):
    (note,) = reading(rows).notes
    assert cause in note


@pytest.mark.parametrize(
    ("heading", "written", "wanted"),
    [
        ("PrecipitationIn", 0.5, {"S rainfall 2023-02": 355.6}),
        ("rain_in", 0.5, {"S rainfall 2023-02": 355.6}),
        ("Max TemperatureF", 86, {"S temp_max 2023-02": 30}),
        ("Mean Wind SpeedMPH", 10, {"S wind_speed 2023-02": 4.4704}),
    ],
)
def test_a_unit_may_be_joined_to_its_heading(heading, written, wanted):
    assert monthly(daily([heading], [written])) == wanted


def test_a_probes_channels_are_no_stations_and_its_temperature_is_not_the_airs():
    probe = daily(["Record", "Depth (cm)", "Temperature (C)", "Salinity", "Density"], [7], [150], [24], [30], [1.02])
    with pytest.raises(InputError, match=r'--variable water_level --column "Depth \(cm\)=water_level"'):
        reading(probe)
    assert monthly(probe, columns={"Depth": "water_level"}) == {"S water_level 2023-02": 1.5}
    assert monthly(probe, columns={"Temperature": "temp_mean"}) == {"S temp_mean 2023-02": 24}


def test_the_measurements_of_each_fish_are_no_stations():
    log = [["Tanggal", "pjg", "brt"], *([day, 20 + n, 300 + n] for day in FEBRUARY for n in range(2))]
    with pytest.raises(InputError, match="could each be fish_landings"):
        reading(log, variable="fish_landings", unit="g")
    assert monthly(log, columns={"brt": "fish_landings (g)"}) == {"S fish_landings 2023-02": 16.828}


@pytest.mark.parametrize(
    ("levels", "mean"),
    [([200, 220, 0, 210], 2.1), ([200, 220, -99, 210], 2.1), ([0, 10, 30, 40], 0.2), ([-99, -81, -90, -70], -0.85)],
)
def test_a_gauges_zeros_and_codes_are_missing_unless_the_water_gets_there(levels, mean):
    assert monthly(daily(["TMA (cm)"], levels)) == {"S water_level 2023-02": mean}


def test_a_file_named_as_a_forecast_is_warned_of():
    assert "speaks of a forecast" in reading(daily(["CH"], [5]), "Prakiraan Februari.csv").notes[0]


def test_a_heading_that_is_given_whole_means_only_its_own_column():
    assert monthly(daily(["Hujan", "Hujan (mm)"], [3], [2]), columns={"Hujan": "ignore"}) == {"S rainfall 2023-02": 56}


def test_a_refusal_does_not_speak_of_values_that_only_a_guess_gave():
    log = [["Tanggal", "trip", "jam kerja", "l_cm"], *([day, 1, 9, 20 + n] for day in FEBRUARY for n in range(2))]
    with pytest.raises(InputError, match="--variable VARIABLE --column HEADING=ROLE"):
        reading(log)
