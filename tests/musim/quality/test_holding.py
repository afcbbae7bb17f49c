"""Which values are held, which are released, and what is said of them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import musim
from musim.columns.observations import MONTHLY
from musim.quality.checks import as_known_at, flag_values
from musim.quality.decisions import read_decisions, review
from musim.quality.flags import has_flag
from musim.quality.notes import held_notes, suspect_files
from musim.translations.text import say
from musim.variables import Variables
from tests.musim.quality.tables import MONSOON, catches, changed, rain, table, temperatures

VARIABLES = Variables()
LEVELS = np.tile([5.0, 6, 5, 4], 9)


def held(rows, frequency="month", **options):
    """The positions of the held rows."""
    checked = flag_values(rows, VARIABLES, frequency, **options)
    assert (has_flag(checked["flag"], "held", "impossible") == ~checked["usable"]).all()
    return np.flatnonzero(has_flag(checked["flag"], "held")).tolist()


def dated(values, variable, frequency):
    periods = pd.period_range("2001", periods=len(values), freq=frequency[0].upper()).astype(str)
    return pd.DataFrame({"station": "A", "variable": variable, "period": periods, "value": values, "flag": ""})


def network(factor, month=109, stations=5):
    """Stations whose rain up to `month` is right, except that a second file gives that month times `factor`."""
    values = [rain(seed=seed)[: month + 1] for seed in range(stations)]
    rows = pd.concat(table(changed(own, -1, own[-1] * factor), "rainfall", f"S{n}") for n, own in enumerate(values))
    return rows.assign(arrival=np.where(rows.index == month, 2, 1)).reset_index(drop=True)


@pytest.mark.parametrize("place", [2, 60, 110])
@pytest.mark.parametrize(
    ("variable", "values", "factor"),
    [
        ("rainfall", rain(), 10),
        ("temp_mean", temperatures(), 0.1),
        ("temp_mean", temperatures(), 1.37),
        ("humidity", temperatures() * 3, 0.1),
        ("fish_landings", catches(), 1000),
        ("fish_landings", catches(), 0.001),
        ("discharge", catches() / 1000, 10),
        ("water_level", temperatures() - 24, 100),
        ("evaporation", temperatures() * 5, 10),
    ],
)
def test_a_slip_is_held_wherever_it_lies_unless_holding_is_off(variable, values, factor, place):
    rows = table(changed(values[:111], place, values[place] * factor), variable)
    assert held(rows) == [place]
    assert held(rows, keep_suspect=True) == []


@pytest.mark.parametrize("length", [4, 8, 12, 15, 26, 40])
@pytest.mark.parametrize(
    ("variable", "values", "slip"),
    [("rainfall", rain(), 2210), ("temp_mean", temperatures(), 2.68), ("fish_landings", catches(), 6e7)],
)
def test_a_short_record_holds_a_slip_and_no_true_value(variable, values, slip, length):
    assert held(table(values[:length], variable)) == []
    assert held(table(changed(values[:length], -1, slip), variable)) == [length - 1]


def test_the_first_wet_season_of_a_new_station_is_believed():
    assert held(table([12, 0, 3, 25, 40, 480], "rainfall", start="2020-06")) == []


def test_two_slips_do_not_vouch_for_each_other():
    assert held(table(changed(rain(), [60, 61], [2210, 3050]), "rainfall")) == [60, 61]
    assert held(table(changed(temperatures(4), [3, 15], 2.7))) == [3, 15]


@pytest.mark.parametrize(("variable", "values"), [("fish_landings", catches()), ("rainfall", rain())])
def test_a_zero_is_never_held(variable, values):
    assert held(table(changed(values, 108, 0), variable)) == []


def test_years_are_judged_too():
    flow = np.array([83.8, 101.4, 109.4, 80.8, 115.8, 82.3, 88.4, 75.7, 106.2, 129.3, 144.7])
    assert held(dated(flow, "discharge", "year"), "year") == []
    assert held(dated(100 * 1.1 ** np.arange(30), "fish_landings", "year"), "year") == []
    for slip in (1447, 8.4):
        assert held(dated(changed(flow, 10, slip), "discharge", "year"), "year") == [10]
    for slip in (21_000, 210):
        assert held(dated(changed(20 * flow, 4, slip), "rainfall", "year"), "year") == [4]


def test_days_are_judged_too_and_storms_pass():
    random = np.random.default_rng(0)
    showers = np.round(random.gamma(0.7, 20, 1500) * (random.random(1500) < 0.4), 1)
    assert held(dated(changed(showers, [700, 900], [377, 1250]), "rainfall", "day"), "day") == [900]
    for days in (40, 1500):
        highs = np.round(random.normal(32, 1, days), 1)
        assert held(dated(changed(highs, [20, 30], [25.5, 3.2]), "temp_max", "day"), "day") == [30]


@pytest.mark.parametrize(
    ("variable", "before", "after"),
    [
        ("temp_mean", temperatures(), temperatures(seed=2) + 4),
        ("water_level", LEVELS, LEVELS + 100),
        ("water_level", LEVELS, LEVELS * 10),
        ("fish_landings", catches(), catches(seed=2) / 80),
    ],
)
def test_a_lasting_step_is_released_whole_by_its_third_value(variable, before, after):
    for months in (1, 2):
        assert held(table([*before, *after[:months]], variable))[0] == len(before)
    for months in (3, 7, 30):
        checked = flag_values(table([*before, *after[:months]], variable), VARIABLES)
        assert checked["usable"].all()
    assert "outlier" in flag_values(table([*before, *after[:3]], variable), VARIABLES)["flag"].iloc[-3]


def test_a_slip_on_top_of_a_step_is_still_held():
    assert held(table([*LEVELS, 105, 106, 105, 104, 1050], "water_level")) == [40]


def test_a_wrong_unit_is_not_confirmed_by_being_repeated():
    assert held(table([*temperatures(), *temperatures(2, seed=2) / 10])) == list(range(120, 144))
    assert held(table([*rain(), *rain(seed=2)[:4] * 10], "rainfall")) == [120, 121, 122, 123]
    assert held(table([*catches(), *catches(seed=2)[:11] * 1000], "fish_landings")) == list(range(120, 131))
    assert held(table([*catches(), *catches(seed=2)[:12] * 1000], "fish_landings")) == []


def test_of_two_temperatures_that_contradict_each_other_the_odd_one_is_held():
    highs, lows = temperatures(mean=28.5), temperatures(mean=26.5, seed=2)
    assert held(pd.concat([table(highs, "temp_max"), table(changed(lows, 50, highs[50] + 0.1), "temp_min")])) == [170]
    assert held(pd.concat([table([24], "temp_max"), table([31], "temp_min")])) == [0, 1]


def test_swapped_columns_stay_held_however_long():
    highs, lows = temperatures(mean=32), temperatures(mean=23, seed=2)
    swapped = [table([*highs, *lows[:6]], "temp_max"), table([*lows, *highs[:6]], "temp_min")]
    assert held(pd.concat(swapped)) == [*range(120, 126), *range(246, 252)]


def test_a_value_that_contradicts_its_report_is_held():
    assert held(table([210, 190], "rainfall").assign(flag=["", "unit_slip;contradicts_report"])) == [1]


@pytest.mark.parametrize("factor", [1 / 25.4, 10])
def test_a_file_in_another_unit_is_one_finding(factor):
    checked = flag_values(network(factor), VARIABLES)
    assert (checked["usable"] == (checked["arrival"] == 1)).all()
    (found,) = suspect_files(checked, VARIABLES)
    assert (found.arrival, found.first, found.last, found.values) == (2, "2009-02", "2009-02", 5)
    assert found.factor == pytest.approx(factor, rel=0.5)
    assert "5 values of rainfall for 2009-02" in found.text and "satuan lain" in say(found.text, "id")


def test_a_new_month_in_inches_shows_in_a_workbook_that_also_holds_the_history():
    assert held(network(1 / 25.4).assign(arrival=1)) == [109, 219, 329, 439, 549]


def test_a_checked_table_remembers_its_suspect_file_until_the_values_are_mended():
    right = network(1, stations=20).query("station >= 'S5'")
    checked = flag_values(pd.concat([network(1 / 25.4), right.assign(arrival=1)]), VARIABLES).drop(columns="arrival")
    assert len(held(checked)) == 5
    assert held(checked.assign(value=checked["value"].where(checked["usable"], checked["value"] * 25.4))) == []


def test_a_drought_a_wet_dry_season_and_a_leaking_gauge_are_no_suspect_files():
    drought, wet = network(1, month=106), network(1, month=104)
    drought.loc[drought["arrival"] == 2, "value"] = [0, 14, 0, 6, 61]
    wet.loc[wet["arrival"] == 2, "value"] = [323, 290, 302, 370, 251]
    for rows in (drought, wet, network(0.3)):
        assert not has_flag(flag_values(rows, VARIABLES)["flag"], "suspect_file").any()


def province(month, factor, decimals=0):
    """Twenty steady stations whose rain in one `month` of 25 years, counted from 0, is all times `factor`."""
    random = np.random.default_rng(0)
    values = np.round(np.tile(MONSOON * 0.7 + 60, 25) * random.gamma(16, 1 / 16, (20, 300)))
    values[:, month] = np.round(values[:, month] * factor, decimals)
    return pd.concat((table(own, "rainfall", f"S{n}") for n, own in enumerate(values)), ignore_index=True)


@pytest.mark.parametrize(("month", "factor"), [(31, 0.1), (295, 0.1), (295, 0.04), (297, 0.1), (297, 3), (296, 4)])
def test_a_drought_or_a_wet_month_that_a_whole_province_shares_passes(month, factor):
    rows = province(month, factor)
    assert held(rows) == []
    assert held(rows[rows.index % 300 <= month].assign(arrival=lambda own: own.index % 300 // month)) == []


@pytest.mark.parametrize(
    ("month", "factor", "decimals"),
    [(289, 1 / 25.4, 0), (289, 0.1, 0), (295, 1 / 25.4, 2), (295, 0.1, 1), (289, 10, 0)],
)
def test_a_province_in_another_unit_is_held_by_its_wet_season_or_its_decimals(month, factor, decimals):
    assert held(province(month, factor, decimals)) == list(range(month, 6000, 300))


def test_a_tenfold_value_is_held_in_a_wet_month_too():
    rows = province(297, 2)
    assert held(rows.assign(value=changed(rows["value"], 297, 10 * rows["value"][297]))) == [297]


def test_a_record_rain_passes_if_the_whole_region_was_wet():
    alone, together = network(1, month=112, stations=6), network(1, month=112, stations=6)
    alone.loc[112, "value"] = 783
    together.loc[together["arrival"] == 2, "value"] = [783, 444, 512, 493, 471, 565]
    assert (held(alone), held(together)) == ([112], [])


def test_accepting_one_value_of_a_suspect_file_leaves_the_others_held():
    decisions = read_decisions(b"station,variable,period,decision\nS0,rainfall,2009-02,accept", "decisions.csv")
    assert review(network(1 / 25.4), decisions, VARIABLES).query("not usable")["station"].tolist() == [
        f"S{number}" for number in range(1, 5)
    ]


def test_a_past_origin_does_not_know_that_a_step_will_last():
    checked = flag_values(table([*temperatures(), *temperatures(1, seed=2) + 4]), VARIABLES)
    assert checked["usable"].all() and checked["flag"][120] == "outlier;confirmed"
    assert as_known_at(checked, "2010-02", VARIABLES).query("not usable")["period"].tolist() == ["2010-01", "2010-02"]
    assert as_known_at(checked, "2010-03", VARIABLES)["usable"].all()
    assert as_known_at(checked, "2010-02", VARIABLES, keep_suspect=True)["usable"].all()


@settings(max_examples=20)
@given(st.dictionaries(st.integers(0, 59), st.sampled_from([0.1, 1.2, 10, np.nan]), max_size=8), st.integers(1, 59))
def test_what_was_known_at_an_origin_is_what_a_run_at_that_origin_found(slips, months):
    factors = changed(np.ones(60), list(slips), list(slips.values()))
    rows = pd.concat([table(rain(5) * factors, "rainfall"), table(temperatures(5) * factors)], ignore_index=True)
    origin = rows["period"][months - 1]
    later = as_known_at(flag_values(rows, VARIABLES), origin, VARIABLES).query("period <= @origin")
    pd.testing.assert_frame_equal(later.reset_index(drop=True), flag_values(rows.query("period <= @origin"), VARIABLES))


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_batches_of_stations_change_no_verdict(monkeypatch, is_shuffled):
    """A file in inches and a wet region each reach across batches, and a contradiction across variables."""
    wet = network(1, month=112, stations=6).assign(station=lambda rows: "W" + rows["station"])
    wet.loc[wet["arrival"] == 2, ["value", "arrival"]] = [(value, 3) for value in (783, 444, 512, 493, 471, 565)]
    swapped = [table([24], "temp_max", "Z"), table([31], "temp_min", "Z")]
    rows = pd.concat([network(1 / 25.4), wet, *swapped], ignore_index=True)
    rows = rows.sample(frac=1, random_state=0) if is_shuffled else rows
    whole = flag_values(rows, VARIABLES)
    assert sorted(whole.query("not usable")["station"]) == ["S0", "S1", "S2", "S3", "S4", "Z", "Z"]
    earlier = flag_values(rows.query("period <= '2009-02'"), VARIABLES)
    monkeypatch.setattr("musim.quality.batches.ROWS_AT_ONCE", 100)
    pd.testing.assert_frame_equal(flag_values(rows, VARIABLES), whole)
    known = as_known_at(whole, "2009-02", VARIABLES)
    pd.testing.assert_frame_equal(known.query("period <= '2009-02'").reset_index(drop=True), earlier)
    pd.testing.assert_frame_equal(known.query("period > '2009-02'"), whole.query("period > '2009-02'"))


@pytest.mark.parametrize(
    ("variable", "values", "place", "factor"),
    [
        ("temp_mean", temperatures(), 119, 0.1),
        ("fish_landings", catches(), 119, 1000),
        ("temp_mean", temperatures(), 0, 0.1),
    ],
)
def test_a_typo_however_old_is_no_part_of_the_normal_and_is_told(variable, values, place, factor):
    rows = table(changed(values, place, factor * values[place]), variable)[["station", "variable", "period", "value"]]
    with pytest.warns(musim.MusimWarning, match="held"):
        forecast = musim.forecast(rows, 12, model="climatology").iloc[place % 12]
    assert forecast["mean"] == pytest.approx(np.delete(values[place % 12 :: 12], place // 12).mean(), rel=0.02)
    assert rows["period"][place] in forecast["note"]


def test_the_line_that_a_note_gives_releases_the_value():
    rows = table(changed(rain(), 26, 2210), "rainfall", "Curug, Banten")
    ((series, note),) = held_notes(flag_values(rows, VARIABLES), in_project=True).items()
    assert series == ("Curug, Banten", "rainfall") and "2210 in 2002-03" in note and "2210 pada" in say(note, "id")
    decisions = read_decisions(f"station,variable,period,decision\n{note.split('`')[1]}".encode(), "decisions.csv")
    assert review(rows, decisions, VARIABLES)["usable"].all()


def test_a_note_names_the_latest_values_and_counts_the_rest():
    checked = flag_values(table(changed(temperatures(), [5, 30, 50, 70, 90], 2.7)), VARIABLES)
    (note,) = held_notes(checked, in_project=False).values()
    assert "2007-07" in note and "2000-06" not in note and "and 2 more" in note and "--keep-suspect" in note


@pytest.mark.realdata
def test_on_a_real_network_a_tenfold_month_is_held_and_a_true_record_is_not(shared):
    rows = pd.read_csv(shared / "network/observations.csv", dtype={"station": str}).rename(columns={"month": "period"})
    rows = (
        MONTHLY.conform(rows.assign(days=30, arrival=1))
        .query("variable == 'rainfall'")
        .set_index(["station", "period"])
    )
    rows.loc[("96741", "2020-03"), "value"] = 2210
    checked = flag_values(rows.reset_index(), VARIABLES)
    assert checked.query("station == '96741' and not usable")["period"].tolist() == ["2020-03"]
    assert as_known_at(checked, "2013-07", VARIABLES).query("value == 1923")["usable"].item()
