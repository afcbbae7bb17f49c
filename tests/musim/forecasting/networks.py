"""A simulated region whose stations share a monsoon, some weather, and a response to El Niño."""

import numpy as np
import pandas as pd

from tests.musim.forecasting.helpers import index_table, monsoon_mean, persistent, series, table

MONTHS = 240  # 2001 to 2020
NINO = persistent(MONTHS + 12, 0.9, seed=3)
INDICES = index_table(NINO)


def expected_rain(response=-0.2):
    return monsoon_mean(len(NINO)) * np.exp(response * NINO)


def region(count, seed=0, response=-0.2, prefix="S"):
    """Each station's rain, for a year longer than `MONTHS`."""
    random = np.random.default_rng(seed)
    shared = expected_rain(response) * random.gamma(20, 1 / 20, len(NINO))
    return {f"{prefix}{number}": shared * random.gamma(10, 1 / 10, len(NINO)) for number in range(count)}


def as_series(rain, months=MONTHS):
    return [series(values[:months], station=name) for name, values in rain.items()]


def as_table(rain, months=MONTHS):
    return pd.concat([table(values[:months], station=name) for name, values in rain.items()], ignore_index=True)


def places(names, longitude=107.0):
    return pd.DataFrame(
        {"station": list(names), "latitude": -7.0, "longitude": longitude + 0.1 * np.arange(len(names))}
    )
