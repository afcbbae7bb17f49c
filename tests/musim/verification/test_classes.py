import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.inter_rater import cohens_kappa

from musim.verification.classes import KEY, by_month, class_accuracy, class_counts, in_all

MIDDLES = np.array([10, 35, 75, 125, 175, 250, 350, 450, 600.0])


def scores(mean, actual, **columns):
    fixed = {"variable": "rainfall", "model": "auto", "kind": "issued", "lead": 1, "period": "2020-01"}
    return pd.DataFrame({"mean": mean, "actual": actual, "climatology": np.nan, **fixed, **columns})


def test_the_measures_of_finley_s_tornado_forecasts():
    # The textbook case of a high proportion correct with little skill: 28 hits, 72 false alarms, 23 misses, 2,680 rest.
    counts = [28, 72, 23, 2680]
    rows = scores(np.repeat([600.0, 600, 0, 0], counts), np.repeat([600.0, 0, 600, 0], counts), climatology=0.0)
    found = by_month(class_counts(rows)).iloc[0]
    assert found[["n", "proportion_correct", "heidke", "peirce"]].tolist() == pytest.approx(
        [2803, 0.966, 0.355, 0.523], abs=5e-4
    )
    reference = found[["climatology_proportion_correct", "climatology_heidke", "climatology_peirce"]]
    assert reference.tolist() == pytest.approx([0.982, 0, 0], abs=5e-4)


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=30))
def test_heidke_is_cohen_s_kappa_and_kesesuaian_allows_one_class(pairs):
    forecast, observed = np.array([*pairs, (0, 8)]).T
    table = np.zeros((9, 9))
    np.add.at(table, (forecast, observed), 1)
    found = class_accuracy(in_all(class_counts(scores(MIDDLES[forecast], MIDDLES[observed]))), KEY).iloc[0]
    with np.errstate(all="ignore"):
        assert found["heidke"] == pytest.approx(cohens_kappa(table, return_results=False))
    assert found["within_one_class"] == pytest.approx(np.mean(abs(forecast - observed) <= 1))


def test_only_standing_rain_counts_and_what_is_undefined_is_empty():
    rows = pd.concat([scores([10.0, 10, 10], [5, 5, np.nan]), scores([27.0], [27.0], variable="temp_mean")])
    found = by_month(class_counts(rows)).iloc[0]
    assert found[["n", "n_climatology", "within_one_class"]].tolist() == [2, 0, 1]
    assert found[["heidke", "peirce", "climatology_within_one_class"]].isna().all()
    assert by_month(class_counts(rows[rows["variable"] == "temp_mean"])).empty
