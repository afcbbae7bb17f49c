"""False alerts and found faults on simulated networks.

    python benchmarks/drift.py                 every scenario, with a quick stand-in forecaster
    python benchmarks/drift.py --refit         a smaller run with the forecasts that `musim run` publishes

Each network is backfilled over four years as it is, when every drift alert is false. It is then backfilled over a year
from each of four starts, with a fault planted in a fifth of its gauges and a fifth of its thermometers.
"""

import argparse
import time
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from drift_faults import DRIFT_KINDS, backfill, found, plant_and_watch, simple_track_record
from scipy.special import gammaincinv, ndtr

from musim.columns.base import SERIES_KEY
from musim.columns.observations import CHECKED, INDICES, STATIONS
from musim.periods import add_months, months_between
from musim.series import Series
from musim.variables import Variables
from musim.verification.scores import score

ORIGINS = months_between("2021-01", "2024-12")
SCORED_FROM = "2019-01"
FAULT_STARTS = ("2021-01", "2021-10", "2022-07", "2023-04")


@dataclass(frozen=True)
class Scenario:
    name: str
    years: int = 20
    warming: float = 0.0  # °C a decade
    apart: bool = False  # too far apart to be neighbours


SCENARIOS = (
    Scenario("20 years"),
    Scenario("20 years, no neighbours", apart=True),
    Scenario("5 years", years=5),
    Scenario("20 years, no neighbours, warming 0.3 °C a decade", warming=0.3, apart=True),
)


def simulate(scenario: Scenario, count: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Observations and stations: a monsoon, weather that fades with distance, persistence, skewed rain and gaps.

    Temperature has a standard deviation of 0.4 °C and a lag-one correlation of 0.5. Rain is gamma distributed with
    a lag-one correlation of 0.2; it varies by 40% of its mean in the wettest month and by 75% in the driest.
    """
    periods = months_between(add_months(ORIGINS[0], -12 * scenario.years), ORIGINS[-1])
    place = rng.uniform((-9, 105), (-3, 120), (count, 2))
    if scenario.apart:
        place = np.c_[np.arange(count) // 24 * 10 - 40, np.arange(count) % 24 * 15 - 170]
    month = np.arange(len(periods))
    wet = (1 + np.cos(2 * np.pi * (month - rng.uniform(-1, 2, (count, 1))) / 12)) / 2
    mean = rng.uniform(40, 120, (count, 1)) + rng.uniform(150, 350, (count, 1)) * wet
    shape = (0.75 - 0.35 * wet) ** -2
    values = {
        "rainfall": (gammaincinv(shape, ndtr(_weather(place, len(month), 0.2, 0.3, rng))) * mean / shape).round(),
        "temp_mean": 27.5 - wet + 0.4 * _weather(place, len(month), 0.5, 0.5, rng) + scenario.warming * month / 120,
    }
    ids = pd.Index([f"{number:03d}" for number in range(count)], name="station")
    tables = {
        name: pd.DataFrame(np.where(_gaps(grid.shape, rng), np.nan, grid.round(1)), ids, periods)
        for name, grid in values.items()
    }
    rows = (
        pd.concat(tables, names=["variable"]).rename_axis(columns="period").stack().dropna().reset_index(name="value")
    )
    stations = pd.DataFrame({"station": ids, "latitude": place[:, 0], "longitude": place[:, 1]})
    return CHECKED.conform(rows.assign(days=30, arrival=1, usable=True)), STATIONS.conform(stations)


def _weather(place: np.ndarray, months: int, persistence: float, shared: float, rng: np.random.Generator) -> np.ndarray:
    """Normal scores of which stations side by side share that part, and stations 1,000 km apart 37% as much."""
    distance = 111 * np.linalg.norm(place[:, None] - place, axis=2)
    correlation = shared * np.exp(-distance / 1000) + (1 - shared) * np.eye(len(place))
    scores = np.linalg.cholesky(correlation) @ rng.standard_normal((len(place), months))
    for month in range(1, months):
        scores[:, month] = persistence * scores[:, month - 1] + np.sqrt(1 - persistence**2) * scores[:, month]
    return scores


def _gaps(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """A tenth of the months: single ones, and outages of four."""
    outages = rng.random(shape) < 0.01
    return (rng.random(shape) < 0.06) | np.any([np.roll(outages, shift, axis=1) for shift in range(4)], axis=0)


def refitted_track_record(observations: pd.DataFrame, first: str) -> pd.DataFrame:
    """Lead-1 scores of the published forecasts, with every model fitted anew at each origin."""
    from musim.forecasting import Job, refit

    wide = observations.pivot(index=SERIES_KEY, columns="period", values="value")
    wide = wide.reindex(columns=months_between(wide.columns[0], wide.columns[-1]))
    start = pd.Period(wide.columns[0], "M")
    series = [Series(station, Variables()[name], start, row.to_numpy()) for (station, name), row in wide.iterrows()]
    parts = []
    for length in range(wide.columns.get_loc(first), len(wide.columns)):
        forecasts = refit([Job(each.head(length), "auto") for each in series], INDICES.empty(), 1).forecasts
        parts.append(forecasts[forecasts["published"]])
    return score(pd.concat(parts).assign(kind="hindcast"), observations)


def _with_faults(record: pd.DataFrame, forecaster, broken: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """The track record with the faulty series forecast anew, so that the forecaster adapts to the fault."""
    start = faults["start"].iloc[0]
    anew = forecaster(broken.merge(faults[SERIES_KEY]), start)
    return pd.concat([record, anew]).drop_duplicates([*SERIES_KEY, "period"], keep="last")


def measure(scenario: Scenario, networks: int, count: int, forecaster, seed: int) -> dict[str, str]:
    false, series_months, outcomes = [], 0, []
    for network in range(networks):
        rng = np.random.default_rng([seed, network])
        observations, stations = simulate(scenario, count, rng)
        record = forecaster(observations, SCORED_FROM)
        alerts = backfill(observations, stations, record, ORIGINS)
        false += list(alerts.loc[alerts["kind"].isin(DRIFT_KINDS), "kind"])
        series_months += (observations["period"] >= ORIGINS[0]).sum()
        rescore = partial(_with_faults, record, forecaster)
        outcomes += [plant_and_watch(observations, stations, alerts, start, rng, rescore) for start in FAULT_STARTS]
    by_variable = dict(list(pd.concat(outcomes).groupby("variable")))
    counts = " + ".join(f"{false.count(kind)} {kind}" for kind in DRIFT_KINDS) + f" in {series_months:,}"
    return {
        "false alerts per 1,000 series-months": f"{1000 * len(false) / series_months:.2f} ({counts})",
        "1 °C steps found in 12 months": found(by_variable["temp_mean"]),
        "40% gauges found in 12 months": found(by_variable["rainfall"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--refit", action="store_true", help="use Musim's own forecasts, on the first scenario")
    parser.add_argument("--networks", type=int, help="networks per scenario (default: 2, or 1 with --refit)")
    parser.add_argument("--stations", type=int, help="stations per network (default: 200, or 20 with --refit)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    forecaster = refitted_track_record if options.refit else simple_track_record
    networks = options.networks or (1 if options.refit else 2)
    stations = options.stations or (20 if options.refit else 200)
    for scenario in SCENARIOS[:1] if options.refit else SCENARIOS:
        print(f"{scenario.name} (simulated)")
        for name, result in measure(scenario, networks, stations, forecaster, options.seed).items():
            print(f"  {name}: {result}", flush=True)
    print(f"CPU time: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
