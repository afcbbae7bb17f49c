import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.climate import classes
from musim.climate.analysis import analyse
from musim.climate.dependable_flow import dependable_flow
from musim.climate.dry_spells import dry_spells
from musim.columns.climate import DRY_SPELLS
from musim.translations.text import say
from musim.variables import Variables
from tests.musim.climate.records import checked, monsoon


def analysis(rows, origin=None, spells=None):
    spells = DRY_SPELLS.empty() if spells is None else spells
    return analyse(rows, origin or rows["period"].max(), Variables(), spells).set_index("period")


def days(values, first="2020-01-01", station="A"):
    start = pd.date_range(first, periods=len(values))
    return pd.DataFrame({"station": station, "variable": "rainfall", "start": start, "value": np.array(values, float)})


def test_a_limit_belongs_to_the_lower_class():
    assert classes.RAIN.label_of([20, 20.1, 500, 500.1]) == ["0-20 mm", "20-50 mm", "400-500 mm", "> 500 mm"]
    assert classes.SIFAT.of([30, 31, 84.4, 84.5, 115.4, 116, 200, 201]).tolist() == [0, 1, 2, 3, 3, 4, 5, 6]
    words = [say(label, "id") for label in classes.SPI.label_of([-2, -1.5, -1, 1, 1.01, 2.5])]
    assert words == ["sangat kering", "kering", "agak kering", "normal", "agak basah", "sangat basah"]
    assert classes.DRY_DAYS.of([0, 1, 5, 6, 60, 61]).tolist() == [0, 1, 1, 2, 5, 6]


@pytest.mark.parametrize(("first", "years", "fitted_on"), [(1981, 44, (1991, 2020)), (2013, 12, (2013, 2024))])
def test_spi_is_that_of_climate_indices(first, years, fitted_on):
    from climate_indices import compute, indices

    values = monsoon(years)
    values[40] = np.nan
    expected = indices.spi(values.copy(), 3, indices.Distribution.gamma, first, *fitted_on, compute.Periodicity.monthly)
    np.testing.assert_allclose(analysis(checked(values, f"{first}-01"))["spi3"], expected[-12:], atol=1e-6)


def test_a_month_is_set_against_its_normal_and_ranked_in_the_whole_record():
    values = np.repeat(np.arange(1.0, 45), 12)  # 1981 has 1 mm a month, and 2023 has 43.
    values[-1] = 40.5
    last = analysis(checked(values)).loc["2024-12"]
    assert last[["normal", "anomaly", "normal_years", "normal_period"]].tolist() == [25.5, 15, 30, "1991-2020"]
    assert last[["rank", "rank_years", "rain_class", "sifat_hujan"]].tolist() == [4, 44, "20-50 mm", "above normal"]
    assert last["percent_of_normal"] == pytest.approx(158.82, abs=0.01)


def test_a_temperature_gets_an_anomaly_and_a_rank_but_no_share():
    last = analysis(checked(np.repeat([26.0, 27, 28, 25], 12), "2010-01", variable="temp_mean")).iloc[-1]
    assert last[["anomaly", "rank", "rain_class", "note"]].tolist() == [-1.5, 4, "", ""]
    assert last[["percent_of_normal", "spi3", "dry_days"]].isna().all()


def test_nothing_after_the_origin_is_used():
    rows = checked(monsoon(20), "2000-01")
    pd.testing.assert_frame_equal(analysis(rows, "2015-07"), analysis(rows[rows["period"] <= "2015-07"]))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (monsoon(2), "no_normal"),
        (monsoon(9), "short_record"),
        (np.append(monsoon(20), [np.nan, 200]), "missing_month"),
        (np.zeros(240), "no_variation"),
        (np.full(240, 33.3), "no_variation"),
    ],
)
def test_an_empty_spi_has_its_reason(values, reason):
    last = analysis(checked(values, "2000-01")).iloc[-1]
    assert np.isnan(last["spi3"])
    assert (last["reason"], last["note"][:3]) == (reason, "No ")


def test_a_held_value_is_shown_and_stays_out_of_everything():
    values = monsoon(20)
    values[-2] = 2210
    rows = analysis(checked(values, "2000-01", held=["2019-11"]), spells=dry_spells(days([5, 0], "2019-11-29")))
    assert rows.loc["2019-11", ["value", "held", "reason", "rain_class"]].tolist() == [2210, True, "held", ""]
    assert rows.loc["2019-11", ["percent_of_normal", "rank", "spi3", "dry_days"]].isna().all()
    assert rows.loc["2019-11", "normal"] == pytest.approx(values[10:-2:12].mean())
    assert rows.loc["2019-12", "reason"] == "missing_month"


def test_a_dry_spell_runs_on_across_months_and_stops_at_a_missing_day():
    long, broken = days([0] * 27 + [1.0, 0.9] + [0] * 31), days([9, 0, np.nan, 0, 0], station="B")
    found = dry_spells(pd.concat([broken, long]))[["station", "period", "dry_days", "dry_days_at_least"]]
    assert found.to_numpy().tolist() == [
        ["A", "2020-01", 3, False],
        ["A", "2020-02", 32, False],
        ["B", "2020-01", 2, True],
    ]


@given(st.lists(st.sampled_from([0, 0, 0, 0, 0.5, 1, 20, np.nan]), max_size=70))
def test_dry_days_are_those_counted_back_one_by_one(values):
    rows, expected = days(values), {}
    for last in rows.dropna().index:
        count = next((back for back in range(last + 1) if not values[last - back] < 1), last + 1)
        expected[f"{rows['start'][last]:%Y-%m}"] = count
    assert dry_spells(rows).set_index("period")["dry_days"].to_dict() == expected


@pytest.mark.parametrize(("flows", "q80"), [([5, 9, 7, 3], [3]), (range(1, 10), [2]), (range(1, 11), [2.2]), ([1], [])])
def test_dependable_flow_is_reached_with_a_rank_probability_of_80_percent(flows, q80):
    rows = checked(np.repeat(np.array(flows, float), 12), "2000-01", variable="discharge")
    found = dependable_flow(pd.concat([rows, rows.assign(variable="rainfall")]), "2030-01")
    assert found.loc[found["month"] == 7, "dependable_flow"].tolist() == pytest.approx(q80)


def test_a_network_is_analysed_alike_in_batches(monkeypatch):
    rows = pd.concat([checked(monsoon(12, seed), station=name) for seed, name in enumerate("CAB")])
    rows = pd.concat([rows, checked(monsoon(2), station="Ended")])
    whole = analysis(rows)
    monkeypatch.setattr("musim.climate.analysis.SERIES_AT_ONCE", 1)
    pd.testing.assert_frame_equal(analysis(rows), whole)
    assert whole["station"].tolist() == ["A"] * 12 + ["B"] * 12 + ["C"] * 12
