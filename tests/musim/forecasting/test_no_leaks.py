import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import musim
from musim.forecasting import Job, refit
from tests.musim.forecasting.helpers import index_table, monsoon, periods, persistent, series, table

pytestmark = pytest.mark.filterwarnings("ignore::musim.MusimWarning")
LENGTH = 100
NINO, DMI = persistent(LENGTH, 0.9, seed=1), 0.3 * persistent(LENGTH, 0.7, seed=2)


def both_indices(nino, dmi):
    return pd.concat([index_table(nino), index_table(dmi, index="dmi")])


@settings(max_examples=10)
@given(
    known=st.integers(26, LENGTH - 1),
    show=st.sampled_from(["members", "outlooks", "fits"]),
    late=st.integers(0, 3),
    future=st.lists(st.floats(0, 5) | st.just(np.nan), min_size=3, max_size=3),
)
def test_nothing_after_the_origin_changes_any_forecast_weight_normal_or_limit(known, show, late, future):
    rain, dmi = monsoon(LENGTH), DMI.copy()
    rain[known - late : known] = dmi[known - late : known] = np.nan

    def result(rain, nino, dmi):
        origin = str(periods(LENGTH)[known - 1])
        return musim.forecast(table(rain), origin=origin, indices=both_indices(nino, dmi), show=show)

    records, after = (rain, NINO, dmi), np.arange(LENGTH) >= known
    changed = [np.where(after, new, values) for values, new in zip(records, future, strict=True)]
    pd.testing.assert_frame_equal(result(*changed), result(*records), check_exact=True)


def test_the_monthly_run_uses_an_index_up_to_the_origin_and_no_further():
    def forecasts(changed_month):
        nino = NINO + (np.arange(LENGTH) == changed_month)
        return refit([Job(series(monsoon(80)))], both_indices(nino, DMI), 12).forecasts

    plain = forecasts(-1)
    pd.testing.assert_frame_equal(forecasts(80), plain, check_exact=True)
    assert not forecasts(79).equals(plain)
