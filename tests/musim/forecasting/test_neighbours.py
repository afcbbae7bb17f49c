"""What a rain station takes from its neighbours, and what it must not."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import musim
from musim.models.auto import anomaly
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import find_neighbours, positions_of
from musim.models.auto.pooling import settled_month, with_neighbours
from musim.periods import month_number, month_text
from tests.musim.forecasting.helpers import monsoon_mean, series, table
from tests.musim.forecasting.networks import INDICES, MONTHS, NINO, as_series, as_table, places, region

KNOWN = Indices.of(INDICES)


def short(values, station="new"):
    return series(values[MONTHS - 60 : MONTHS], start="2016-01", station=station)


def anomaly_forecasts(one, origins=None):
    count = len(one.values)
    return anomaly.method(one, KNOWN)[0](one, count, np.array([count - 1]) if origins is None else origins, 12)


@pytest.mark.parametrize(
    ("origin", "settled"), [("2021-01", "2019-12"), ("2021-05", "2019-12"), ("2021-06", "2020-12")]
)
def test_neighbours_are_read_to_a_december_half_a_year_back(origin, settled):
    assert month_text(settled_month(month_number(origin))) == settled


def test_weights_fall_with_distance_and_a_station_across_the_country_is_no_neighbour():
    positions = {"Jakarta": (-6.18, 106.83), "Surabaya": (-7.25, 112.75), "Jayapura": (-2.53, 140.72)}
    found = find_neighbours(["Jakarta"], list(positions), np.zeros((3, 120)), positions)["Jakarta"]
    assert found.rows.tolist() == [1]
    assert found.weights[0] == pytest.approx(np.exp(-664 / 600), abs=0.005)  # The great circle is 664 km.


def test_without_positions_neighbours_are_those_whose_anomalies_are_alike():
    random = np.random.default_rng(0)
    shared = random.normal(size=300)
    anomalies = (np.outer([1, 1, -1], shared) + random.normal(size=(3, 300))) / np.sqrt(2)
    assert find_neighbours(["a"], ["a", "alike", "opposed"], anomalies, {})["a"].rows.tolist() == [1]


@pytest.mark.slow
def test_memory_grows_with_the_network_and_not_with_its_square():
    names = [str(number) for number in range(4000)]
    positions = dict(zip(names, np.random.default_rng(0).uniform(0, 10, (4000, 2)).tolist(), strict=True))
    tracemalloc.start()
    found = find_neighbours(names, names, np.zeros((4000, 120)), positions)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert {len(near.rows) for near in found.values()} == {20}
    assert peak < 4000**2 * 8 / 2


@pytest.mark.parametrize("placed", [True, False])
def test_a_five_year_station_is_forecast_nearer_the_truth_among_long_recorded_neighbours(placed):
    errors = {"alone": [], "pooled": []}
    knowable = monsoon_mean(MONTHS)[181:] * np.exp(-0.2 * 0.9 * NINO[180 : MONTHS - 1])
    for seed in range(8):
        rain = region(6, seed)
        new = short(rain.pop("S0"))
        positions = positions_of(places(["new", *rain])) if placed else {}
        pooled = with_neighbours([new, *as_series(rain)], KNOWN, positions)[0]
        for name, one in (("alone", new), ("pooled", pooled)):
            errors[name].append(anomaly_forecasts(one, np.arange(59)).means[:, 0] - knowable)
    assert np.mean(np.square(errors["pooled"])) < 0.9 * np.mean(np.square(errors["alone"]))


def test_a_station_whose_monsoon_is_opposed_to_its_neighbours_keeps_its_own():
    own = np.roll(monsoon_mean(MONTHS), 6)
    new = short(np.random.default_rng(1).gamma(10, own / 10))
    rain = region(6)
    pooled = with_neighbours([new, *as_series(rain)], KNOWN, positions_of(places(["new", *rain])))[0]
    assert np.corrcoef(anomaly_forecasts(pooled).means[0], own[:12])[0, 1] > 0.95


def test_what_the_indices_add_is_the_difference_that_they_make():
    one = as_series(region(1, response=-0.3))[0]
    warm = Indices.of(INDICES.assign(value=INDICES["value"] + 1.0 * (INDICES["period"] == "2020-12")))
    one = replace(one, values=np.append(one.values[:-1], np.nan))
    plain, moved = (anomaly.method(one, known)[0](one, 239, np.array([239]), 3) for known in (KNOWN, warm))
    np.testing.assert_allclose(moved.means - plain.means, moved.effects["nino34"] - plain.effects["nino34"])
    assert (moved.means < 0.95 * plain.means).all()


def test_a_lone_station_and_other_variables_borrow_nothing():
    rain = region(3)
    heat = [series(27 + values / 100, "temp_mean", station=name) for name, values in rain.items()]
    assert not any(one.borrowed for one in with_neighbours([as_series(rain)[0], *heat], KNOWN, {}))


def test_one_wild_value_in_a_neighbour_hardly_moves_a_forecast():
    rain = region(4)
    wild = {**rain, "S1": np.where(np.arange(len(rain["S1"])) == 200, 5000, rain["S1"])}
    plain, moved = (anomaly_forecasts(with_neighbours(as_series(each), KNOWN, {})[0]).means for each in (rain, wild))
    np.testing.assert_allclose(moved, plain, rtol=0.04)


def test_a_backtest_uses_no_response_that_was_learnt_from_its_own_months():
    borrowed = with_neighbours(as_series(region(3)), KNOWN, {})[0].borrowed
    assert borrowed.response(month_number("2015-11")) is borrowed.responses[month_number("2014-12")]
    assert borrowed.response(month_number("2009-11")) is None


@pytest.mark.slow
@settings(max_examples=2)
@given(known=st.integers(70, 110), placed=st.booleans(), later=st.floats(0, 900))
@pytest.mark.filterwarnings("ignore::musim.MusimWarning")
def test_nothing_after_the_origin_comes_in_through_a_neighbour_and_order_does_not_matter(known, placed, later):
    rain = region(3)
    changed = {name: np.where(np.arange(len(values)) < known, values, later) for name, values in rain.items()}
    options = {"origin": month_text(2001 * 12 + known - 1), "stations": places(rain) if placed else None}
    pd.testing.assert_frame_equal(
        musim.forecast(as_table(changed, 120)[::-1], indices=INDICES, **options),
        musim.forecast(as_table(rain, 120), indices=INDICES, **options),
        check_exact=True,
    )


def test_musim_forecast_takes_positions_from_a_list_of_stations(tmp_path):
    rain = region(2, seed=1) | region(1, seed=2, response=0.3, prefix="other")
    pd.concat([places(["S0", "other0"]), places(["S1"], 140)]).to_csv(tmp_path / "stations.csv", index=False)

    def first_station(rain, **options):
        return musim.forecast(as_table(rain, 96), indices=INDICES, **options).query("station == 'S0'")["mean"].tolist()

    placed = first_station(rain, stations=tmp_path / "stations.csv")
    del rain["S1"]
    assert placed == first_station(rain, stations=tmp_path / "stations.csv")
    assert placed != musim.forecast(table(rain["S0"][:96]), indices=INDICES)["mean"].tolist()
