"""CLIMAT, NASA POWER, Open-Meteo and GSOD, on invented values in their layouts."""

import pytest

from musim.errors import InputError
from musim.readers.stations import read_stations
from tests.musim.readers.files import days, monthly, monthly_table, reading, values

FEBRUARY = days("2023-02-01", 28)
REPORT = [
    *[("year", "2021"), ("month", "01"), ("IIiii", "90001"), ("sn", "0"), ("T", "270"), ("sn", "0"), ("Tx", "315")],
    *[("sn", "0"), ("Tn", "238"), ("R1", "0200"), ("mT", "00"), ("mTx", "0"), ("mTn", "0"), ("mR", "00")],
    *[("sn", "0"), ("T", "111"), ("R1", "0999"), ("R01", "15"), ("R05", "10"), ("R10", "06"), ("R50", "01")],
    *[("sn", "0"), ("Tax", "340"), ("sn", "0"), ("Tan", "220"), ("Rx", "0600")],
]


def climat(*reports):
    names = [name for name, _ in REPORT]
    lines = [";".join(names)]
    for changes in reports:
        cells = [value for _, value in REPORT]
        for name, value in changes.items():
            cells[names.index(name)] = value
        lines.append(";".join(cells))
    return "\n".join([*lines, "\\c"])


def test_climat_takes_the_first_columns_signs_and_traces():
    assert monthly(climat({"IIiii": "01001", "sn": "1", "R1": "9999"}, {}), only_stations=["01*"]) == {
        "01001 rainfall 2021-01": 0,
        "01001 temp_max 2021-01": 31.5,
        "01001 temp_mean 2021-01": -27,
        "01001 temp_min 2021-01": 23.8,
    }


@pytest.mark.parametrize(
    ("changes", "flags"),
    [
        ({}, {}),
        ({"R1": "2004"}, {"rainfall": "contradicts_report;unit_slip"}),
        ({"R1": "0020"}, {"rainfall": "contradicts_report;inconsistent"}),
        ({"R1": "0020", "R10": "30"}, {}),
        ({"Tx": "340"}, {"temp_max": "contradicts_report;inconsistent"}),
        ({"Tn": "220"}, {"temp_min": "inconsistent"}),
        ({"mR": "14"}, {}),
        ({"mR": "07", "mT": "02"}, {"rainfall": "too_few_days", "temp_mean": "missing_days"}),
    ],
)
def test_climat_flags_what_a_report_itself_contradicts(changes, flags):
    table = monthly_table(climat(changes))
    assert {row.variable: row.flag for row in table.itertuples() if row.flag} == flags


def test_climat_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        reading(climat({}, {"IIiii": "90002"})[:-60])


def test_climat_station_list():
    text = "WMO-Station ID; StationName; Latitude; Longitude; Height; Country\n01001;   Étoile;  -05.5;  95.25;  9; X\n"
    expected = [["01001", "Étoile", -5.5, 95.25, 9]]
    assert read_stations(text.encode("latin-1"), "list.txt").values.tolist() == expected
    assert reading(text).stations.values.tolist() == expected


def power(table, *parameters):
    banner = ["-BEGIN HEADER-", "NASA/POWER Source Native Resolution", "Location: Latitude  -8.5   Longitude 112.25 "]
    return "\n".join([*banner, *parameters, "-END HEADER-", table])


def test_nasa_power_monthly_rain_is_per_day_and_its_maximum_is_an_extreme():
    header = "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
    rows = "".join(
        f"{name},2020,{value},{value}{',-999' * 11}\n"
        for name, value in [("PRECTOTCORR", 2), ("T2M_MAX", 35), ("PS", 99)]
    )
    text = power(header + rows, "PRECTOTCORR     MERRA-2 Precipitation Corrected (mm/day) ")
    assert monthly(text) == {"S rainfall 2020-01": 62, "S rainfall 2020-02": 58}
    assert set(monthly_table(text)["flag"]) == {"gridded"}
    assert reading(text).stations.iloc[0, 2:4].tolist() == [-8.5, 112.25]


@pytest.mark.parametrize("by_day_of_year", [False, True])
def test_nasa_power_daily(by_day_of_year):
    header = "YEAR,DOY" if by_day_of_year else "YEAR,MO,DY"
    rows = "".join(f"\n{day:{'%Y,%j' if by_day_of_year else '%Y,%m,%d'}},1.125,86" for day in FEBRUARY)
    text = power(f"{header},PRECTOTCORR,T2M_MAX{rows}", "T2M_MAX   MERRA-2 Temperature at 2 Meters Maximum (F) ")
    assert monthly(text) == {"S rainfall 2023-02": 31.5, "S temp_max 2023-02": 30}


def test_open_meteo_takes_the_daily_table_and_converts_it():
    text = "latitude,longitude,elevation,utc_offset_seconds,timezone\n-6.25,106.75,8.0,0,GMT\n\n"
    hourly = "time,rain (mm)\n2023-02-01T00:00,9\n2023-02-01T01:00,9\n\n"
    daily = "time,temperature_2m_mean (°F),apparent_temperature_max (°F),"
    daily += "precipitation_sum (inch),rain_sum (inch),sunshine_duration (s)"
    daily += "".join(f"\n{day},77,99,0.100,0.050,18000" for day in FEBRUARY)
    assert monthly(text + hourly + daily) == {
        "S rainfall 2023-02": 71.12,
        "S sunshine 2023-02": 5,
        "S temp_mean 2023-02": 25,
    }
    by_hour = "time,rain (mm)\n" + "".join(f"{day}T{hour:02d}:00,0.5\n" for day in FEBRUARY for hour in range(24))
    assert monthly(text + by_hour) == {"S rainfall 2023-02": 336}
    assert monthly_table(text + by_hour)["flag"].tolist() == ["gridded"]


def test_gsod_takes_rain_only_from_reports_of_a_whole_day():
    header = ["STATION", "DATE", "NAME", "TEMP", "DEWP", "MAX", "PRCP", "PRCP_ATTRIBUTES"]
    rain = {1: (" 1.00", "G"), 2: (" 0.50", "D"), 3: ("99.99", "G"), 4: (" 0.30", "A")}
    rows = [
        ["90001099999", day, "CONTOH, ID", "  80.6", 70, "9999.9", *rain.get(day.day, (" 0.00", "I"))]
        for day in FEBRUARY
    ]
    assert monthly([header, *rows]) == {"90001 temp_mean 2023-02": 27}
    assert values([header, *rows], columns={"TEMP": "ignore"}) == {"2023-02-01": 25.4, "2023-02-02": 12.7}
