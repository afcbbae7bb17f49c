"""Time whole runs of the `musim` command, temporary Prefect server included. Needs Linux.

python benchmarks/runs.py network FOLDER   a first run, a monthly run and a run with nothing new
python benchmarks/runs.py backfill FOLDER [MONTHS]  hindcasts from 12 origins, and what they add to the store
python benchmarks/runs.py scale [N ...]    a first and a monthly run of N simulated series of 30 years
python benchmarks/runs.py years N [ORIGINS]  a monthly run of N such series, after 37 origins have been scored
python benchmarks/runs.py ageing [N]       the 12th and the 120th monthly run of N simulated series

FOLDER holds observations.csv (station, variable, month, value) and stations.csv.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

MUSIM = Path(sys.executable).with_name("musim")


def timed(label, project, *arguments):
    """Wall time, and the peak memory of the largest process."""
    started = time.perf_counter()
    process = subprocess.Popen([MUSIM, *arguments], cwd=project, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        raise SystemExit(f"{label} ended with status {os.waitstatus_to_exitcode(status)} in {project}")
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{label}: {seconds:.1f} s, {cpu:.0f} s of CPU, {usage.ru_maxrss / 2**20:.2f} GB", flush=True)
    return seconds


def deliver(project, name, rows):
    """As if the file had come on the tenth of the following month."""
    (project / "inbox").mkdir(parents=True, exist_ok=True)
    (project / "musim.toml").write_text(f"as_of = {pd.Period(rows['month'].max()) + 1}-10\n", encoding="utf-8")
    path = project / "inbox" / f"{name}.parquet"
    rows.to_parquet(path, index=False)
    os.utime(path, (time.time() - 60,) * 2)


def simulated(series, months):
    """Rain and temperature of simulated stations, with a tenth of the months missing."""
    random, count = np.random.default_rng(0), series // 2
    periods = pd.period_range(end="2024-12", periods=months, freq="M")
    season = np.cos((periods.month.to_numpy() - np.arange(count)[:, None] % 10 * 0.3) * np.pi / 6)
    regional = np.convolve(random.normal(0, 0.4, months + 5), np.ones(6), "valid")
    values = {
        "rainfall": random.gamma(5, (200 + 130 * season) * np.exp(-0.15 * regional) / 5),
        "temp_mean": random.normal(27 + 0.6 * season + 0.25 * regional, 0.3),
    }
    ids = pd.Series(range(count)).map("S{:05d}".format)
    grid = pd.MultiIndex.from_product([ids, periods.astype(str)], names=["station", "month"]).to_frame(index=False)
    rows = pd.concat(grid.assign(variable=name, value=table.round(1).ravel()) for name, table in values.items())
    places = {"latitude": random.uniform(-10, 5, count), "longitude": random.uniform(95, 141, count)}
    return rows[random.random(len(rows)) > 0.1], pd.DataFrame({"station": ids, "name": "Simulated " + ids, **places})


def first_and_monthly(label, project, rows, stations):
    last = rows["month"].max()
    deliver(project, "history", rows[rows["month"] < last])
    stations.to_csv(project / "inbox/stations.csv", index=False)
    timed(f"{label}, first run", project, "run")
    deliver(project, last, rows[rows["month"] == last])
    seconds = monthly_run(label, project)
    timed(f"{label}, nothing new", project, "run")
    return seconds


def monthly_run(label, project):
    before = megabytes(project / "store")
    seconds = timed(f"{label}, monthly run", project, "run")
    print(f"  the store grew by {megabytes(project / 'store') - before:.1f} MB", end="")
    print(f"; the feed has {megabytes(project / 'feeds/latest'):.1f} MB")
    return seconds


def megabytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def real(folder):
    return (pd.read_csv(Path(folder, name), dtype={"station": str}) for name in ("observations.csv", "stations.csv"))


def network(work, folder):
    first_and_monthly("network", work / "network", *real(folder))


def backfill(work, folder, months=12):
    (rows, stations), project = real(folder), work / "backfill"
    deliver(project, "history", rows)
    stations.to_csv(project / "inbox/stations.csv", index=False)
    last = pd.Period(rows["month"].max()) - 1
    first = last - (int(months) - 1)
    timed(f"backfill of {months} origins", project, "backfill", "--from", str(first), "--to", str(last))
    print(f"  the store has {megabytes(project / 'store'):.1f} MB", end="")
    print(f"; the feed has {megabytes(project / 'feeds/latest'):.1f} MB")


def scale(work, *sizes):
    sizes = [int(size) for size in sizes] or [1000, 10_000]
    seconds = [first_and_monthly(f"{n:,} series", work / str(n), *simulated(n, 360)) for n in sizes]
    print(f"{sizes[-1] / sizes[0]:g} times the series take {seconds[-1] / seconds[0]:.1f} times as long")


def years(work, series, origins=37):
    project = work / f"years-{series}"
    # In another process, since a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(prepare_years, project, int(series), int(origins)).result()
    monthly_run(f"{int(series):,} series, {origins} origins", project)


def prepare_years(project, series, origins):
    from years import age

    rows, stations = simulated(series, 360)
    last = rows["month"].max()
    deliver(project, "history", rows[rows["month"] < last])
    stations.to_csv(project / "inbox/stations.csv", index=False)
    age(project, origins)
    deliver(project, last, rows[rows["month"] == last])


def ageing(work, series=60):
    rows, _ = simulated(int(series), 360)
    months = sorted(rows["month"].unique())[-120:]
    if not (work / "before-120").exists():
        grow(work, rows, months)
    seconds = {12: [], 120: []}
    for _ in range(3):
        for number, times in seconds.items():
            shutil.rmtree(work / "trial", ignore_errors=True)
            times.append(timed(f"run {number}", shutil.copytree(work / f"before-{number}", work / "trial"), "run"))
    print(f"the 120th run takes {statistics.median(seconds[120]) / statistics.median(seconds[12]):.2f} times the 12th")


def grow(work, rows, months):
    """119 real monthly runs on one Prefect server, keeping the project as it was before the 12th and the 120th."""
    from flows.runtime.session import prefect_session

    project = work / "ageing"
    deliver(project, "history", rows[rows["month"] < months[0]])
    with prefect_session(project):
        from flows.monthly import monthly

        for number, month in enumerate(months, start=1):
            deliver(project, month, rows[rows["month"] == month])
            if number in (12, 120):
                shutil.copytree(project, work / f"before-{number}", ignore=shutil.ignore_patterns("????-??"))
            if number < 120:
                monthly(str(project))


if __name__ == "__main__":
    benchmarks = {function.__name__: function for function in (network, backfill, scale, years, ageing)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--keep", type=Path, help="work in this folder, and leave the projects there")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks[chosen.benchmark]((chosen.keep or Path(scratch)).resolve(), *chosen.arguments)
