"""Every model's mean, quantiles, chances and totals are those of one distribution, which is true in every season."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from musim.columns.forecasts import QUANTILES, published_outlooks
from musim.distribution import LEVELS, Distribution
from musim.forecasting import Job, refit
from tests.musim.forecasting import families
from tests.musim.forecasting.families import FAMILIES
from tests.musim.forecasting.helpers import series

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SEEDED = settings(derandomize=True, phases=[Phase.generate])  # Shrinking whole fits takes minutes.
MODELS = ["auto", "climatology", "naive", "seasonal-naive", "holt", "hw-add", "hw-mul", "arima", "hw-add(lambda=auto)"]
CLASSES = (
    ["p_below", "p_near", "p_above"],
    ["p_bawah_normal", "p_normal", "p_atas_normal"],
    ["p_rendah", "p_menengah", "p_tinggi", "p_sangat_tinggi"],
)


def records(among):
    def record(family, count, seed, missing):
        values = family(count, seed)
        values[1:-1][np.random.default_rng(seed).random(count - 2) < missing] = np.nan
        return series(values, FAMILIES[family])

    return st.builds(record, st.sampled_from(among), st.integers(84, 240), st.integers(0, 999), st.floats(0, 0.2))


def tables(record, model):
    result = refit([Job(record, model)], None, 12)
    assert "defect" not in set(result.fits["status"])
    return result.forecasts, published_outlooks(result.outlooks)


def assert_one_distribution(rows, variable):
    quantiles, mean = rows[list(QUANTILES)].to_numpy(), rows["mean"].to_numpy()
    assert (np.diff(quantiles) >= 0).all()
    assert variable.bounds[0] <= quantiles.min() <= quantiles.max() <= variable.bounds[1]
    assert (mean >= 0.98 * quantiles @ np.diff(LEVELS, append=1))[quantiles[:, 0] >= 0].all()
    assert (mean <= 1.001 * quantiles[:, -1])[quantiles[:, -3] > 0].all()
    for names in CLASSES:
        sums = rows.reindex(columns=names).dropna().sum(axis=1)
        np.testing.assert_allclose(sums, 1)
    known = rows[rows["tercile_low"] > 0]
    np.testing.assert_allclose(known["p_below"], Distribution.stored(known).chance_under(known["tercile_low"].values))


@settings(SEEDED, max_examples=30)
@given(record=records(list(FAMILIES)), model=st.sampled_from(MODELS))
def test_every_forecast_and_outlook_is_one_distribution(record, model):
    forecasts, outlooks = tables(record, model)
    assert_one_distribution(forecasts, record.variable)
    assert_one_distribution(outlooks, record.variable)
    months = forecasts[forecasts["published"]]
    adds_up = record.variable.aggregation == "sum"
    np.testing.assert_allclose(outlooks["mean"], months["mean"].rolling(3).sum()[2:] / (1 if adds_up else 3), atol=1e-6)
    if adds_up:
        assert (outlooks[list(QUANTILES)].to_numpy() >= months[list(QUANTILES)].rolling(3).max()[2:].to_numpy()).all()


@settings(SEEDED, max_examples=10)
@given(record=records([families.dry_season, families.closed_fishery]), model=st.sampled_from(MODELS))
def test_a_month_that_is_always_dry_or_closed_is_forecast_so(record, model):
    forecasts, outlooks = tables(record, model)
    dry = forecasts["period"].str[5:].isin(["06", "07", "08"])
    assert (forecasts.loc[dry, ["mean", "hi95"]] == 0).all(axis=None)
    assert (outlooks.loc[outlooks["first_period"].str.endswith("-06"), ["mean", "hi95"]] == 0).all(axis=None)
    assert (forecasts.loc[forecasts["period"].str.endswith("-02"), "lo80"] > 0).all()


@settings(SEEDED, max_examples=10)
@given(record=records([families.river, families.spring_fed_river]), model=st.sampled_from(MODELS))
def test_a_river_that_never_ran_dry_gets_no_chance_of_zero(record, model):
    for rows in tables(record, model):
        assert (rows["lo95"] > 0).all()
        skewed = rows[rows["model"].isin(["auto", "climatology"])]  # A classical model may keep its normal limits.
        assert (Distribution.stored(skewed).chance_over(0.0) == 1).all()


def test_a_month_keeps_a_variability_of_its_own():
    """Every month has the same mean, but September's values are spread five times as far."""
    spread = np.resize(np.where(np.arange(12) == 8, 0.5, 0.1), 360)
    flows = 50 * np.exp(spread * np.random.default_rng(0).normal(size=360) - spread**2 / 2)
    rows = refit([Job(series(flows, "discharge"))], None, 12).forecasts
    for model in ("auto", "climatology"):
        width = rows.query(f"model == '{model}'").eval("hi80 - lo80").to_numpy()
        assert width[8] > 2.5 * width[2]


@pytest.mark.slow
@pytest.mark.parametrize("family", list(FAMILIES)[:-1], ids=lambda family: family.__name__)
@settings(SEEDED, max_examples=1)
@given(first_seed=st.integers(0, 10_000))
def test_the_limits_hold_their_share_in_every_season(family, first_seed):
    """A value on a limit, as a rainless month is on a limit of zero, counts by its chance of lying inside."""
    truths = [family(216 + seed % 12, seed) for seed in range(first_seed, first_seed + 72)]
    records = [series(truth[:-12], FAMILIES[family]) for truth in truths]
    result = refit([Job(record) for record in records], None, 12)
    rows, actual = result.forecasts.query("published"), np.concatenate([truth[-12:] for truth in truths])
    forecast, season = Distribution.stored(rows), rows["period"].str[5:].astype(int).to_numpy() % 12 // 3
    under, over = forecast.chance_under(actual), forecast.chance_over(actual)
    pit = under + np.random.default_rng(0).random(len(actual)) * (1 - over - under)
    for each in range(4):
        distance = np.abs(pit[season == each] - 0.5)
        assert 0.68 < np.mean(distance < 0.4) < 0.92  # Three standard errors of a share in 72 records.
        assert np.mean(distance < 0.475) > 0.88
    scale = 1 if records[0].variable.aggregation == "sum" else 3
    totals = np.concatenate([np.convolve(truth[-12:], np.ones(3), "valid") / scale for truth in truths])
    outlooks = published_outlooks(result.outlooks)
    assert 0.72 < np.mean((outlooks["lo80"] <= totals) & (totals <= outlooks["hi80"])) < 0.90
