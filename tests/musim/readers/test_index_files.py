"""Index files in NOAA's layouts, holding made-up values."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim import InputError
from musim.readers.indices import read_index

TWO_MONTHS = {"2001-01": 0.5, "2001-02": -1.25}


def read(text, name="index.txt"):
    rows = read_index(text.encode("utf-8"), name)
    return set(rows["index"]), dict(zip(rows["period"], rows["value"], strict=True))


def year_table(rows, footer="Nino 3.4"):
    return "\n".join([" 1900 2100", *(f" {year} " + " ".join(cells) for year, cells in rows.items()), "-99.99", footer])


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("Date, NINA34 missing value -99.99\n2001-01-01, 0.5\n2001-02-01, -1.25\n2001-03-01,-9999.000\n", "nino34"),
        ("\ufeffDate,DMI\r\n2001-02,-1.25\r\n2001-01,.5\r\n2001-03,\r\n", "dmi"),
        (year_table({2001: ["0.50", "-1.25", *["-99.99"] * 10]}, "Dipole Mode Index"), "dmi"),
        ("YR MON TOTAL ClimAdjust ANOM\n2001 1 27.0 26.5 0.5\n2001 2 25.5 26.75 -1.25", "nino34"),
        ("YR MON NINO3 ANOM NINO3.4 ANOM\n2001 1 25 0.1 27 0.5\n2001 2 25 0.2 26 -1.25", "nino34"),
    ],
)
def test_each_layout_gives_its_anomalies(text, index):
    assert read(text) == ({index}, TWO_MONTHS)


def test_a_three_month_mean_is_dated_by_its_last_month():
    text = "SEAS YR TOTAL ANOM\nNDJ 2000 27.0 0.5\nDJF 2001 25.2 -1.25\n"
    assert read(text) == ({"nino34"}, TWO_MONTHS)


def test_temperatures_become_anomalies_against_their_own_past_only():
    years = {year: ["26.0"] * 12 for year in range(1971, 2000)} | {2000: ["29.0"] * 12}
    _, values = read(year_table(years))
    assert (values["1999-06"], values["2000-06"]) == pytest.approx((0, 2.9))
    assert values.items() <= read(year_table(years | {2001: ["22.0"] * 12}))[1].items()


def test_the_name_settles_a_file_that_does_not_say():
    assert read("2001-01,0.5\n2001-02,-1.25", "my_dmi.csv") == ({"dmi"}, TWO_MONTHS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no index values"),
        ("<html>Not found</html>", "not the heading"),
        ("Date, SOI\n2001-01-01, 0.5", "does not say"),
        (year_table({2001: ["0.5"] * 12}, "Nino 3 anomaly"), "does not say"),
        (year_table({2001: ["0.5"] * 7}), "line 2: the line is cut short"),
        (year_table({2001: ["26.5"] * 12}), "too few"),
        ("Date, DMI\n2001-01-01, 0,5", "line 2"),
        ("Date, DMI\n2001-13-01, 0.5", "no calendar month"),
        ("Date, DMI\n2001-01-01, x", "not a number"),
        ("Date, DMI\n2001-01-01, 438", "cannot be an anomaly"),
        ("Date, DMI\n2001-01-01, 0.5\n2001-01-02, 0.6", "two different values"),
    ],
)
def test_a_doubtful_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(
    st.sampled_from(["Date, DMI\n", "SEAS YR TOTAL ANOM\n", "YR MON NINO3.4 ANOM\n", "1950 2020\n", ""]),
    st.lists(st.sampled_from(["2001", "2001-02", "DJF", "1", "-0.5", "-99.99", "27", "\n", ",", "²", "nan"])),
)
def test_any_text_is_read_within_range_or_refused(heading, words):
    with suppress(InputError):
        assert all(abs(value) <= 6 for value in read(heading + " ".join(words), "nino34.txt")[1].values())


@pytest.mark.realdata
def test_noaas_files_all_show_the_el_nino_of_1997(shared):
    paths = [*(shared / "skill/indices").iterdir(), *(shared / "files/climate_index_text").iterdir()]
    assert paths
    for path in paths:
        row = read_index(path.read_bytes(), path.name).set_index("period").loc["1997-12"]
        low, high = (0.5, 1.5) if path.name.startswith("dmi") else (2.0, 2.8)
        assert low < row["value"] < high, path.name
        assert (row["index"] == "dmi") == path.name.startswith("dmi")


@pytest.mark.parametrize(
    ("name", "title"), [("dmieast.had.long.csv", "DMI"), ("dmiwest.csv", "DMI"), ("index.csv", "DMI EAST HadISST1.1")]
)
def test_one_pole_of_the_dipole_is_not_taken_for_its_index(name, title):
    with pytest.raises(InputError, match="one pole"):
        read_index(f"Date, {title}\n2020-01-01, 0.2\n".encode(), name)
