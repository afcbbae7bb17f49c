import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.climate.interpolation import Weights


def haversine(one, other):
    (east, north), (other_east, other_north) = np.radians(one), np.radians(other)
    across = math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    return 2 * 6371 * math.asin(math.sqrt(math.sin((north - other_north) / 2) ** 2 + across))


def shepard(stations, values, point):
    """The textbook's formula, with power 2 over the 12 nearest."""
    nearest = sorted(zip((haversine(station, point) for station in stations), values, strict=True))[:12]
    return sum(value / km**2 for km, value in nearest) / sum(1 / km**2 for km, _ in nearest)


@given(st.integers(2, 40), st.integers(0, 1000), st.sampled_from([107, 179.5]))
def test_it_agrees_with_the_textbook_formula_also_across_the_date_line(count, seed, east):
    random = np.random.default_rng(seed)
    stations, points = (random.uniform([east - 2, -8], [east + 2, -5], (size, 2)) for size in (count, 3))
    stations[:, 0] = (stations[:, 0] + 180) % 360 - 180
    values = random.gamma(2, 100, count)
    found = Weights.between(stations, points).apply(values)
    assert found == pytest.approx([shepard(stations, values, point) for point in points])
    left_out = Weights.leaving_out(stations).apply(values)[0]
    assert left_out == pytest.approx(shepard(stations[1:], values[1:], stations[0]))


def test_a_station_has_its_own_value_and_a_degree_is_111_km():
    weights = Weights.between(np.array([[106.0, 0], [110, 0]]), np.array([[106.0, 0], [107, 0]]))
    assert weights.apply(np.array([5.0, 900.0]))[0] == pytest.approx(5)
    assert weights.nearest_km == pytest.approx([0, 111.19], abs=0.01)


def test_a_station_that_is_left_out_is_not_estimated_from_itself_where_two_share_a_position():
    stations = np.array([[106.0, -6], [106, -6], [108, -7]])
    assert Weights.leaving_out(stations).apply(np.array([10.0, 20, 90])) == pytest.approx([20, 10, 15])
