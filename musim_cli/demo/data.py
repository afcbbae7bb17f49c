"""The demo's data: one real series of sea temperatures, and stations that are simulated and named so."""

import numpy as np
import pandas as pd

from musim.arrays import Floats

MONTHS = pd.period_range("1991-01", "2010-12", freq="M")
FAULTY_STATION, FAULT_START, FAULT_CATCH = "SIM-3", "2010-01", 0.4
STATIONS = pd.DataFrame(
    [
        ("SIM-1", "Simulated Sumatra", -3.0, 104.0, 20.0),
        ("SIM-2", "Simulated West Java", -6.8, 107.2, 450.0),
        ("SIM-3", "Simulated Central Java", -7.3, 110.2, 120.0),
        ("SIM-4", "Simulated Kalimantan", -2.3, 113.9, 25.0),
        ("SIM-5", "Simulated Sulawesi", -4.6, 119.8, 15.0),
        ("SIM-6", "Simulated Timor", -9.9, 124.0, 100.0),
        ("NINO12", "Niño 1+2, eastern Pacific (real)", np.nan, np.nan, np.nan),
    ],
    columns=["station", "name", "latitude", "longitude", "elevation"],
)
# Each station's mean monthly rain in mm, and how far the monsoon swings it.
_CLIMATES = {
    "SIM-1": (220, 0.45),
    "SIM-2": (240, 0.5),
    "SIM-3": (200, 0.6),
    "SIM-4": (230, 0.4),
    "SIM-5": (210, 0.8),
    "SIM-6": (130, 0.92),
}


def example_observations() -> pd.DataFrame:
    """station, variable, month and value. One simulated gauge catches only part of its rain in the last year."""
    sea = _sea_temperatures()
    warmth = sea - np.tile(sea.reshape(-1, 12).mean(axis=0), len(sea) // 12)
    random = np.random.default_rng(1)
    parts = [_rows("NINO12", "sst", sea)]
    for station, elevation in STATIONS.set_index("station")["elevation"][list(_CLIMATES)].items():
        reported = (random.random(len(MONTHS)) > 0.05) | (MONTHS.year == MONTHS[-1].year)
        parts.append(_rows(str(station), "rainfall", _rain(str(station), warmth, random))[reported])
        parts.append(_rows(str(station), "temp_mean", _temperature(elevation, warmth, random))[reported])
    return pd.concat(parts, ignore_index=True)


def _sea_temperatures() -> Floats:
    from statsmodels.datasets import elnino

    years = elnino.load().data.set_index("YEAR").loc[MONTHS[0].year : MONTHS[-1].year]
    return np.asarray(years, dtype=np.float64).ravel()


def _rain(station: str, warmth: Floats, random: np.random.Generator) -> Floats:
    """Wettest in January, and drier while the Pacific is warm."""
    mean, swing = _CLIMATES[station]
    expected = mean * (1 + swing * np.cos(np.arange(len(MONTHS)) * np.pi / 6)) * np.exp(-0.1 * warmth)
    broken = (station == FAULTY_STATION) & (MONTHS.astype(str) >= FAULT_START)
    return np.round(random.gamma(9, expected / 9) * np.where(broken, FAULT_CATCH, 1), 1)


def _temperature(elevation: float, warmth: Floats, random: np.random.Generator) -> Floats:
    season = 0.5 * np.cos((np.arange(len(MONTHS)) - 9) * np.pi / 6)
    return np.round(27.4 - 0.006 * elevation + season + 0.2 * warmth + random.normal(0, 0.25, len(MONTHS)), 1)


def _rows(station: str, variable: str, values: Floats) -> pd.DataFrame:
    return pd.DataFrame({"station": station, "variable": variable, "month": MONTHS.astype(str), "value": values})
