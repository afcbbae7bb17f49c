"""Series for the ARIMA tests: NOAA's sea temperatures from statsmodels (public domain), and simulated ones."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.datasets import elnino

from musim.models import arima
from musim.models.spec import parse_model
from musim.series import Series
from musim.variables import Variables

TOMO = np.array([83.8, 101.4, 109.4, 80.8, 115.8, 82.3, 88.4, 75.7, 106.2, 129.3, 144.7])
GAPS = [1, 2, 13, *range(49, 58), 100, 149, 150, 238, 239]


@cache
def _sea():
    return elnino.load().data.iloc[:, 1:].to_numpy().ravel()[-240:]


def sea(gaps=()):
    """1991-01 to 2010-12."""
    values = _sea().copy()
    values[list(gaps)] = np.nan
    return values


def series(values, variable="sst", start="1991-01", season=12):
    period = pd.Period(start, {4: "Y", 7: "M", 10: "D"}[len(start)])
    return Series("S", Variables()[variable], period, np.asarray(values, dtype=float), season)


def fit(values, model="arima", **options):
    return arima.fit(series(values, **options), parse_model(model))


def table(values, variable="sst", start="1991-01", station="S"):
    periods = series(values, start=start).periods().astype(str)
    return pd.DataFrame({"station": station, "variable": variable, "period": periods, "value": values})


def red_noise(length, phi, seed=0):
    return lfilter([1], [1, -phi], np.random.default_rng(seed).normal(size=length + 100))[100:]


def monsoon(length, seed=0):
    """Simulated rain from a January on, with its peak in January."""
    normal = 200 + 150 * np.cos(2 * np.pi * np.arange(length) / 12)
    return normal * np.random.default_rng(seed).gamma(40, 1 / 40, length)
