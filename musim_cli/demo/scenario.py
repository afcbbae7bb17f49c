"""What happens in the demo: an office backfills its history, and then a month's file arrives."""

from pathlib import Path

import pandas as pd

from flows.backfill import backfill
from flows.monthly import monthly
from musim.disk import write_whole
from musim.translations.text import Text
from musim_cli.common import console
from musim_cli.demo import data
from tasks.context.progress_bar import progress_bar
from tasks.context.summary import Summary

# The bulletin judges an outlook by its record at that time of year, so only those origins are backfilled.
BACKFILL = ("2000-01", "2010-07")
BACKFILLED_MONTHS = [8]


def run_demo(folder: Path) -> Summary:
    """Fill the project's inbox and run it, under one progress bar."""
    console.inform(
        Text("demo.introduction", leaking=data.LEAKING_POST, since=data.LEAK_START, mistyped=data.MISTYPED_POST)
    )
    province = data.simulate_province()
    is_new = province.observations["month"] == data.ORIGIN
    _deliver(folder, "stations.csv", province.stations)
    _deliver(folder, "indices/nino34-simulated.csv", province.index)
    _deliver(folder, "guidance/simulated/forecasts.csv", province.guidance)
    _deliver(folder, "history.csv", province.observations[~is_new])
    with progress_bar(Text("demo.running"), 2) as advance:
        backfill(*BACKFILL, str(folder), BACKFILLED_MONTHS)
        advance(1)
        _deliver(folder, f"{data.ORIGIN}.csv", province.observations[is_new])
        summary = monthly(str(folder))
        advance(1)
    return summary


def _deliver(folder: Path, name: str, rows: pd.DataFrame) -> None:
    write_whole(folder / "inbox" / name, rows.to_csv(index=False, lineterminator="\n").encode())
