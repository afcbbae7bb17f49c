"""False alerts and found faults on simulated networks, counted in the messages that a channel would be sent.

    python benchmarks/drift.py                 every scenario, with a quick stand-in forecaster
    python benchmarks/drift.py --refit         a smaller run with the forecasts that `musim run` publishes

Each network is run month by month for four years as it is, when every alert of a fault is false. It is then run for
a year from each of four starts, with a fault planted in a fifth of its gauges and a fifth of its thermometers.
"""

import argparse
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
from drift_faults import Network, planted, report_found, report_unprompted, simple_track_record, unprompted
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
    shared: tuple[float, float] = (0.3, 0.5)  # the part of rain and of temperature that stations side by side share
    span: float = 1.0  # of a region of 660 by 1,650 km


SCENARIOS = (
    Scenario("20 years"),
    Scenario("20 years, close stations", shared=(0.85, 0.85), span=0.05),
    Scenario("5 years", years=5),
    Scenario("20 years, no neighbours, warming 0.3 °C a decade", warming=0.3, apart=True),
)


def simulate(scenario: Scenario, count: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Observations and stations: a monsoon, weather that fades with distance, persistence, skewed rain and gaps.

    Temperature has a standard deviation of 0.4 °C and a lag-one correlation of 0.5. Rain is gamma distributed with
    a lag-one correlation of 0.2; it varies by 40% of its mean in the wettest month and by 75% in the driest.
    """
    periods = months_between(add_months(ORIGINS[0], -12 * scenario.years), ORIGINS[-1])
    place = (-9, 105) + scenario.span * rng.uniform(0, (6, 15), (count, 2))
    if scenario.apart:
        place = np.c_[np.arange(count) // 24 * 10 - 40, np.arange(count) % 24 * 15 - 170]
    month = np.arange(len(periods))
    wet = (1 + np.cos(2 * np.pi * (month - rng.uniform(-1, 2, (count, 1))) / 12)) / 2
    mean = rng.uniform(40, 120, (count, 1)) + rng.uniform(150, 350, (count, 1)) * wet
    shape = (0.75 - 0.35 * wet) ** -2
    warming = scenario.warming * month / 120
    values = {
        "rainfall": (
            gammaincinv(shape, ndtr(_weather(place, len(month), 0.2, scenario.shared[0], rng))) * mean / shape
        ).round(),
        "temp_mean": 27.5 - wet + 0.4 * _weather(place, len(month), 0.5, scenario.shared[1], rng) + warming,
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


def measure(scenario: Scenario, networks: int, count: int, forecaster, seed: int) -> None:
    false, series_months, outcomes = [], 0, []
    for number in range(networks):
        rng = np.random.default_rng([seed, number])
        values, stations = simulate(scenario, count, rng)
        network = Network(values, stations, forecaster(values, SCORED_FROM))
        memories, entries, months = unprompted(network, [add_months(ORIGINS[0], -1), *ORIGINS])
        false.append(entries)
        series_months += months
        outcomes += [planted(network, memories, start, rng) for start in FAULT_STARTS]
    report_unprompted(pd.concat(false), series_months)
    report_found(pd.concat(outcomes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--refit", action="store_true", help="use Musim's own forecasts, on the first scenario")
    parser.add_argument("--networks", type=int, help="networks per scenario", default=1)
    parser.add_argument("--stations", type=int, help="stations per network (default: 200, or 20 with --refit)")
    parser.add_argument("--scenario", type=int, action="append", help="only this one, counted from 0")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    forecaster = refitted_track_record if options.refit else simple_track_record
    networks = options.networks
    stations = options.stations or (20 if options.refit else 200)
    for number in options.scenario or range(1 if options.refit else len(SCENARIOS)):
        print(f"{SCENARIOS[number].name} (simulated)")
        measure(SCENARIOS[number], networks, stations, forecaster, options.seed)
    print(f"CPU time: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
