"""Small simulated monthly tables."""

import numpy as np
import pandas as pd

from musim.columns.observations import MONTHLY
from musim.quality.checks import flag_values
from musim.variables import Variables

MONSOON = np.array([380, 340, 260, 160, 100, 55, 30, 15, 35, 110, 210, 320])


def table(values, variable="temp_mean", station="A", start="2000-01", flag=""):
    periods = pd.period_range(start, periods=len(values), freq="M").astype(str)
    rows = {"station": station, "variable": variable, "period": periods, "value": np.asarray(values, dtype=float)}
    return MONTHLY.conform(pd.DataFrame(rows).assign(flag=flag, days=30, arrival=1))


def temperatures(years=10, mean=27.0, seed=1):
    months = np.arange(12 * years)
    noise = np.random.default_rng(seed).normal(0, 0.35, len(months))
    return np.round(mean + 0.7 * np.sin(months * np.pi / 6) + noise, 1)


def rain(years=10, seed=1):
    """Gamma totals, more skewed in the dry season, when many months have none."""
    usual = np.tile(MONSOON, years)
    shape = usual / 55
    return np.round(np.random.default_rng(seed).gamma(shape, usual / shape))


def catches(years=10, seed=1):
    return np.round(np.random.default_rng(seed).lognormal(0, 0.3, 12 * years) * np.tile(MONSOON + 100, years) * 200)


def flagged(*tables, variables=None):
    """Only the flagged rows, with nothing held, as {(variable, period): words}."""
    checked = flag_values(pd.concat(tables, ignore_index=True), variables or Variables(), keep_suspect=True)
    return {(row.variable, row.period): set(row.flag.split(";")) for row in checked.itertuples() if row.flag}


def changed(values, place, value):
    copy = np.array(values, dtype=float)
    copy[place] = value
    return copy
