"""The demo's simulated province: rain posts, a river and a port, whose weather follows the real El Niño record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Floats

SEED = 7
# Observations end at the origin. The weather goes on to December, since guidance forecasts it.
MONTHS = pd.period_range("1981-01", "2010-12", freq="M")
ORIGIN = "2010-08"
POSTS = [f"SIM-{number}" for number in range(1, 26)]
RIVER, PORT = "SIM-RIVER", "SIM-PORT"
LEAKING_POST, LEAK_START, LEAK_CATCH = "SIM-3", "2009-11", 0.4
MISTYPED_POST = "SIM-11"
GUIDANCE_FROM, GUIDANCE_LEADS = "1995-01", 4

_CALENDAR = np.arange(len(MONTHS)) % 12
_MONSOON = np.cos(_CALENDAR * np.pi / 6)  # 1 in January, -1 in July
# The change in log rain for each degree of Niño 3.4: strong from June to November, as in southern Indonesia.
_RESPONSE = np.array([0.03, 0.03, 0.05, 0.08, 0.15, 0.3, 0.38, 0.42, 0.42, 0.38, 0.22, 0.06])[_CALENDAR]
_REGIONAL_SPREAD = 0.26 - 0.11 * _MONSOON


@dataclass(frozen=True, eq=False)
class Province:
    """The tables that the demo puts in its inbox."""

    stations: pd.DataFrame
    observations: pd.DataFrame
    index: pd.DataFrame
    guidance: pd.DataFrame


def simulate_province() -> Province:
    """The same province every time. One gauge has begun to leak, and one post's last value has a zero too many."""
    random, nino = np.random.default_rng(SEED), _el_nino()
    stations = _stations(random)
    usual = _usual_rain(stations.iloc[: len(POSTS)])
    weather = -_RESPONSE * nino + _REGIONAL_SPREAD * random.normal(size=len(MONTHS))
    rain = usual * np.exp(weather) * random.gamma(16, 1 / 16, usual.shape)
    rows = [_gauge(post, own, random) for post, own in zip(POSTS, rain, strict=True)]
    observations = pd.concat([*rows, _river(rain.mean(axis=0), random), *_port(nino, random)], ignore_index=True)
    index = pd.DataFrame({"date": MONTHS.astype(str), "nino34 (simulated)": nino.round(2)})
    return Province(
        stations,
        observations[observations["month"] <= ORIGIN].reset_index(drop=True),
        index[index["date"] <= ORIGIN],
        _guidance(usual, weather, random),
    )


def _el_nino() -> Floats:
    """A stand-in for Niño 3.4: NOAA's Niño 1+2 anomalies from statsmodels, smoothed and scaled to its spread."""
    from statsmodels.datasets import elnino

    years = elnino.load().data.set_index("YEAR").loc[MONTHS[0].year : MONTHS[-1].year]
    anomalies = pd.Series((years - years.mean()).to_numpy(np.float64).ravel()).rolling(3, min_periods=1).mean()
    return np.asarray(0.85 * anomalies / anomalies.std())


def _stations(random: np.random.Generator) -> pd.DataFrame:
    """Five rows of five posts, on the map of central Java so that there is a coast to draw."""
    row, column = np.divmod(np.arange(len(POSTS)), 5)
    posts = pd.DataFrame(
        {
            "station": POSTS,
            "name": [f"Simulasi {number}" for number in range(1, len(POSTS) + 1)],
            "latitude": -7.02 - 0.15 * row + random.uniform(-0.04, 0.04, len(POSTS)),
            "longitude": 109.1 + 0.33 * column + random.uniform(-0.1, 0.1, len(POSTS)),
            "elevation": np.round(20 + 700 * np.sin(row * np.pi / 4) * random.uniform(0.5, 1, len(POSTS))),
            "district": np.array(["Barat", "Barat", "Tengah", "Timur", "Timur"])[column],
        }
    )
    others = pd.DataFrame(
        [(RIVER, "Sungai Simulasi", -7.5, 109.3, 30, "Barat"), (PORT, "Pelabuhan Simulasi", -7.72, 109.02, 0, "Barat")],
        columns=posts.columns,
    )
    stations = pd.concat([posts, others], ignore_index=True).round(3)
    return stations.assign(district="Simulasi " + stations["district"], province="Provinsi Simulasi")


def _usual_rain(posts: pd.DataFrame) -> Floats:
    """A row for each post. The hills are wetter, and the east has the harsher dry season."""
    level = 150 + 0.09 * posts["elevation"].to_numpy(np.float64)
    swing = 0.55 + 0.2 * (posts["longitude"].to_numpy(np.float64) - 109)
    return np.asarray(level[:, None] * (1 + swing[:, None] * _MONSOON))


def _gauge(post: str, rain: Floats, random: np.random.Generator) -> pd.DataFrame:
    """What a post reports of its rain: with gaps, and with the demo's two faults."""
    months = MONTHS.astype(str)
    caught = np.round(rain * np.where((post == LEAKING_POST) & (months >= LEAK_START), LEAK_CATCH, 1))
    typed = caught * np.where((post == MISTYPED_POST) & (months == ORIGIN), 10, 1)
    return _rows(post, "rainfall", typed)[(random.random(len(MONTHS)) > 0.04) | (months >= LEAK_START)]


def _river(rain: Floats, random: np.random.Generator) -> pd.DataFrame:
    stored = pd.Series(rain).ewm(alpha=0.6).mean().to_numpy()
    return _rows(RIVER, "discharge", np.round(0.3 * stored * random.lognormal(0, 0.12, len(MONTHS)), 1))


def _port(nino: Floats, random: np.random.Generator) -> list[pd.DataFrame]:
    """The south-east monsoon and El Niño bring up cold water, and fish with it."""
    cold = -0.9 * np.roll(_MONSOON, 1) + 0.35 * nino + random.normal(0, 0.2, len(MONTHS))
    landings = 60_000 * np.exp(0.45 * cold + random.normal(0, 0.2, len(MONTHS)))
    return [_rows(PORT, "sst", np.round(28 - cold, 1)), _rows(PORT, "fish_landings", np.round(landings))]


def _guidance(usual: Floats, weather: Floats, random: np.random.Generator) -> pd.DataFrame:
    """An imagined dynamical model: 30% too wet, and seeing less of the coming weather at each lead."""
    origins = np.flatnonzero((MONTHS.astype(str) >= GUIDANCE_FROM) & (MONTHS.astype(str) <= ORIGIN))
    parts = []
    for lead in range(1, GUIDANCE_LEADS + 1):
        targets = origins + lead
        seen = 0.6 * (weather[targets] + random.normal(0, 0.3 + 0.06 * lead, len(targets)))
        when = {"origin": MONTHS[origins].astype(str), "period": MONTHS[targets].astype(str)}
        parts += [
            pd.DataFrame({"station": post, "variable": "rainfall", **when, "value": np.round(values)})
            for post, values in zip(POSTS, 1.3 * usual[:, targets] * np.exp(seen), strict=True)
        ]
    return pd.concat(parts, ignore_index=True)


def _rows(station: str, variable: str, values: Floats) -> pd.DataFrame:
    return pd.DataFrame({"station": station, "variable": variable, "month": MONTHS.astype(str), "value": values})
