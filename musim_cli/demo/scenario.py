"""The demo: a project that gets its history, a backfill, and then three monthly files one after another."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from flows.backfill import backfill
from flows.monthly import monthly
from musim.disk import write_whole
from musim_cli.demo.data import FAULT_START, FAULTY_STATION, STATIONS, example_observations
from tasks.context.summary import Summary

BACKFILLED = ("2008-10", "2010-09")
ISSUED = ("2010-10", "2010-11", "2010-12")


def run_demo(folder: Path, tell: Callable[[str], None]) -> Summary:
    observations = example_observations()
    tell(f"The stations SIM-* are simulated; from {FAULT_START} the gauge of {FAULTY_STATION} misses most of its rain.")
    _deliver(folder, "stations.csv", STATIONS)
    _deliver(folder, "history.csv", observations[observations["month"] <= BACKFILLED[1]])
    tell(f"Backfilling {BACKFILLED[0]} to {BACKFILLED[1]}. A new installation first compiles its models, once.")
    backfill(*BACKFILLED, str(folder))
    for month in ISSUED:
        tell(f"The file for {month} arrives.")
        _deliver(folder, f"{month}.csv", observations[observations["month"] == month])
        summary = monthly(str(folder))
    return summary


def _deliver(folder: Path, name: str, rows: pd.DataFrame) -> None:
    write_whole(folder / "inbox" / name, rows.to_csv(index=False, lineterminator="\n").encode())
