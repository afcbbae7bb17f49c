"""`forecasts.geojson` (RFC 7946): a point for each series, with flat properties by which QGIS can colour a map."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.reports.feeds.catalogue import FORECAST_FEED, OUTLOOK_FEED
from musim.reports.feeds.contents import Contents

MAPPED_LEADS = (1, 2, 3)
_VALUES = ["mean", "lo80", "hi80", "normal", *(column.name for column in (*TERCILES, *SIFAT_CLASSES))]


def write_geojson(contents: Contents, path: Path) -> None:
    """Write a point for each series. One with no place has a null geometry, so it stays in the attribute table."""
    stations = contents.publication.stations.dropna(subset=["longitude", "latitude"])
    points = {
        station: {"type": "Point", "coordinates": [longitude, latitude]}
        for station, longitude, latitude in stations[["station", "longitude", "latitude"]].itertuples(index=False)
    }
    features = (
        json.dumps(_feature(row, points.get(row["station"])), ensure_ascii=False, separators=(",", ":"))
        for row in _properties(contents).to_dict("records")
    )
    path.write_bytes(('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode())


def _properties(contents: Contents) -> pd.DataFrame:
    """One row per series: `mean_1` is lead 1's mean, and `mean_3m` that of the first outlook."""
    forecasts = contents.whole(FORECAST_FEED, lead=MAPPED_LEADS).set_index(SERIES_KEY)
    outlooks = contents.whole(OUTLOOK_FEED, lead=[1]).set_index(SERIES_KEY)
    monthly = ["period", "passed", *_VALUES, *(column.name for column in AMOUNT_CLASSES)]
    parts = [forecasts.loc[forecasts["lead"] == lead, monthly].add_suffix(f"_{lead}") for lead in MAPPED_LEADS]
    parts.append(outlooks.loc[outlooks["lead"] == 1, _VALUES].add_suffix("_3m"))
    series = forecasts.loc[forecasts["lead"] == 1, ["name", "unit", "origin", "model", "kind"]]
    return pd.concat([series, *(part.reindex(series.index) for part in parts)], axis=1).reset_index()


def _feature(row: dict[Any, Any], point: dict[str, Any] | None) -> dict[str, Any]:
    properties = {name: None if pd.isna(value) else value for name, value in row.items()}
    return {"type": "Feature", "geometry": point, "properties": properties}
