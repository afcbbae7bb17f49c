"""GHCN-Daily, Climpact, CPT and NetCDF, with simulated values."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import musim
from musim.errors import InputError
from musim.reading import load
from musim.reports.cpt import cpt_text
from tests.musim.readers.files import days, monthly, netcdf, reading

FEBRUARY, ID = days("2023-02-01", 28), "IDM00090001"
WANTED = {f"{ID} rainfall 2023-02": 70, f"{ID} temp_max 2023-02": 31.5}


def by_element(day):
    return [
        [ID, f"{day:%Y%m%d}", name, value, "", "", "S", ""]
        for name, value in (("TMAX", 315), ("PRCP", 25), ("SNOW", 0))
    ]


@pytest.mark.parametrize(
    "header", [[], [["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]]]
)
def test_ghcn_rows_are_tenths_and_failed_checks_are_missing(header):
    rows = [row for day in FEBRUARY for row in by_element(day)]
    rows[0][3:6] = 450, "", "X"
    assert monthly([*header, *rows]) == WANTED


def test_ghcn_dly_saved_as_a_table():
    header = [
        "id",
        "year",
        "month",
        "element",
        *(f"{part}{day}" for day in range(1, 32) for part in ("VALUE", "MFLAG", "QFLAG", "SFLAG")),
    ]
    rows = [
        [ID, 2023, 2, name, *[value, "", "", "S"] * 28, *["NA", "", "", ""] * 3]
        for name, value in (("TMAX", 315), ("PRCP", 25))
    ]
    assert monthly([header, *rows]) == WANTED


def test_ghcn_dly():
    lines = [
        f"{ID}202302{name}" + f"{value:5d}  S" * 28 + "-9999   " * 3 for name, value in (("TMAX", 315), ("PRCP", 25))
    ]
    assert monthly("\n".join(lines), "x.dly") == WANTED
    with pytest.raises(InputError, match=r"line 2.*cut short"):
        reading("\n".join(lines)[:-40])


@pytest.mark.parametrize(
    ("rain", "heat", "wanted"),
    [("0.25", "86", (177.8, 30)), ("2.5", "31.5", (70, 31.5)), ("25", "315", (70, 31.5)), ("0.5", "86", (355.6, 30))],
)
def test_climate_data_onlines_units_are_told_from_the_values(rain, heat, wanted):
    rows = [["STATION", "NAME", "DATE", "PRCP", "TMAX", "WT01"], *([ID, "X", day, rain, heat, 1] for day in FEBRUARY)]
    assert tuple(monthly(rows).values()) == wanted


def test_climate_data_onlines_units_are_asked_for_where_the_values_leave_them_open():
    rows = [["STATION", "DATE", "TMAX"], *([ID, day, 86] for day in FEBRUARY)]
    with pytest.raises(InputError, match="--unit inch"):
        reading(rows)
    assert list(monthly(rows, unit="inch").values()) == [30]


def test_whole_millimetres_are_not_taken_for_tenths():
    with pytest.raises(InputError, match="--unit mm"):
        reading([["STATION", "DATE", "PRCP", "TMAX"], *([ID, day, "12.0", "31.0"] for day in FEBRUARY)])


def test_climpact():
    text = "".join(f"2023 2 {day} 2.5 {-99.9 if day == 3 else 31} 22\n" for day in range(1, 29))
    assert monthly(text) == {"S rainfall 2023-02": 70, "S temp_max 2023-02": 31, "S temp_min 2023-02": 22}


CPT = """xmlns:cpt=http://iri.columbia.edu/CPT/v10/
cpt:nfields=1
cpt:field=prcp, cpt:nrow=2, cpt:ncol=2, cpt:row=T, cpt:col=station, cpt:units=inches, cpt:missing=-1.
\t007\tHulu
cpt:X\t106.5\t107
cpt:Y\t-6\t-7
2020-06\t1\t-1.0
2021-06\t2\t10
"""


def test_cpt_stations():
    assert monthly(CPT) == {"007 rainfall 2020-06": 25.4, "007 rainfall 2021-06": 50.8, "Hulu rainfall 2021-06": 254}
    assert reading(CPT).stations["longitude"].tolist() == [106.5, 107]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CPT.replace("-06", "-06/08"), "seasons"),
        (CPT[:-14], "cut short"),
        (CPT.replace("cpt:row=T", "cpt:row=Y"), "guidance"),
    ],
)
def test_cpt_that_is_no_monthly_record_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        reading(content)


def test_cpt_is_written_with_every_month_and_reads_back(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Stasiun,Lat,Lon,Bulan,CH,Suhu\n007,-6,106.5,2020-01,12.5,27\n007,-6,106.5,2020-03,0,28\n"
    )
    loaded = load(tmp_path / "a.csv")
    text = cpt_text(loaded.table, loaded.stations, "out.tsv")
    assert text.splitlines()[3:9] == [
        "\t007",
        "cpt:X\t106.5",
        "cpt:Y\t-6",
        "2020-01\t12.5",
        "2020-02\t-999",
        "2020-03\t0",
    ]
    (tmp_path / "out.tsv").write_text(text)
    pd.testing.assert_frame_equal(musim.read(tmp_path / "out.tsv"), loaded.table)


def test_netcdf_series_of_several_stations(tmp_path):
    ones = np.ones((2, 28))
    fields = {
        "pr": (
            ("station", "time"),
            ones * [[1], [2]] / 86_400,
            {"units": "kg m-2 s-1", "standard_name": "precipitation_flux"},
        ),
        "tasmax": (("station", "time"), ones * 304.15, {"units": "K", "standard_name": "air_temperature"}),
        "code": ("station", np.array([b"007", b"B"]), {"cf_role": "timeseries_id"}),
    }
    data = netcdf(
        xr.Dataset(fields, {"time": pd.date_range("2023-02-01 12:00", periods=28), "lat": ("station", [-6, -7])}),
        tmp_path,
    )
    assert list(monthly(data).items())[::3] == [("007 rainfall 2023-02", 28), ("B temp_max 2023-02", 31)]
    assert reading(data).stations["latitude"].tolist() == [-6, -7]
    with pytest.raises(InputError, match="damaged"):
        reading(data[:600])


def test_a_netcdf_grid_is_no_station(tmp_path):
    field = xr.DataArray(
        np.ones((3, 2, 2)), {"time": pd.date_range("2023-02-01", periods=3), "lat": [0, 1], "lon": [0, 1]}
    )
    with pytest.raises(InputError, match="a grid or a forecast"):
        reading(netcdf(field.to_dataset(name="precip"), tmp_path))
