"""The distribution that is rebuilt from a forecast's quantiles."""

import numpy as np
import pytest
from scipy import stats

from musim.distribution import LEVELS, Distribution


def repeated(quantiles, count):
    return Distribution(np.tile(quantiles, (count, 1)))


def test_a_normal_forecast_gives_its_own_chances_and_quantiles():
    truth, values = stats.norm(27, 0.4), np.linspace(25, 29, 9)
    forecast = repeated(truth.ppf(LEVELS), 9)
    np.testing.assert_allclose(forecast.chance_under(values), truth.cdf(values))
    np.testing.assert_allclose(forecast.chance_over(27.3), truth.sf(27.3))
    np.testing.assert_allclose(forecast.quantile(0.99), truth.ppf(0.99))


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_mass_at_zero_is_neither_under_zero_nor_over_it(unit):
    mostly_dry = repeated(np.where(LEVELS <= 0.6, 0, unit * LEVELS), 1)
    assert mostly_dry.chance_under(0.0) == 0
    assert mostly_dry.chance_over(0.0) == pytest.approx(0.4)


def test_an_absent_value_has_no_chance():
    assert np.isnan(repeated(np.full(len(LEVELS), 29.0), 1).chance_under(np.nan)).all()
