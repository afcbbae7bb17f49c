"""Small series for the tests: two real ones, and simulated ones."""

from functools import cache

import numpy as np
import pandas as pd

from musim.models.registry import fit_model
from musim.models.spec import parse_model
from musim.series import Series
from musim.variables import Variables

# The Tomo river's published annual mean discharge, 1999-2009, in m³/s.
TOMO = [83.8, 101.4, 109.4, 80.8, 115.8, 82.3, 88.4, 75.7, 106.2, 129.3, 144.7]
BASELINES = ["climatology", "naive", "seasonal-naive"]
SMOOTHERS = ["ses", "brown", "holt", "hw-add", "hw-mul"]


def monthly(values, variable="rainfall", start="2010-01", season=12):
    return Series("A", Variables()[variable], pd.Period(start, "M"), np.array(values, dtype=float), season)


def tomo():
    return Series("Tomo", Variables()["discharge"], pd.Period("1999", "Y"), np.array(TOMO), 1)


@cache
def elnino():
    """Sea temperatures from 1991-01 to 2010-12 (NOAA, public domain)."""
    from statsmodels.datasets import elnino

    return monthly(elnino.load_pandas().data.set_index("YEAR").loc[1991:2010].to_numpy().ravel(), "sst", "1991-01")


def monsoon(months, seed=0, noise=0.2):
    """Simulated rain from a January, wettest in January."""
    usual = 200 + 150 * np.cos(np.arange(months) * np.pi / 6)
    return usual * np.random.default_rng(seed).lognormal(0, noise, months)


def fit(series, text):
    return fit_model(series, parse_model(text))


def as_table(series):
    columns = {"period": series.periods().astype(str), "value": series.values}
    return pd.DataFrame({"station": series.station, "variable": series.variable.name, **columns})
