"""NASA POWER's monthly values for one point. They are a model's grid cell, not a station, and are labelled so."""

from dataclasses import replace
from datetime import date
from urllib.parse import urlencode

import numpy as np
import pandas as pd

from musim.columns.observations import STATIONS
from musim.errors import InputError
from musim.quality.flags import add_flags
from musim.readers import Reading, read_bytes
from musim.settings.files import ReadOptions
from musim.settings.sources import NasaPowerSource
from musim.translations.text import Text
from musim.variables import Variables
from tasks.fetch.client import Answer, Client
from tasks.fetch.faults import Refused, check_text
from tasks.fetch.results import Download, Ledger

CREDIT = Text("sources.power_credit")
# Not T2M_MAX or T2M_MIN: by month they are the extremes, whereas temp_max and temp_min are means of daily values.
PARAMETERS = {"rainfall": "PRECTOTCORR", "temp_mean": "T2M", "humidity": "RH2M", "wind_speed": "WS10M"}
NAME = "POWER_Point_Monthly.csv"


def fetch(source: NasaPowerSource, client: Client, ledger: Ledger, variables: Variables, today: date) -> None:
    """Download the point's whole monthly record, if it has changed."""
    before = ledger.recall(NAME)
    answer = _latest(source, client, before, today.year)
    if answer.unchanged:
        return
    place = client.place(answer.url)
    check_text(answer.data, place, measured=answer.measured)
    reading = _gridded(read_bytes(answer.data, NAME, ReadOptions(station=source.station), variables), source, today)
    absent = [PARAMETERS[name] for name in source.variables if name not in set(reading.observations["variable"])]
    entry = {} if absent else {**answer.validators, "url": answer.url}
    ledger.keep(NAME, Download(NAME, answer.data, reading), entry)
    if absent:
        raise InputError.of(place, "sources.absent_parameters", names=", ".join(absent))


def _latest(source: NasaPowerSource, client: Client, before: dict[str, str], year: int) -> Answer:
    """The record up to the latest year that POWER serves. It answers 422 to a year that it has not published."""

    def until(last: int) -> Answer:
        url = _address(source, last)
        return client.get(url, before if before.get("url") == url else None)

    for last in (year, year - 1):
        try:
            return until(last)
        except Refused as fault:
            if fault.status != 422 or last <= source.first_year:
                raise
    return until(year - 2)


def _address(source: NasaPowerSource, last_year: int) -> str:
    query = {
        "parameters": ",".join(PARAMETERS[name] for name in source.variables),
        "community": "AG",
        "latitude": source.latitude,
        "longitude": source.longitude,
        "format": "CSV",
        "start": source.first_year,
        "end": last_year,
    }
    return f"{source.address()}?{urlencode(query)}"


def _gridded(reading: Reading, source: NasaPowerSource, today: date) -> Reading:
    rows = reading.observations
    ended = rows["start"] < pd.Timestamp(today.replace(day=1))
    rows = rows[ended & rows["value"].notna()].reset_index(drop=True)
    flags = add_flags(rows["flag"], {"gridded": np.ones(len(rows), dtype=bool)})
    point = {"latitude": source.latitude, "longitude": source.longitude}
    station = pd.DataFrame([{"station": source.station, "name": f"{source.station} (grid NASA POWER)", **point}])
    return replace(
        reading, observations=rows.assign(station=source.station, flag=flags), stations=STATIONS.conform(station)
    )
