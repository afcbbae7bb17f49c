"""A fitted ARIMA model: its errors and its forecasts."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from musim.arrays import Floats
from musim.distribution import NORMAL_SCORES
from musim.errors import ModelError
from musim.models.arima import kalman
from musim.models.arima.estimation import ROUGH, Estimate, Likelihood, first_guess
from musim.models.arima.sample import Sample, prepare, regressor
from musim.models.base import Prediction
from musim.series import Series

_ROUNDING = 1e-11  # Of the standardised series: what a perfect fit leaves.


class ArimaFit:
    """A series filtered with estimated coefficients. `candidates` are those that a search tried, the best first."""

    def __init__(self, series: Series, sample: Sample, estimate: Estimate, candidates: Sequence[Estimate] = ()) -> None:
        self.series, self.estimate, self.orders = series, estimate, estimate.orders
        self.candidates = list(candidates)
        self.sample = sample
        sizes = np.array(self.orders.sizes, dtype=np.int64)
        self._ar, self._ma, start = kalman.system(estimate.coefficients, sizes, self.orders.season, sample.differencing)
        self._gain, self._variance, last = kalman.gains(self._ar, self._ma, start, sample.steps, sample.diffuse)
        self._covariance = last[:-1, :-1]
        self.deviations = sample.values + (sample.centre - self.level(len(sample.values))) / sample.scale
        self._states = np.zeros(self._gain.shape)
        self._errors = kalman.innovations(self.deviations, self._ar, self._gain, sample.steps, self._states)

    def cap_last_error(self, limit: float) -> None:
        """Forecast as if the last observation had been off by at most `limit`. The limits still count all of it."""
        last, capped = np.flatnonzero(np.isfinite(self.deviations))[-1], self.deviations.copy()
        reach = limit / self.sample.scale * np.sqrt(self._variance[last])
        capped[last] -= self._errors[last] - np.clip(self._errors[last], -reach, reach)
        kalman.innovations(capped, self._ar, self._gain, self.sample.steps, self._states)

    @property
    def description(self) -> str:
        return self.orders.text

    @property
    def parameters(self) -> Mapping[str, float]:
        named = dict(zip(self.orders.names, self.estimate.coefficients.tolist(), strict=True))
        if self.orders.constant:
            named[self.orders.constant_name] = self.estimate.constant
        return {**named, "sigma2": self.sigma2}

    @cached_property
    def residuals(self) -> Floats:
        """One-step errors, each scaled to the innovation variance as R's are. NaN at gaps and at the start."""
        errors = np.where(np.abs(self._errors) < _ROUNDING, 0.0, self._errors)
        scaled = errors * self.sample.scale / np.sqrt(np.maximum(self._variance, 1.0))
        return self._aligned(np.where(self.sample.steps == kalman.OBSERVED, scaled, np.nan))

    @cached_property
    def sigma2(self) -> float:
        """The innovation variance: Σe² / (n - k) for k coefficients, as in R's `Arima`."""
        return float(np.nansum(self.residuals**2) / max(self.estimate.size - self.estimate.count + 1, 1))

    @cached_property
    def fitted(self) -> Floats:
        sample = self.sample
        ahead = np.r_[0.0, self._states[:-1, 1]] * sample.scale + self.level(len(sample.values))
        known = (sample.steps == kalman.OBSERVED) | (np.arange(len(ahead)) > self._settled)
        return self._aligned(np.where(known, self._bounded(ahead), np.nan))

    def past_forecasts(self, horizon: int) -> Floats:
        """The forecasts from every period: row t holds those for t+1 ... t+horizon, or NaN before the model starts.

        The coefficients are those fitted to the whole series, so these errors flatter the model a little.
        """
        length = len(self._states)
        targets = np.arange(length)[:, None] + np.arange(1, horizon + 1)
        ahead = self._states[:, 1:] @ self._reach(horizon).T * self.sample.scale
        ahead += self.level(length + horizon)[targets]
        ahead[: max(self._settled, 0)] = np.nan
        return self._aligned(self._bounded(ahead))

    def backtest(self, start: int, horizon: int) -> Floats:
        """The means by lead: row i from `start + i` values, with coefficients from the first `start` alone."""
        head, orders = self.series.head(start), self.orders
        early = prepare(head.values, orders) if head.observed >= orders.fewest_values else None
        if early is None or not early.determined:
            raise ModelError.of(self.series.place, "classical.backtest_too_early", count=start, model=orders.text)
        estimate = Likelihood(early, orders).maximise(first_guess(orders), ROUGH)
        return ArimaFit(self.series, self.sample, estimate).past_forecasts(horizon)[start - 1 : -1]

    def predict(self, horizon: int) -> Prediction:
        """The forecast for leads 1 to `horizon`.

        Its limits are normal and take the coefficients as known, as R's do. `CheckedFit` applies the bounds.
        """
        reach, scale = self._reach(horizon), self.sample.scale
        mean = reach @ self._states[-1, 1:] * scale + self.level(len(self._states) + horizon)[-horizon:]
        psi = np.r_[0.0, kalman.divide(self._ma, self._ar, horizon)]
        leads = np.arange(horizon)
        later_shocks = psi[np.maximum(leads[:, None] - leads[:-1], 0)]
        covariance = reach @ self._covariance @ reach.T + later_shocks @ later_shocks.T
        spread = np.sqrt(np.diag(covariance))
        quantiles = mean[:, None] + np.outer(spread * np.sqrt(self.sigma2), NORMAL_SCORES)
        return Prediction(mean, quantiles, covariance / np.outer(spread, spread))

    @property
    def _settled(self) -> int:
        """The last step that differencing used up, or -1."""
        return int(self.sample.steps.argmax()) if self.orders.lost else -1

    def _reach(self, horizon: int) -> Floats:
        """The matrix that turns a state into the forecasts for leads 1 to `horizon`."""
        r, p = len(self._covariance), len(self._ar) - 1
        reach = np.eye(max(horizon, r), r)
        for lead in range(r, horizon):
            reach[lead] = -self._ar[:0:-1] @ reach[lead - p : lead]
        return reach[:horizon]

    def level(self, length: int) -> Floats:
        """μ at each step from the first observation on."""
        centre = self.sample.centre if self.orders.lost else 0.0
        return centre + self.estimate.constant * regressor(self.orders, length)

    def _aligned(self, rows: Floats) -> Floats:
        """Put back the periods before the first observation."""
        return np.concatenate([np.full((self.sample.skipped, *rows.shape[1:]), np.nan), rows])

    def _bounded(self, values: Floats) -> Floats:
        return np.clip(values, *self.series.variable.bounds)
