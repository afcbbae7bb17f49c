"""Simulated series and indices."""

import numpy as np
import pandas as pd

from musim.series import Series
from musim.variables import Variables

LIMITS = ["lo95", "lo80", "hi80", "hi95"]


def periods(count, start="2001-01"):
    return pd.period_range(start, periods=count, freq={4: "Y", 7: "M", 10: "D"}[len(start)])


def table(values, variable="rainfall", start="2001-01", station="A"):
    texts = periods(len(values), start).astype(str)
    return pd.DataFrame({"station": station, "variable": variable, "period": texts, "value": values})


def series(values, variable="rainfall", start="2001-01", station="A"):
    return Series(station, Variables()[variable], pd.Period(start, "M"), np.asarray(values, dtype=float))


def monsoon_mean(count):
    """From January, the wettest month."""
    return 200 + 150 * np.cos(np.arange(count) * np.pi / 6)


def monsoon(count, seed=0, shape=8):
    return np.random.default_rng(seed).gamma(shape, monsoon_mean(count) / shape)


def persistent(count, r, seed=0):
    """An autoregression with a standard deviation of 1."""
    values = np.random.default_rng(seed).normal(size=count)
    for t in range(1, count):
        values[t] = r * values[t - 1] + np.sqrt(1 - r**2) * values[t]
    return values


def index_table(values, start="2001-01", index="nino34"):
    return pd.DataFrame({"index": index, "period": periods(len(values), start).astype(str), "value": values})


def assert_sane(rows, lowest=0.0):
    assert len(rows)
    assert np.isfinite(rows[["mean", *LIMITS]].to_numpy()).all()
    assert (np.diff(rows[LIMITS].to_numpy(), axis=1) >= 0).all()
    assert rows[["mean", *LIMITS]].to_numpy().min() >= lowest
