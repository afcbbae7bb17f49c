"""The alert rate of a real network, and the share of faults found when they are planted in its data.

    musim backfill --project PROJECT --from 2016-07 --to 2021-06
    python benchmarks/drift_network.py PROJECT [--list]

The monitors are backfilled over the project's stored observations and track record. Nothing is refitted or written.
Planted faults are left to level_shift alone, because the stored forecasts would not have adapted to them.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from drift_faults import DRIFT_KINDS, WITHIN, backfill, found, plant_and_watch

from musim.columns.scores import SCORES
from musim.periods import months_between
from musim.quality.checks import flag_values
from musim.variables import Variables
from storage import queries
from storage.store import Store
from tasks.context.project import Project


def report_rate(alerts: pd.DataFrame, series_months: int) -> None:
    counts = alerts.assign(alerts=1, notifications=alerts["leads"]).groupby("kind")[["alerts", "notifications"]].sum()
    counts.loc["both drift kinds"] = counts.reindex(DRIFT_KINDS).sum().astype(int)
    print(f"{series_months:,} observed series-months")
    print(counts.join((1000 * counts / series_months).round(1).add_suffix(" per 1,000")).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path, help="a backfilled project with rainfall and temperatures")
    parser.add_argument("--list", action="store_true", help="also print each drift alert")
    options = parser.parse_args()
    store = Store(Project.at(options.project).store)
    observations, record = flag_values(queries.monthly(store), Variables()), queries.track_record(store)
    stations = queries.stations(store, set(observations["station"]))
    origins = months_between(record["origin"].min(), record["origin"].max())

    alerts = backfill(observations, stations, record, origins)
    print(f"Origins {origins[0]} to {origins[-1]}")
    report_rate(alerts, int((observations["usable"] & observations["period"].isin(origins)).sum()))
    for alert in alerts[alerts["kind"].isin(DRIFT_KINDS)].itertuples() if options.list else ():
        print(alert.opened, alert.resolved or "open   ", "notified" if alert.leads else "related ", alert.message)
    rng = np.random.default_rng(0)
    planted = [
        plant_and_watch(observations, stations, alerts, start, rng, lambda *_: SCORES.empty())
        for start in origins[: 1 - WITHIN : 2]
    ]
    for variable, faults in pd.concat(planted).groupby("variable"):
        print(f"{variable}, planted faults found in {WITHIN} months: {found(faults)}")
    print(f"CPU time: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
