import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musim.columns.observations import CHECKED, MONTHLY
from musim.quality.checks import SUSPECT_FLAGS, flag_values, usable_values
from musim.variables import Variable, Variables
from tests.musim.quality.tables import MONSOON, changed, flagged, rain, table, temperatures

VARIABLES = Variables()


def test_ordinary_records_get_hardly_any_flag():
    tables = [table(rain(20, seed), "rainfall", f"S{seed}") for seed in range(40)]
    tables += [table(temperatures(2 + seed // 2, seed=seed), station=f"S{seed}") for seed in range(40)]
    checked = flag_values(pd.concat(tables), VARIABLES)
    assert (checked["flag"] != "").mean() < 0.001


@pytest.mark.parametrize(
    ("variable", "value"),
    [("rainfall", -5), ("rainfall", 8888), ("humidity", 0), ("sunshine", -1), ("discharge", -1), ("x", np.inf)],
)
def test_an_impossible_value_is_kept_but_not_used(variable, value):
    checked = flag_values(table([12, value, np.nan], variable), VARIABLES)
    np.testing.assert_array_equal(checked["value"], [12, value, np.nan])
    assert checked["flag"].tolist() == ["", "impossible", ""]
    assert checked["usable"].tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("variable", "value"), [("temp_mean", 275), ("temp_mean", 81.5), ("sst", 301), ("humidity", 0.8)]
)
def test_another_unit_is_recognised_without_any_history(variable, value):
    assert flagged(table([value], variable)) == {(variable, "2000-01"): {"impossible", "unit_slip"}}


@pytest.mark.parametrize(
    ("variable", "values"),
    [("rainfall", changed(rain(), 24, 3650)), ("temp_mean", changed(temperatures(), 24, 2.7))],
)
def test_a_moved_decimal_point_is_a_unit_slip(variable, values):
    assert flagged(table(values, variable)) == {(variable, "2002-01"): {"unit_slip", "outlier"}}


def test_a_year_of_rain_in_tenths_is_flagged_in_its_dry_months_too():
    values = rain()
    values[36:48] = 10 * np.array([350, 300, 280, 150, 90, 40, 12, 8, 20, 120, 190, 330])
    slipped = [period for (_, period), words in flagged(table(values, "rainfall")).items() if "unit_slip" in words]
    assert slipped == [f"2003-{month:02d}" for month in range(1, 13)]


def test_a_whole_record_of_rain_in_tenths():
    found = flagged(table(10 * MONSOON + 3, "rainfall"))
    assert list(found.values()) == [{"unit_slip"}] * 12


def test_a_real_extreme_of_rain_gets_no_flag():
    assert flagged(table(changed(rain(), 25, 853), "rainfall")) == {}


def test_a_tenfold_flood_is_an_outlier_but_no_slip():
    flow = changed(np.round(temperatures() * 4 - 70, 2), 30, 380)
    assert flagged(table(flow, "discharge")) == {("discharge", "2002-07"): {"outlier"}}


def test_an_outlier_is_judged_by_its_season():
    seasonal = temperatures() + np.tile([0, 0, 0, -2, -4, -5, -5, -5, -4, -2, 0, 0], 10)
    assert flagged(table(changed(seasonal, 30, seasonal[24]))) == {("temp_mean", "2002-07"): {"outlier"}}


def test_no_rain_is_an_outlier_in_the_wet_season_only():
    values = changed(rain(20), [120, 127], 0)
    assert flagged(table(values, "rainfall")) == {("rainfall", "2010-01"): {"outlier"}}


def test_a_short_record_still_shows_a_gross_outlier():
    assert flagged(table(changed(temperatures()[:30], 29, 35.0), "sst")) == {("sst", "2002-06"): {"outlier"}}


def test_occasional_catches_are_no_outliers():
    catches = np.zeros(120)
    catches[::7] = np.arange(18) * 137 + 411
    assert flagged(table(catches, "fish_landings")) == {}


def test_minimum_above_maximum_flags_both_and_only_at_one_station():
    found = flagged(table([31, 22], "temp_max"), table([23, 24], "temp_min"), table([33], "temp_min", "B"))
    assert found == {("temp_max", "2000-02"): {"min_above_max"}, ("temp_min", "2000-02"): {"min_above_max"}}


def test_a_mean_above_its_maximum_is_inconsistent():
    found = flagged(table([31.0], "temp_max"), table([31.5], "temp_mean"), table([23.0], "temp_min"))
    assert found == {("temp_max", "2000-01"): {"inconsistent"}, ("temp_mean", "2000-01"): {"inconsistent"}}


def test_an_impossible_value_casts_no_doubt_on_its_partner():
    assert list(flagged(table([31], "temp_max"), table([230], "temp_min"))) == [("temp_min", "2000-01")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gaps", [[], [5, 11, 12, 20, 27]])
def test_thirty_six_months_of_one_value_are_a_flat_line(gaps):
    checked = flag_values(table(changed([29.0] * 36, gaps, np.nan), "sst"), VARIABLES).dropna()
    assert set(checked["flag"]) == {"flat_line"}
    assert checked["usable"].all()


def test_a_short_flat_line_counts_where_ties_are_rare():
    found = flagged(table(changed(rain(), slice(12, 16), 251), "rainfall"))
    assert found == {("rainfall", f"2001-0{month}"): {"flat_line"} for month in range(1, 5)}


def test_whole_degrees_repeat_by_chance():
    assert flagged(table(np.round(temperatures(30, mean=27.3)))) == {}


def test_a_dry_season_is_no_flat_line_but_a_dry_year_is():
    dry = np.tile([1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1], 10) * (rain() + 1)
    assert flagged(table(dry, "rainfall")) == {}
    found = flagged(table(changed(rain() + 1, slice(24, 36), 0), "rainfall"))
    assert [period for (_, period), words in found.items() if "flat_line" in words] == [
        f"2002-{month:02d}" for month in range(1, 13)
    ]


def test_a_flat_line_does_not_run_from_one_station_into_the_next():
    assert flagged(*(table([27.0] * 2, station=station) for station in "ABCDEFGH")) == {}


@pytest.mark.parametrize(("variable", "values"), [("rainfall", rain() + 1), ("temp_mean", temperatures())])
@pytest.mark.parametrize("years_back", [1, 3])
def test_a_copied_year_is_flagged_and_its_original_is_not(variable, values, years_back):
    values = changed(values, slice(108, 120), values[108 - 12 * years_back :][:12])
    found = flagged(table(values, variable))
    assert {(variable, f"2009-{month:02d}") for month in range(1, 13)} <= found.keys()
    assert all(words == {"repeated_year"} and period >= "2008-12" for (_, period), words in found.items())


def test_a_record_that_is_one_year_twice():
    assert len(flagged(table(np.tile(rain(1) + 1, 2), "rainfall"))) == 12


@pytest.mark.parametrize("lag", [1, 12])
def test_a_report_sent_again_is_flagged_but_not_if_one_value_differs(lag):
    station = {"rainfall": rain(), "temp_max": temperatures(mean=32, seed=2), "temp_min": temperatures(mean=23, seed=3)}
    for values, value in zip(station.values(), (317, 32.3, 23.4), strict=True):
        values[[49 - lag, 49]] = value
    found = flagged(*(table(values, name) for name, values in station.items()))
    assert found == {(name, "2004-02"): {"repeated_month"} for name in station}
    station["temp_min"][49] = 23.5
    assert flagged(*(table(values, name) for name, values in station.items())) == {}


def test_a_catch_repeated_to_the_kilogram_is_flagged_but_a_round_one_is_not():
    catches = np.random.default_rng(4).integers(20_000, 90_000, 60)
    exact, rounded = (table(changed(catches, [30, 31], value), "fish_landings") for value in (51_873, 50_000))
    assert flagged(exact) == {("fish_landings", "2002-08"): {"repeated_month"}}
    assert flagged(rounded) == {}


def test_a_declared_variable_is_checked_by_its_own_range():
    variables = Variables([Variable("salinity", "psu", possible=(0, 45))])
    assert flagged(table([34, -3], "salinity"), variables=variables) == {("salinity", "2000-02"): {"impossible"}}


def test_earlier_flags_stay_and_are_not_doubled():
    checked = flag_values(table([275], flag="missing_days;unit_slip"), VARIABLES)
    assert checked["flag"].tolist() == ["missing_days;unit_slip;impossible"]
    assert {"unit_slip", "inconsistent"} <= SUSPECT_FLAGS and "missing_days" not in SUSPECT_FLAGS


def test_an_empty_table():
    pd.testing.assert_frame_equal(flag_values(MONTHLY.empty(), VARIABLES), CHECKED.empty())


@pytest.mark.parametrize(
    ("name", "frequency", "values", "expected"),
    [
        ("rainfall", "day", [377, 2500, -1, np.nan], [True, False, False, False]),
        ("rainfall", "month", [2500, 9000], [True, False]),
        ("rainfall", "year", [12_000, 99_999], [True, False]),
        ("temp_mean", "year", [27, 270], [True, False]),
    ],
)
def test_what_is_possible_depends_on_the_period(name, frequency, values, expected):
    assert usable_values(values, VARIABLES[name], frequency).tolist() == expected


ANY_VALUES = st.lists(st.sampled_from([0.0, 27.0, 27.1, np.nan]) | st.floats(-1e12, 1e12), min_size=1, max_size=60)


@pytest.mark.filterwarnings("error")
@settings(max_examples=15)
@given(ANY_VALUES, ANY_VALUES, st.sampled_from([variable.name for variable in VARIABLES] + ["other"]))
def test_flags_depend_on_neither_row_order_nor_other_files_and_alter_nothing(first, second, variable):
    alone = flag_values(table(first, variable), VARIABLES)
    mixed = pd.concat([table(first, variable), table(second, variable, "B").assign(arrival=2)]).sample(
        frac=1, random_state=0
    )
    checked = flag_values(mixed, VARIABLES)
    np.testing.assert_array_equal(checked["value"], mixed["value"])
    pd.testing.assert_frame_equal(checked[checked["station"] == "A"].sort_values("period", ignore_index=True), alone)
    pd.testing.assert_frame_equal(flag_values(alone, VARIABLES), alone)


@pytest.mark.slow
def test_the_checks_need_only_numpy_and_pandas():
    code = (
        "import sys, musim.quality.decisions; print({'scipy', 'numba', 'pydantic', 'statsmodels'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


@pytest.mark.realdata
def test_on_a_real_network_flags_are_few_and_a_stuck_report_is_found(shared):
    rows = pd.read_csv(shared / "network/observations.csv", dtype={"station": str}).rename(columns={"month": "period"})
    checked = flag_values(MONTHLY.conform(rows.assign(days=30, arrival=1)), VARIABLES)
    assert (~checked["usable"]).mean() < 0.001
    assert (checked["flag"] != "").mean() < 0.003
    assert set(checked.loc[checked["flag"] == "flat_line", "station"]) == {"96685"}
    assert checked.loc[checked["value"].idxmax(), "flag"] == ""
