"""A true boom in a catch is not taken for another unit."""

import numpy as np
import pandas as pd
import pytest

import musim


@pytest.mark.filterwarnings("ignore::musim.MusimWarning")
@pytest.mark.parametrize(("factor", "is_suspect"), [(20, False), (1000, True)])
def test_a_catch_is_in_another_unit_only_if_a_thousandfold_is_nearer_than_none(factor, is_suspect):
    values = 3 * np.random.default_rng(0).lognormal(0, 0.6, 248)
    values[-8:] *= factor
    periods = pd.period_range("2001-01", periods=248, freq="M").astype(str)
    rows = musim.read(pd.DataFrame({"station": "A", "variable": "fish_landings", "period": periods, "value": values}))
    assert rows["flag"].str.contains("suspect_file").any() == is_suspect
