"""The distribution that is rebuilt from a forecast's quantiles."""

import numpy as np
import pytest
from scipy import stats

from musim.distribution import LEVELS, Distribution
from musim.variables import Variable, Variables

RAIN = Variables()["rainfall"]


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


def test_an_amount_is_a_gamma_and_anything_else_is_normal():
    mean, sd = np.array([100.0]), np.array([50.0])
    np.testing.assert_allclose(Distribution.of(mean, sd, RAIN).quantiles[0], stats.gamma.ppf(LEVELS, 4, scale=25))
    np.testing.assert_allclose(Distribution.of(mean, sd, Variable("own")).quantiles[0], stats.norm.ppf(LEVELS, 100, 50))


def test_a_flow_is_lognormal():
    truth = stats.lognorm(0.5, scale=3)
    found = Distribution.of(np.array([truth.mean()]), np.array([truth.std()]), Variables()["discharge"])
    np.testing.assert_allclose(found.quantiles[0], truth.ppf(LEVELS))


def test_a_chance_of_zero_keeps_the_mean_and_the_spread():
    wet = stats.gamma(2, scale=20)  # With a quarter of zeros, the mean is 30 and the variance 900.
    found = Distribution.of(np.array([30.0]), np.array([30.0]), RAIN, 0.25).quantiles[0]
    np.testing.assert_allclose(found, wet.ppf(np.maximum(LEVELS - 0.25, 0) / 0.75))


def test_an_amount_that_is_never_zero_gets_no_chance_of_it_from_its_tail():
    truth = stats.gamma(1.5)
    forecast = repeated(truth.ppf(LEVELS), 1)
    assert forecast.chance_over(0.0) == 1
    assert forecast.chance_under(truth.ppf(0.01)) == pytest.approx(0.01, abs=0.003)
    assert forecast.chance_under(forecast.quantile(0.001)) == pytest.approx(0.001)


def test_a_normal_forecast_cut_at_a_bound_keeps_its_mean():
    quantiles = Distribution.of(np.array([98.0]), np.array([4.0]), Variables()["humidity"]).quantiles[0]
    uncut = stats.norm(quantiles[0] + 4 * 1.959964, 4)
    assert quantiles[-1] == 100
    assert uncut.expect(lambda value: min(value, 100), lb=60, ub=140) == pytest.approx(98, abs=1e-4)


def test_a_mixture_has_the_quantiles_of_its_weighted_parts():
    low, high = stats.norm(0, 1), stats.norm(3, 2)
    mixed = repeated(low.ppf(LEVELS), 1).mixed(repeated(high.ppf(LEVELS), 1), np.array([0.3])).quantiles[0]
    np.testing.assert_allclose(0.7 * low.cdf(mixed) + 0.3 * high.cdf(mixed), LEVELS, atol=1e-6)
