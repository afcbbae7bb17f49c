"""A small simulated publication, with the names and values that trouble a writer."""

import csv
import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from musim.columns.alerts import ALERTS, DRIFT
from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS, QUANTILES
from musim.columns.observations import CHECKED, STATIONS
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, ACCURACY_RECENT, SCORES
from musim.periods import add_months, months_between
from musim.reports.publication import Publication
from musim.settings.feeds import FeedSettings
from musim.variables import Variables
from tests.musim.climate.records import checked, monsoon

ORIGIN = "2024-06"
NO_BULLETIN = FeedSettings(formats=("csv", "json", "parquet", "xlsx", "geojson", "pi-xml"))
ONLY_CSV = FeedSettings(formats=("csv",))
LEVELS = {
    ("00123", "rainfall"): 212.3456,
    ("123", "rainfall"): 48.4321,
    ("123", "temp_mean"): 26.78912,
    ("A/B", "discharge"): 0.00712348,
    ("A/B", "water_level"): -1.23456,
}
PLACES = STATIONS.conform(
    pd.DataFrame(
        [
            ("00123", "=1+1", -6.155, 106.84, 4.0),
            ("123", "<b>Tomo</b>", -6.76, 108.13, 55.5),
            ("A/B", "Pos A/B", None, None, None),
            ("new", 'Baru, "Timur"', -3.7, 128.1, 10.0),
        ],
        columns=STATIONS.names,
    )
)


def alert(id, **changes):
    """A stale series, unless `changes` say otherwise."""
    details = json.dumps({"last": "2024-01", "months": 5})
    plain = {"kind": "stale", "severity": "warning", "state": "open", "station": "00123", "variable": "rainfall"}
    marks = {"acknowledged": False, "muted": False, "hindcast": False}
    return {"id": id, **plain, **marks, "opened": ORIGIN, "message": "In English", "details": details, **changes}


def alerts(*rows):
    return ALERTS.conform(pd.DataFrame(rows))


def _forecast(station, variable, level, lead, model):
    spread = {name: level + abs(level) * (share - 0.5) / 3 for name, share in QUANTILES.items()}
    return {
        "station": station,
        "variable": variable,
        "origin": ORIGIN,
        "period": add_months(ORIGIN, lead),
        "lead": lead,
        "model": model,
        "published": model == "auto",
        "mean": level,
        **spread,
        "normal": level * 1.25,
        "normal_years": 3,
        "p_below": 1 / 3,
        "p_near": 1 / 3,
        "p_above": 1 / 3,
    }


def _observations():
    months = months_between("2022-01", ORIGIN)
    rows = [(*series, month, level) for series, level in LEVELS.items() for month in months]
    table = pd.DataFrame([*rows, ("new", "rainfall", ORIGIN, 90.0)], columns=["station", "variable", "period", "value"])
    return CHECKED.conform(table.assign(days=30, usable=True, arrival=1 + (table["station"] == "A/B")))


def publication(**changes):
    every = pd.DataFrame(
        _forecast(*series, level, lead, model)
        for series, level in LEVELS.items()
        for model in ("auto", "climatology")
        for lead in (1, 2, 3)
    )
    first = every[every["published"] & (every["lead"] == 1)]
    too_short = {"station": "new", "variable": "rainfall", "origin": ORIGIN, "published": False, "status": "too_short"}
    fits = pd.concat([first.assign(status="fitted"), pd.DataFrame([too_short])])
    error = first["mean"].abs() / 10
    accuracy = first.assign(kind="hindcast", n=12, n_zero=0, mae=error, mse=error**2, rmse=error, skill=-0.123456)
    refused = alert(
        "r1", kind="refused_file", station="", variable="", subject="A B/x.csv", details='{"reason": "bad"}'
    )
    whole = Publication(
        origin=ORIGIN,
        run=7,
        created=datetime(2024, 7, 5, 1, 2, 3, tzinfo=UTC),
        version="1.2.3",
        title="Balai <Uji>",
        language="id",
        settings={"timezone": "Asia/Makassar"},
        credits=("Simulated data",),
        variables=Variables(),
        stations=PLACES,
        inputs=pd.DataFrame({"arrival": [1, 2], "file": ["hujan.csv", "sungai.csv"], "checksum": ["aa", "bb"]}),
        observations=_observations(),
        forecasts=FORECASTS.conform(every).assign(kind="issued", run=7),
        outlooks=OUTLOOKS.conform(first.assign(first_period="2024-07", last_period="2024-09")).assign(
            kind="issued", run=7
        ),
        fits=FITS.conform(fits).assign(kind="issued", run=7),
        accuracy=ACCURACY.conform(accuracy),
        accuracy_recent=ACCURACY_RECENT.conform(accuracy.assign(window="last_12")),
        accuracy_network=ACCURACY_NETWORK.conform(accuracy.head(1).assign(window="all", series=2)),
        track_record=SCORES.conform(
            first.assign(kind="hindcast", origin="2024-05", period=ORIGIN, actual=first["mean"])
        ),
        alerts=alerts(alert("s1"), refused),
        drift=DRIFT.empty(),
    )
    return replace(whole, **changes)


def with_held_value():
    whole = publication()
    observations, fits = whole.observations.copy(), whole.fits.copy()
    slip = (observations["station"] == "00123") & (observations["period"] == ORIGIN)
    observations.loc[slip, ["value", "flag", "usable"]] = 2210, "outlier;held", False
    fits.loc[fits["station"] == "00123", "note"] = "2210 mm is held"
    return replace(whole, observations=observations, fits=fits)


def with_long_records():
    """14 years, in which the river's flow is the year's number, 1 to 14."""
    rain = checked(monsoon(14) + 50, "2010-07", station="00123")
    river = checked(np.repeat(np.arange(1.0, 15), 12), "2010-07", station="A/B", variable="discharge")
    return publication(observations=pd.concat([rain, river], ignore_index=True))


def empty_publication():
    whole = publication()
    return replace(whole, **{name: rows[:0] for name, rows in vars(whole).items() if isinstance(rows, pd.DataFrame)})


def csv_rows(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def files_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
