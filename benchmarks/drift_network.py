"""The alert rate of a real network, and the share of faults told of when they are planted in its data.

    python benchmarks/drift_network.py ../shared/network/observations.csv --stations ../shared/network/stations.csv
    python benchmarks/drift_network.py ../shared/office/citarum_daily_rain.csv --variable rainfall --copies 20

Its rainfall and mean temperature are run month by month, as a project's would be, but with no forecasts. A year of
faults is planted from every seventh month, so that they start in every season.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from drift_faults import SIZES, WITHIN, Network, planted, report_found, report_unprompted, unprompted

import musim
from musim.columns.observations import CHECKED, STATIONS
from musim.periods import add_months, months_between


def read_network(file: Path, stations: Path | None, variable: str | None) -> Network:
    rows = musim.read(file, keep_suspect=True, **({"variable": variable} if variable else {}))
    values = CHECKED.conform(rows[rows["variable"].isin(list(SIZES))].assign(arrival=1, usable=True, days=30))
    values["flag"] = ""
    places = pd.read_csv(stations, dtype={"station": str}) if stations else values[["station"]].drop_duplicates()
    return Network(values, STATIONS.conform(places))


def side_by_side(network: Network, copies: int) -> Network:
    """Copies of a small network, too far apart to be neighbours, so that one run can plant many faults."""
    values, stations = [], []
    for copy in range(copies):
        place = {"latitude": copy // 24 * 10.0 - 20, "longitude": copy % 24 * 15.0 - 170}
        values.append(network.values.assign(station=f"{copy} " + network.values["station"]))
        stations.append(network.stations.assign(station=f"{copy} " + network.stations["station"], **place))
    return Network(pd.concat(values, ignore_index=True), pd.concat(stations, ignore_index=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path, help="observations, in any layout that Musim reads")
    parser.add_argument("--stations", type=Path, help="a table of station, latitude and longitude")
    parser.add_argument("--variable", help="what the file holds, if it does not say")
    parser.add_argument("--years", type=int, default=8, help="how many of the last years to run")
    parser.add_argument("--copies", type=int, default=1, help="plant in this many copies of a small network")
    parser.add_argument("--rounds", type=int, default=1, help="how many times to plant at each start")
    options = parser.parse_args()
    network = read_network(options.file, options.stations, options.variable)
    last = network.values["period"].max()
    origins = months_between(add_months(last, -12 * options.years), last)
    print(f"{options.file.name}, {origins[1]} to {last}")
    memories, entries, series_months = unprompted(network, origins)
    report_unprompted(entries, series_months)
    if options.copies > 1:
        network = side_by_side(network, options.copies)
        memories, _, _ = unprompted(network, origins)
    rng, starts = np.random.default_rng(0), origins[1 : 1 - WITHIN : 7] * options.rounds
    report_found(pd.concat([planted(network, memories, start, rng) for start in starts]))
    print(f"CPU time: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
