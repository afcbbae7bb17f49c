"""`forecasts.xml`: time series in the Published Interface (PI) format of Delft-FEWS.

Months differ in length, so the step is non-equidistant. FEWS dates a total or a mean at the end of its interval:
March's value stands at midnight on 1 April, local time.
"""

import re
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from zoneinfo import ZoneInfo

from musim.periods import add_months
from musim.reports.feeds.catalogue import FORECAST_FEED
from musim.reports.feeds.contents import Contents
from musim.reports.publication import Publication

QUALIFIERS = ("mean", "lo80", "hi80", "lo95", "hi95")
TYPES = {"sum": "accumulative", "mean": "mean"}
OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<TimeSeries xmlns="http://www.wldelft.nl/fews/PI" version="1.23">\n'
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_pi_xml(contents: Contents, path: Path) -> None:
    """Write a series for the mean and each limit. With no forecasts there is no file: the schema asks for a series."""
    forecasts = contents.whole(FORECAST_FEED)
    if forecasts.empty:
        return
    places = (
        contents.publication.stations.dropna(subset=["latitude", "longitude"]).set_index("station").to_dict("index")
    )
    rows = forecasts.itertuples(index=False)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"{OPENING}<timeZone>{_utc_offset(contents.publication):.2f}</timeZone>\n")
        for (station, variable), group in groupby(rows, lambda row: (row.station, str(row.variable))):
            months, kind = list(group), TYPES[contents.publication.variables[variable].aggregation]
            for qualifier in QUALIFIERS:
                series = _series(months, qualifier, kind, places.get(station))
                indent(series)
                file.write(_NOT_XML.sub(" ", tostring(series, encoding="unicode")) + "\n")
        file.write("</TimeSeries>\n")


def _series(months: list[Any], qualifier: str, kind: str, place: dict[Any, Any] | None) -> Element:
    first = months[0]
    # The schema fixes this order.
    header: dict[str, str | dict[str, str]] = {
        "type": kind,
        "locationId": first.station,
        "parameterId": first.variable,
        "qualifierId": qualifier,
        "timeStep": {"unit": "nonequidistant"},
        "startDate": _end_of(first.period),
        "endDate": _end_of(months[-1].period),
        "forecastDate": _end_of(first.origin),
        "missVal": "NaN",
        "stationName": first.name,
        **({"lat": str(place["latitude"]), "lon": str(place["longitude"])} if place else {}),
        "units": first.unit.replace("³", "3"),
        "sourceSystem": "Musim",
        "fileDescription": f"{first.kind} forecast by {first.model}",
    }
    series = Element("series")
    head = SubElement(series, "header")
    for tag, content in header.items():
        SubElement(head, tag, content if isinstance(content, dict) else {}).text = (
            content if isinstance(content, str) else None
        )
    for month in months:
        SubElement(series, "event", _end_of(month.period), value=str(getattr(month, qualifier)).replace("nan", "NaN"))
    return series


def _utc_offset(publication: Publication) -> float:
    """Hours east of Greenwich. A file has only one, so a zone with summer time keeps that of the origin."""
    zone = ZoneInfo(publication.settings.get("timezone", "UTC"))
    return (zone.utcoffset(datetime.fromisoformat(f"{publication.origin}-01")) or timedelta()) / timedelta(hours=1)


def _end_of(period: str) -> dict[str, str]:
    return {"date": f"{add_months(period, 1)}-01", "time": "00:00:00"}
