"""Other people's forecasts, simulated but for the last test."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from musim.errors import InputError
from musim.readers.guidance import guidance_from_table, read_guidance
from musim.readers.register import read_register
from musim.settings.files import ReadOptions
from musim.variables import Variables
from tests.musim.readers.files import netcdf

STATIONS = read_register(b"station,name,latitude,longitude\n007,Hulu,-6.25,106.5\nfar,Jauh,3,98\n", "stations.csv")
LONGITUDES, LATITUDES = [106.0, 107.0, 108.0], [-6.0, -7.0]
PLANE = np.array([[10 * (x - 106) - 4 * (y + 6) for x in LONGITUDES] for y in LATITUDES])  # 6 at the station


def read(content, name="g.csv", **options):
    data = content if isinstance(content, bytes) else content.encode()
    return read_guidance(data, name, "g", STATIONS, Variables(), ReadOptions(**options))


def rows(content, name="g.csv", **options):
    table = read(content, name, **options).table
    return table.round(6).drop(columns=["source", "station"]).values.tolist()


@pytest.mark.parametrize(
    "content",
    [
        "station,variable,origin,period,value\n007,rainfall,2024-08,2024-10,25.4",
        "Prakiraan\n\nStasiun;Unsur;Origin;Bulan;Nilai\nHULU;Curah hujan;Agu 2024;Okt 2024;25,4",
        "station,start,lead,rain (inch),observed rain\n007,2024-09-01,1.5,1,9",
        "station,origin,lead,rainfall\n007,2024-08,2,25.4",
        "station,origin,period,member,rainfall\n007,2024-08,2024-10,1,20.4\n007,2024-08,2024-10,2,30.4",
        "Curah hujan (cm)\npost,origin,2024-10\n007,2024-08,2.54",
    ],
)
def test_the_forms_of_a_table(content):
    assert rows(content) == [["rainfall", "2024-08", "2024-10", 1, 25.4, False, False]]
    assert read(content).table["station"].tolist() == ["007"]


@pytest.mark.parametrize(
    ("heading", "period", "wanted"),
    [
        ("rainfall (mm/day)", "2024-10/12", ["rainfall", 3, 9, True, False]),
        ("rainfall (mm/month)", "OND 2024", ["rainfall", 3, 27, False, False]),
        ("temperature anomaly (F)", "2024-10", ["temp_mean", 1, 5, False, True]),
    ],
)
def test_seasons_rates_and_anomalies(heading, period, wanted):
    ((variable, _, first, *rest),) = rows(f"station,origin,period,{heading}\n007,2024-08,{period},9")
    assert (first, [variable, *rest]) == ("2024-10", wanted)


def test_a_dataframe_of_several_models():
    table = pd.DataFrame({"station": "007", "model": ["A", "B"], "origin": pd.Period("2024-08"), "rainfall_mm": [1, 2]})
    table = table.assign(first_month="2024-10", last_month="2024-12")
    found = guidance_from_table(table, "g", STATIONS, Variables()).table
    assert found[["source", "months", "value"]].values.tolist() == [["g/A", 3, 1], ["g/B", 3, 2]]
    pd.testing.assert_frame_equal(
        guidance_from_table(found, "g", STATIONS, Variables()).table.iloc[:, 1:], found.iloc[:, 1:]
    )


def test_a_model_keeps_its_name_when_it_comes_alone():
    assert read("station,model,origin,period,rainfall\n007,A,2024-08,2024-10,5").table["source"].tolist() == ["g/A"]


@pytest.mark.parametrize("year", [2023, 2024])
def test_a_season_over_new_year_may_bear_either_year(year):
    assert rows(f"station,origin,period,rainfall\n007,2023-11,DJF {year},900")[0][2] == "2023-12"


def test_a_table_by_position_is_interpolated_and_its_origin_may_be_in_its_name():
    lines = [f"{x},{y},{PLANE[j, i]}" for j, y in enumerate(LATITUDES) for i, x in enumerate(LONGITUDES)]
    found = read("\n".join(["LON,LAT,2024-10", *lines]), "ecmwf_start_2024-09.csv", variable="rainfall")
    assert found.table[["station", "origin", "value"]].values.tolist() == [["007", "2024-08", 6]]
    assert "does not cover far" in found.notes[0]


def test_scattered_points_stand_only_for_the_stations_beside_them():
    content = "lon,lat,origin,period,rainfall\n106.51,-6.26,2024-08,2024-10,5\n98.5,3.4,2024-08,2024-10,7"
    assert read(content).table[["station", "value"]].values.tolist() == [["007", 5]]


def test_a_cpt_grid_whose_later_tables_keep_the_first_ones_tags():
    table = "\t106\t107\t108\n" + "".join(
        f"{y}\t" + "\t".join(map(str, row)) + "\n" for y, row in zip(LATITUDES, PLANE, strict=True)
    )
    text = "xmlns:cpt=http://iri.columbia.edu/CPT/v10/\ncpt:nfields=1\n"
    text += (
        "cpt:field=prec, cpt:S=2023-09-01T00:00, cpt:T=2023-11/2024-01, cpt:nrow=2, cpt:ncol=3, cpt:row=Y, cpt:col=X, "
    )
    text += f"cpt:units=mm/day, cpt:missing=-999\n{table}cpt:S=2024-09-01T00:00, cpt:T=2024-11/2025-01\n{table}"
    assert rows(text) == [["rainfall", f"{year}-08", f"{year}-11", 3, 6, True, False] for year in (2023, 2024)]


@pytest.mark.parametrize(
    ("start", "lead", "unit", "factor"),
    [
        (
            ("S", [776.0], {"units": "months since 1960-01-01", "calendar": "360"}),
            ("L", [0.5, 1.5], {"units": "months"}),
            "mm/day",
            1,
        ),
        (("time", pd.to_datetime(["2024-09-01"])), ("forecastMonth", [1, 2]), "m s**-1", 1 / 86_400_000),
        (("init", pd.to_datetime(["2024-09-01"])), ("lead", [0, 1]), "kg m-2 s-1", 1 / 86_400),
    ],
)
def test_netcdf_with_a_start_leads_and_members(start, lead, unit, factor, tmp_path):
    values = (PLANE + np.array([[0, 2], [1, 3]])[:, :, None, None])[None] * factor
    field = ((start[0], lead[0], "member", "lat", "lon"), values, {"units": unit})
    dataset = xr.Dataset({"prec": field}, {start[0]: start, lead[0]: lead, "lat": LATITUDES, "lon": LONGITUDES})
    wanted = [
        ["rainfall", "2024-08", period, 1, value, True, False] for period, value in (("2024-09", 7), ("2024-10", 8))
    ]
    assert rows(netcdf(dataset, tmp_path)) == wanted


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("station,origin,period,rainfall", "no values"),
        ("station,start,lead,rainfall\n007,2024-09,1,5", "0 or 1"),
        ("station,period,rainfall\n007,2024-10,5", "when the forecast was made"),
        ("station,origin,period,value\n007,2024-08,2024-10,5", "which variable"),
        ("station,origin,period,rainfall\n007,2024-10,2024-10,5", "after the origin"),
        ("station,origin,period,rainfall\n007,2024-04,2024-06/09,5", "4 months long"),
        ("station,origin,period,rainfall\n007,2024-08,2024-10,5\n007,2024-08,2024-10,6", "different values"),
        ("station,origin,period,rainfall\n007,2024-08,2024-10,-35", "departures from normal"),
        ("station,origin,period,rainfall (mm/day)\n007,2024-08,2024-10,310", "not plausible"),
        ("station,origin,period,rainfall\n007,2024-08,soon,5", "row 2, column C: 'soon' is not a date"),
    ],
)
def test_guidance_that_is_not_certain_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.realdata
def test_the_real_cfsv2_files_agree_with_the_table_made_from_them(shared):
    stations = read_register((shared / "network/stations.csv").read_bytes(), "stations.csv")
    names = ("nmme_ond_cfsv2_hcst.nc", "nmme_ond_cfsv2_fcst.nc")
    ours = pd.concat(
        read_guidance((shared / "office" / name).read_bytes(), name, "x", stations, Variables()).table for name in names
    )
    theirs = pd.read_csv(shared / "office/nmme_at_stations.csv", dtype={"station": str}).query("model == 'CFSv2'")
    both = theirs.merge(
        ours, how="left", left_on=["station", "origin", "first_month"], right_on=["station", "origin", "period"]
    )
    assert (92 * both["value"]).tolist() == pytest.approx(both["rainfall_mm"].tolist(), abs=0.051)


def test_each_rows_season_finds_its_own_year():
    content = "station,origin,period,rainfall\n007,2023-10,2023-11,200\n007,2023-10,DJF 2024,600"
    assert [row[2:4] for row in rows(content)] == [["2023-11", 1], ["2023-12", 3]]
    with pytest.raises(InputError, match="DJF 2023/2024"):
        read("station,period,lead,rainfall\n007,DJF 2024,1,600")
    assert rows("station,period,lead,rainfall\n007,DJF 2023/2024,1,600")[0][1:3] == ["2023-11", "2023-12"]


@pytest.mark.parametrize(("headings", "cells"), [("period", "OND 2024"), ("start,months", "2024-09,3")])
def test_the_lead_of_a_season_is_its_middle(headings, cells):
    assert rows(f"station,{headings},lead,rainfall\n007,{cells},2.5,600")[0][1:4] == ["2024-08", "2024-10", 3]
