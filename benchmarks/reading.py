"""Time and peak memory of `musim read` on simulated daily rows, or on a logger's readings.

python benchmarks/reading.py [--rows 100000 1000000] [--layout tidy data-online aws]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

DAYS = pd.date_range("1995-01-01", periods=10_000)
# The child reports on itself, so that making the file counts for nothing. Windows has no `resource`.
CHILD = """
import sys, time
from musim_cli.main import main
try:
    main()
finally:
    try:
        import resource
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    except ImportError:
        peak = float("nan")
    print(time.process_time(), peak)
"""


def station_rows(layout: str, station: int, random: np.random.Generator) -> pd.DataFrame:
    def noise(mean: float, spread: float) -> np.ndarray:
        return np.abs(random.normal(mean, spread, len(DAYS))).round(1)

    rain = (random.gamma(0.4, 20, len(DAYS)) * (random.random(len(DAYS)) < 0.5)).round(1)
    if layout == "tidy":
        return pd.DataFrame({"station": f"{station:05d}", "variable": "rainfall", "date": DAYS, "value": rain})
    rain[random.random(len(DAYS)) < 0.05] = np.nan
    weather = {"Tn": noise(23, 1), "Tx": noise(32, 1), "Tavg": noise(27, 1), "RH_avg": noise(75, 4), "RR": rain}
    weather |= {"ss": noise(5, 2), "ff_x": noise(5, 1), "ddd_x": 270, "ff_avg": noise(2, 1), "ddd_car": "W"}
    return pd.DataFrame({"Tanggal": DAYS.strftime("%d-%m-%Y"), **weather, "station_id": f"{station:05d}"})


def aws_rows(rows: int, random: np.random.Generator) -> pd.DataFrame:
    """A BMKG AWS download of one station: a reading every ten minutes, and rain as a running count."""
    times = pd.date_range("2000-01-01", periods=rows, freq="10min")
    rain = pd.Series(0.5 * random.poisson(3, rows) * (random.random(rows) < 0.02)).groupby(times.date).cumsum()
    heat = (27 - 4 * np.cos(2 * np.pi * (times.hour + 4) / 24) + random.normal(0, 0.5, rows)).to_numpy().round(1)
    columns = {"id_record": "STA1 " + times.astype(str), "ID Station": "STA1", "Date Time": times, "RR": rain}
    columns |= {"TT AIR MAX": (heat + 0.2).round(1), "TT AIR AVG": heat, "TT AIR MIN": (heat - 0.2).round(1)}
    others = {"WS AVG": 2, "WS MAX": 4, "WD AVG": 180, "RH_AVG": 80, "PP AIR": 1010, "SR AVG": 300}
    columns |= {name: np.abs(random.normal(mean, 2, rows)).round(1) for name, mean in others.items()}
    return pd.DataFrame(columns | {f"SENSOR {number}": "" for number in range(40)})


def measure(layout: str, rows: int, folder: Path) -> None:
    source, out, random = folder / "daily.csv", folder / "monthly.parquet", np.random.default_rng(1)
    with source.open("w", encoding="utf-8", newline="") as file:
        if layout == "aws":
            aws_rows(rows, random).to_csv(file, sep="\t", index=False)
        for station in range(0 if layout == "aws" else rows // len(DAYS)):
            station_rows(layout, station, random).to_csv(file, header=not station, index=False)
    started = time.perf_counter()
    command = [sys.executable, "-c", CHILD, "read", str(source), "--out", str(out)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    wall, (cpu, peak) = time.perf_counter() - started, map(float, done.stdout.split())
    size, months = source.stat().st_size / 1e6, len(pd.read_parquet(out))
    print(f"{layout:<12}{rows:>11,}{size:>9.0f}{months:>11,}{wall:>8.1f}{cpu:>8.1f}{peak / 1e6:>9.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--layout", nargs="+", choices=["tidy", "data-online", "aws"], default=["tidy", "data-online"])
    arguments = parser.parse_args()
    print(f"{'layout':<12}{'rows':>11}{'file MB':>9}{'months':>11}{'wall s':>8}{'CPU s':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for layout in arguments.layout:
            for rows in arguments.rows:
                measure(layout, rows, Path(folder))


if __name__ == "__main__":
    main()
