"""Automatic ARIMA: the differencing by tests, then the orders by a search."""

from dataclasses import replace

import numpy as np

from musim.arrays import Floats
from musim.models.arima.differencing import choose_differencing
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.search import Search
from musim.models.base import ModelSpec
from musim.series import Series

SHOCK = 4.0  # Standard deviations from which a last error is a shock; a normal error passes it once in 16,000.
# How many earlier errors a shock is measured against at least, and how many count as recent; a judgement.
_FEWEST_ERRORS, _RECENT_ERRORS = 12, 24


def choose(series: Series, spec: ModelSpec) -> ArimaFit:
    """The best model, fitted without the last value if that is a shock, such as a month in which a port was closed.

    Nothing follows a last value to say whether shocks last or rebound. The likelihood would invent an answer from
    the small errors before it, and the forecast would multiply the shock by that.
    """
    found = _search(series, spec)
    if not _ends_in_a_shock(found.residuals):
        return found
    calm = series.values.copy()
    calm[np.flatnonzero(np.isfinite(calm))[-1]] = np.nan
    return _search(replace(series, values=calm), spec)


def _ends_in_a_shock(residuals: Floats) -> bool:
    """Whether the last error stands out from all earlier ones, and from the recent ones too.

    Without the second test every month of a growing fishery would be a shock.
    """
    *earlier, last = residuals[np.isfinite(residuals)] ** 2
    if len(earlier) < _FEWEST_ERRORS:
        return False
    return bool(last > SHOCK**2 * max(np.mean(earlier), np.mean(earlier[-_RECENT_ERRORS:])))


def _search(series: Series, spec: ModelSpec) -> ArimaFit:
    constant = spec.arguments.get("constant")
    base = choose_differencing(series.values, series.season)
    search = Search(series.values, base, None if constant is None else bool(constant))
    return ArimaFit(series, search.sample, search.run(), search.candidates)
