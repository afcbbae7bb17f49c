"""Time, memory and size of one feed.

python benchmarks/feeds.py SERIES    a simulated network with full accuracy tables, without the bulletin
python benchmarks/feeds.py PROJECT   a project's latest origin, with the bulletin
"""

import resource
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from musim.columns.alerts import ALERTS, DRIFT
from musim.columns.base import OWN_UNIT, Table
from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS
from musim.columns.observations import CHECKED, STATIONS
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, ACCURACY_RECENT, SCORES
from musim.periods import add_months, months_between
from musim.reports.feeds import write_feed
from musim.reports.publication import Publication
from musim.settings.feeds import FeedSettings
from musim.variables import Variables
from storage import queries
from storage.store import Store
from tasks.context.project import Project
from tasks.publish.gathering import gather

ORIGIN = "2024-12"
MODELS = ["auto", "anomaly", "arima", "climatology", "hw-add", "hw-mul"]
LEADS = range(1, 13)
random = np.random.default_rng(0)


def simulated(table: Table, **axes: object) -> pd.DataFrame:
    """Every combination of the axes, with random numbers in the other columns."""
    rows = pd.MultiIndex.from_product(axes.values(), names=list(axes)).to_frame(index=False)
    for column in (column for column in table.columns if column.name not in axes):
        if column.type == "number":
            rows[column.name] = random.random(len(rows)) * (300 if column.unit.startswith(OWN_UNIT) else 1)
        else:
            rows[column.name] = {"integer": 30, "boolean": True, "string": ""}[column.type]
    return rows


def network(count: int) -> Publication:
    stations = [f"{number:05d}" for number in range(count // 2)]
    series = {"station": stations, "variable": ["rainfall", "temp_mean"]}
    issued = {**series, "origin": [ORIGIN], "kind": ["issued"], "run": [1]}
    scored = {**series, "model": MODELS, "kind": ["hindcast"], "lead": LEADS}
    forecasts = simulated(FORECASTS, **issued, model=MODELS, lead=LEADS)
    forecasts["period"] = forecasts["lead"].map({lead: add_months(ORIGIN, lead) for lead in LEADS})
    forecasts["published"] = forecasts["model"] == "auto"
    return Publication(
        *(ORIGIN, 1, datetime(2025, 1, 5, tzinfo=UTC), "0", "Simulated", "id", {}, (), Variables()),
        stations=simulated(STATIONS, station=stations),
        inputs=pd.DataFrame(columns=["arrival", "file", "checksum"]),
        observations=simulated(CHECKED, **series, period=months_between("1995-01", ORIGIN)),
        forecasts=forecasts,
        outlooks=simulated(OUTLOOKS, **issued, first_period=["2025-01"], last_period=["2025-03"], lead=LEADS[:10]),
        fits=simulated(FITS, **issued, model=MODELS),
        accuracy=simulated(ACCURACY, **scored),
        accuracy_recent=simulated(ACCURACY_RECENT, **scored, window=["last_12", "last_36"]),
        accuracy_network=ACCURACY_NETWORK.empty(),
        track_record=simulated(SCORES, **series, period=months_between("2020-01", ORIGIN)),
        alerts=ALERTS.empty(),
        drift=DRIFT.empty(),
    )


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def stored(folder: Path) -> Publication:
    project = Project.at(folder)
    store = Store(project.store)
    checked = queries.reviewed(store, project.settings)
    return gather(project, store, checked, queries.published_origin(store))


def measure(publication: Publication, settings: FeedSettings) -> None:
    before, start = peak_megabytes(), time.process_time()
    with TemporaryDirectory() as folder:
        files = write_feed(publication, Path(folder), settings)
        seconds, size = time.process_time() - start, sum(Path(folder, name).stat().st_size for name in files)
    print(f"{seconds:.1f} s of CPU, {size / 1e6:.1f} MB on disk")
    print(f"Peak memory: {before:.0f} MB with the tables, {peak_megabytes():.0f} MB after writing")


if __name__ == "__main__":
    [what] = sys.argv[1:] or ["1000"]
    if what.isdecimal():
        measure(network(int(what)), FeedSettings(formats=("csv", "json", "parquet", "xlsx", "geojson")))
    else:
        measure(stored(Path(what)), FeedSettings())
