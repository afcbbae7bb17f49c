import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma, norm

from musim.climate.spi import forecast_spi
from musim.columns.forecasts import FORECASTS, OUTLOOKS, QUANTILES
from musim.periods import add_months
from tests.musim.climate.records import checked

LEVELS = list(QUANTILES.values())
VALUES = np.random.default_rng(3).gamma(4, 50, 360)


def published(origin="2020-12", mean=150.0, correlation=0.0, horizon=4):
    """Forecasts and outlooks of gamma months with shape 4, and the simulated futures that they sum up."""
    covariance = np.full((horizon, horizon), correlation) + (1 - correlation) * np.eye(horizon)
    scores = np.random.default_rng(0).multivariate_normal(np.zeros(horizon), covariance, 20_000)
    futures = gamma.ppf(norm.cdf(scores), 4, scale=mean / 4)

    def table(columns, samples):
        leads = np.arange(len(samples)) + 1
        rows = pd.DataFrame([np.quantile(sample, LEVELS) for sample in samples], columns=list(QUANTILES))
        rows = rows.assign(lead=leads, period=[add_months(origin, lead) for lead in leads])
        return columns.conform(
            rows.assign(station="A", variable="rainfall", origin=origin, published=True, normal_years=9)
        )

    totals = [futures[:, first : first + 3].sum(axis=1) for first in range(horizon - 2)]
    return table(FORECASTS, futures.T), table(OUTLOOKS, totals), futures


@pytest.mark.parametrize("correlation", [0.0, 0.4])
def test_forecast_spi_is_the_spi_of_simulated_futures(correlation):
    forecasts, outlooks, futures = published(correlation=correlation)
    found = forecast_spi(checked(VALUES, "1991-01"), forecasts, outlooks)
    paths = np.column_stack([np.tile(VALUES[-2:], (len(futures), 1)), futures])
    past = pd.Series(VALUES).rolling(3).sum()
    assert found["period"].tolist() == ["2021-01", "2021-02", "2021-03", "2021-04"]
    for month, row in found.iterrows():
        fitted = gamma(*gamma.fit(past[month::12].dropna(), floc=0))
        spi = norm.ppf(fitted.cdf(paths[:, month : month + 3].sum(axis=1))).clip(-3.09, 3.09)
        assert row[["lo80", "spi3", "hi80"]].tolist() == pytest.approx(np.quantile(spi, [0.1, 0.5, 0.9]), abs=0.05)
        chances = [(spi <= -1).mean(), (spi <= -1.5).mean(), (spi > 1).mean(), (spi > 1.5).mean()]
        assert row[["p_dry", "p_very_dry", "p_wet", "p_very_wet"]].tolist() == pytest.approx(chances, abs=0.015)


def test_a_month_that_is_missing_or_held_leaves_out_the_leads_that_need_it():
    forecasts, outlooks, _ = published()
    assert forecast_spi(checked(VALUES, "1991-01", held=["2020-11"]), forecasts, outlooks)["lead"].tolist() == [2, 3, 4]
    assert forecast_spi(checked(VALUES[:-1], "1991-01"), forecasts, outlooks)["lead"].tolist() == [3, 4]


def test_a_short_record_has_no_forecast_and_a_short_horizon_needs_no_outlook():
    forecasts, outlooks, _ = published(horizon=2)
    assert forecast_spi(checked(VALUES[:60], "2016-01"), forecasts, outlooks).empty
    assert forecast_spi(checked(VALUES, "1991-01"), forecasts, outlooks)["lead"].tolist() == [1, 2]
    assert forecast_spi(checked(VALUES, "1991-01"), forecasts[:1], outlooks)["lead"].tolist() == [1]
