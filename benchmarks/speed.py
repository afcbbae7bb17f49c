"""CPU time of the whole default refit against statsforecast's AutoARIMA plus AutoETS, on the same 30-year series.

    python benchmarks/speed.py [FILE...] [--series 6]

With no file it uses 30-year stretches of the Pacific sea temperatures that come with statsmodels. It also times a warm
`musim forecast` of one series. Exits with 1 if Musim needs more than 1/200 of the peer's CPU.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from peer import HOME, HORIZON, peer_forecasts
from skill import LONGEST, sea_temperatures
from threadpoolctl import threadpool_limits

import musim
from musim.forecasting import Job, refit, warm_up
from musim.series import Series
from musim.splitting import split_series

TARGET = 200


def stretches(table: pd.DataFrame, count: int) -> list[Series]:
    """An even sample of every 30-year stretch that the table holds."""
    every = [
        replace(series, start=series.start + first, values=series.values[first : first + LONGEST])
        for series in split_series(table)
        for first in range(0, len(series.values) - LONGEST + 1, 12)
    ]
    if not every:
        sys.exit("No series has 30 years.")
    return [every[position] for position in np.linspace(0, len(every) - 1, count, dtype=int)]


def simulated_indices(every: list[Series]) -> pd.DataFrame:
    """Only their cost matters here."""
    months = pd.period_range("1870-01", max(series.origin for series in every)).astype(str)
    values = np.random.default_rng(0).normal(0, 0.5, len(months))
    return pd.concat(pd.DataFrame({"index": name, "period": months, "value": values}) for name in ("nino34", "dmi"))


def refit_seconds(every: list[Series]) -> float:
    indices = simulated_indices(every)
    warm_up()
    started = time.process_time()
    refit([Job(series) for series in every], indices, HORIZON)
    return (time.process_time() - started) / len(every)


def command_seconds(series: Series) -> float:
    rows = {"station": "A", "variable": series.variable.name, "period": series.periods(), "value": series.values}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        pd.DataFrame(rows).to_csv(path, index=False)
        started = time.perf_counter()
        subprocess.run([Path(sys.executable).with_name("musim"), "forecast", path], check=True, capture_output=True)
        return time.perf_counter() - started


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--series", type=int, default=6)
    parser.add_argument("--peers", type=Path, default=HOME, help="the peer's environment")
    options = parser.parse_args()
    every = stretches(musim.read(options.files) if options.files else sea_temperatures(), options.series)
    ours, results = refit_seconds(every), peer_forecasts([series.values for series in every], options.peers)
    theirs = np.mean([sum(model["cpu"] for model in models.values()) for models in results])
    print(f"Musim, every model and table: {1000 * ours:.0f} ms of CPU per series")
    print(f"AutoARIMA plus AutoETS: {1000 * theirs:.0f} ms, {theirs / ours:.0f} times as much (target: {TARGET})")
    print(f"musim forecast of one series: {command_seconds(every[0]):.1f} s on the clock")
    return bool(theirs / ours < TARGET)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
