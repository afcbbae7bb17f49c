"""Estimating orders that the user gave."""

from collections.abc import Iterator

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.arima.estimation import CLOSE, FINE, ROUGH, Estimate, Likelihood, first_guess, guess_from
from musim.models.arima.orders import LONGEST_LAG, LONGEST_SEASON, Orders
from musim.models.arima.sample import Sample, prepare
from musim.models.arima.sarimax import finish
from musim.models.base import ModelSpec
from musim.series import Series

_SCATTERED_STARTS = 4  # Random starts for a model with both AR and MA terms; a judgement.


def estimate_given(series: Series, spec: ModelSpec) -> tuple[Sample, Estimate]:
    """The sample, and the highest maximum of the likelihood that several starts reach: mixed models have several."""
    orders = _orders(series, spec)
    sample = prepare(series.values, orders)
    _refuse_too_little(series, sample, orders)
    likelihood = Likelihood(sample, orders)
    maxima = [likelihood.maximise(start, CLOSE) for start in _starts(sample, orders)]
    best = likelihood.maximise(max(maxima, key=lambda maximum: round(maximum.log_likelihood, 3)).free, FINE)
    if not np.isfinite(best.log_likelihood):
        raise ModelError.of(series.place, "classical.no_likelihood", model=orders.text)
    return sample, finish(sample, best)


def _orders(series: Series, spec: ModelSpec) -> Orders:
    plain, seasonal = spec.order or (0, 0, 0), spec.seasonal_order or (0, 0, 0)
    differences = plain[1] + seasonal[1]
    constant = bool(spec.arguments.get("constant", differences == 0))
    orders = Orders(*plain, *seasonal, series.season if any(seasonal) else 1, constant)
    if constant and differences > 1:
        raise ModelError.of(series.place, "classical.drift_erased", model=orders.text)
    if any(seasonal) and series.season == 1:
        raise ModelError.of(series.place, "classical.order_without_season", model=orders.text)
    if orders.season > LONGEST_SEASON or orders.longest_lag > LONGEST_LAG:
        raise ModelError.of(series.place, "classical.too_far_back", model=orders.text, season=orders.season)
    return orders


def _refuse_too_little(series: Series, sample: Sample, orders: Orders) -> None:
    needed = orders.fewest_values
    if series.observed < needed:
        raise ModelError.of(
            series.place, "classical.too_few_for_orders", model=orders.text, count=series.observed, needed=needed
        )
    if not sample.determined:
        raise ModelError.of(series.place, "classical.season_not_covered", model=orders.text)


def _starts(sample: Sample, orders: Orders) -> Iterator[Floats]:
    yield first_guess(orders)
    if sum(orders.sizes) > 1:
        yield np.zeros(sum(orders.sizes))
        yield guess_from(_best_fit(sample, orders._replace(q=0, P=min(orders.P, 1), Q=min(orders.Q, 1))), orders)
    if (orders.p and orders.q) or (orders.P and orders.Q):
        yield from np.random.default_rng(0).normal(0, 0.8, (_SCATTERED_STARTS, sum(orders.sizes)))


def _best_fit(sample: Sample, orders: Orders) -> Estimate:
    return Likelihood(sample, orders).maximise(first_guess(orders), ROUGH)
