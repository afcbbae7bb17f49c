import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from musim.climate import history
from musim.climate.history import RowsBySeries, numbered, whole_years
from musim.variables import Variables
from tests.musim.climate.records import checked


@given(st.lists(st.tuples(st.sampled_from("BAC"), st.sampled_from("yx"))))
def test_each_series_has_its_own_rows_in_whatever_order_they_stand(keys):
    series, numbers = numbered(pd.DataFrame(keys, columns=["station", "variable"], dtype="str"))
    assert list(series.itertuples(index=False, name=None)) == sorted(set(keys))
    rows = RowsBySeries(numbers)
    for number, key in enumerate(sorted(set(keys))):
        assert rows[number].tolist() == [row for row, own in enumerate(keys) if own == key]
    assert not len(rows[len(series)])


def test_a_series_has_its_usable_values_up_to_the_origin(monkeypatch):
    monkeypatch.setattr(history, "ROWS_AT_ONCE", 2)
    rain = checked([1.0, 2, 3, 4], "2020-11", held=["2020-12"])
    others = [checked([27.0], "2020-11", variable="temp_mean"), checked([5.0], "2021-02", station="Later")]
    rows = pd.concat([rain, *others]).sample(frac=1, random_state=0)
    (series,) = whole_years(rows, "2021-01", Variables(), only="rainfall")
    assert (series.station, str(series.start)) == ("A", "2020-01")
    np.testing.assert_array_equal(series.values, [np.nan] * 10 + [1, np.nan, 3])
