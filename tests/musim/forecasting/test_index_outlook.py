import numpy as np
import pandas as pd

from musim.forecasting import index_outlook
from tests.musim.forecasting.helpers import index_table, persistent

NINO = index_table(np.append(persistent(839, 0.8), 2.0), start="1951-01")  # To 2020-12.


def test_the_path_and_its_limits_are_those_of_the_process_behind_the_index():
    ahead = index_outlook(NINO, "2020-12", 3).query("index == 'nino34' and lead > 0")
    assert ahead["period"].tolist() == ["2021-01", "2021-02", "2021-03"]
    np.testing.assert_allclose(ahead["value"], 2 * 0.8 ** np.arange(1, 4), atol=0.3)
    sd = np.sqrt(1 - 0.64 ** np.arange(1, 4))
    np.testing.assert_allclose(ahead["hi80"] - ahead["lo80"], 2 * 1.2816 * sd, rtol=0.2)


def test_nothing_after_the_origin_is_shown_or_used():
    pd.testing.assert_frame_equal(index_outlook(NINO, "2019-12", 6), index_outlook(NINO[:-12], "2019-12", 6))


def test_an_index_that_is_absent_or_over_a_year_late_is_not_used():
    rows = index_outlook(NINO, "2022-01", 3)
    assert not rows["used"].any()
    assert rows.groupby("index")["last_known"].first().to_dict() == {"dmi": "", "nino34": "2020-12"}
    assert rows.dropna(subset="value")["period"].max() == "2020-12"
