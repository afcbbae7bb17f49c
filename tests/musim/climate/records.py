"""Simulated records as checked monthly values."""

import numpy as np
import pandas as pd

from musim.columns.observations import CHECKED
from musim.periods import add_months


def checked(values, first="1981-01", station="A", variable="rainfall", held=()):
    periods = [add_months(first, month) for month in range(len(values))]
    rows = pd.DataFrame({"station": station, "variable": variable, "period": periods, "value": values}).dropna()
    is_held = rows["period"].isin(held)
    return CHECKED.conform(rows.assign(flag=np.where(is_held, "outlier;held", ""), usable=~is_held, days=30, arrival=1))


def monsoon(years, seed=0):
    """Rain with a dry season in which three months on end are sometimes rainless."""
    random, season = np.random.default_rng(seed), np.cos(np.arange(12 * years) * np.pi / 6)
    return random.gamma(3, (170 + 150 * season) / 3).round(1) * (random.random(len(season)) > -0.7 * season)
