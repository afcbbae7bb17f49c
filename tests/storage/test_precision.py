import duckdb
import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from musim.columns.forecasts import QUANTILES
from musim.distribution import Distribution
from musim.variables import Variables
from storage import tables
from storage.precision import trimmed
from storage.writer import writing


def scores(values, variable="rainfall"):
    rows = pd.DataFrame({"mean": values, "hi95": values, "actual": values, "pit": np.abs(values) % 1})
    return tables.SCORES.table.conform(rows.assign(variable=variable, period="2020-01", lead=1, published=True, run=1))


@given(st.lists(st.floats(-1e15, 1e15), min_size=1), st.sampled_from(["rainfall", "discharge", "fish_landings"]))
def test_a_number_keeps_seven_digits_and_two_decimals_more_than_are_published(values, variable):
    rows, unit = scores(values, variable), 10.0 ** -Variables()[variable].decimals
    found = trimmed(tables.SCORES, rows, Variables())
    assert ((found["mean"] - rows["mean"]).abs() <= np.minimum(rows["mean"].abs() * 6e-8, unit / 200)).all()
    assert ((found["hi95"] - rows["hi95"]).abs() <= np.minimum(rows["hi95"].abs() * 1e-6, unit / 200)).all()
    assert ((found["pit"] - rows["pit"]).abs() < 1e-5).all()
    assert found["actual"].tolist() == values
    pd.testing.assert_frame_equal(trimmed(tables.SCORES, found, Variables()), found, check_exact=True)


def test_typed_values_stay_as_they_were_typed():
    assert trimmed(tables.SCORES, scores([26.1, 100.4, 0.0]), Variables())["mean"].tolist() == [26.1, 100.4, 0.0]


def test_a_constant_series_forecast_still_holds_its_value():
    flow = 35 * 0.028316846592  # A release that is always 35 cubic feet a second.
    certain = dict.fromkeys(["mean", *QUANTILES], flow)
    rows = pd.DataFrame([certain]).assign(variable="discharge", lead=1, published=True, normal_years=9, run=1)
    found = trimmed(tables.FORECASTS, tables.FORECASTS.table.conform(rows), Variables())
    assert Distribution.stored(found).pit(np.array([flow])).tolist() == [0.5]


def test_a_computed_number_takes_under_half_its_bytes_and_duckdb_reads_it(tmp_path):
    values = np.random.default_rng(0).gamma(4, 50, 20_000)
    with writing(tmp_path) as store:
        store.add(
            tables.SCORES, trimmed(tables.SCORES, scores(values).assign(hi95=1.0, actual=1.0, pit=0.5), Variables())
        )
        store.commit()
    path = tmp_path / "runs/000001/scores.parquet"
    assert path.stat().st_size < values.nbytes / 2
    np.testing.assert_allclose(duckdb.sql(f"select mean from '{path.as_posix()}'").fetchnumpy()["mean"], values, 6e-8)
