"""What each station's page shows, in a bounded number of scripts that the page loads one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.reports.bulletin.attention import AlertCard, Attention
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.network import BySeries, Columns, with_months
from musim.reports.bulletin.payload import listed, literal
from musim.reports.bulletin.trust import lead_bands
from musim.reports.bulletin.wording import Wording, templates
from musim.translations import LANGUAGES
from musim.translations.text import Text, dumps, loads, say

_CHANCES = [column.name for column in (*AMOUNT_CLASSES, *SIFAT_CLASSES, *TERCILES)]
_FORECAST = ["mean", "lo80", "hi80", "lo95", "hi95", "normal", "normal_years", "normal_period", *_CHANCES]
_BANDS = ["kind", "first_lead", "last_lead", "months", "skill", "cover80"]
_ANALYSIS = ["normal", "anomaly", "percent_of_normal", "rank", "rank_years", "spi3", "dry_days", "dry_days_at_least"]
_ACCURACY = ["model", "kind", "lead", "n", "mae", "rmse", "mape", "skill"]
_TRACK = ["kind", "actual", "mean", "lo80", "hi80"]


def station_scripts(edition: Edition, attention: Attention) -> Iterator[tuple[str, str]]:
    """Each file's name and text. They are made one by one, so memory does not grow with their number."""
    network, pages = edition.network, _Pages(edition, attention)
    for file, stations in network.stations.groupby("file"):
        content = [
            pages.page(place, station) for place, station in zip(stations.index, stations["station"], strict=True)
        ]
        yield f"stations/{file}.js", f"musimStations({literal(network.stamp)},{literal(content)});\n"


class _Pages:
    def __init__(self, edition: Edition, attention: Attention) -> None:
        network, publication = edition.network, edition.publication
        self._network, self._attention = network, attention
        self._series: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for number, place, variable in network.series[["place", "variable"]].itertuples():
            self._series[place].append((number, variable))
        # Guidance may begin at a later lead than Musim's own models.
        scored = publication.accuracy[[*SERIES_KEY, *_ACCURACY]]
        first_lead = scored[scored["lead"] == scored.groupby("model")["lead"].transform("min")]
        bands, trust = lead_bands(network), edition.trust.series
        forecasts = with_months(edition.with_flows(network.published))
        self._members = network.by_series(publication.members(), ["model", "lead", "mean", "weight"], "lead")
        self._fits = network.by_series(_worth_telling(publication.fits), ["model", "status", "description", "note"])
        self._tables = {
            "forecast": network.by_series(forecasts, ["month", "model", "dependable_flow", *_FORECAST], "lead"),
            "analysis": network.by_series(edition.analysis, _ANALYSIS),
            "track": network.until_origin(publication.track_record, _TRACK, needing="actual"),
            "accuracy": network.by_series(first_lead.sort_values(["model", "kind"]), _ACCURACY),
            "bands": BySeries(bands, bands["series"].to_numpy(np.int32), _BANDS),
            "trust": BySeries(trust, trust.index.to_numpy(np.int32), ["n", "region_series", "skill", "cover80"]),
        }
        self._card = templates().get_template("alert.html").module.alert_card  # type: ignore[attr-defined]

    def page(self, place: int, station: str) -> dict[str, Any]:
        return {
            "station": station,
            "series": [self._one_series(number, variable) for number, variable in self._series[place]],
            "alerts": [self._alert(card) for card in self._attention.of_station.get(station, [])],
        }

    def _one_series(self, number: int, variable: str) -> dict[str, Any]:
        decimals, fits = self._network.publication.variables[variable].decimals, self._fits[number]
        return {
            "variable": variable,
            "history": _history(self._network.observations[number], self._network.origin, decimals),
            "members": _members(self._members[number], decimals),
            "fits": listed(fits, decimals) | {"note": [_in_both_languages(note) for note in fits["note"]]},
            **{name: _filled(listed(table[number], decimals)) for name, table in self._tables.items()},
        }

    def _alert(self, card: AlertCard) -> dict[str, Any]:
        variables = self._network.publication.variables
        cards = {language: self._card(card, Wording(language, variables), at_station=True) for language in LANGUAGES}
        about = {name: card.row[name] for name in ("kind", "variable")}
        return {**about, "open": card.is_open, "drift": card.drift, "html": cards}


def _history(record: Columns, origin: int, decimals: int) -> dict[str, Any]:
    """Every month from the first to the origin. Flags and values left out of the fits are listed by position."""
    first = int(record["month"].min(initial=origin + 1))
    positions = record["month"] - first
    values = np.full(origin + 1 - first, np.nan)
    values[positions] = record["value"]
    is_flagged = record["flag"] != ""
    return {
        "first": first,
        "values": values.round(decimals).tolist(),
        "flags": dict(zip(positions[is_flagged].tolist(), record["flag"][is_flagged], strict=True)),
        "unused": positions[~record["usable"] & ~np.isnan(record["value"])].tolist(),
    }


def _members(rows: Columns, decimals: int) -> list[dict[str, Any]]:
    """Each model's mean and weight at every lead from 1, with NaN where it has none, as guidance may."""
    members = []
    for model in sorted(set(rows["model"])):
        own = rows["model"] == model
        mean, weight = np.full((2, rows["lead"].max()), np.nan)
        mean[rows["lead"][own] - 1], weight[rows["lead"][own] - 1] = rows["mean"][own], rows["weight"][own]
        members.append({"model": model, **listed({"mean": mean, "weight": weight}, decimals)})
    return members


def _worth_telling(fits: pd.DataFrame) -> pd.DataFrame:
    """The fits with their notes as stored texts, and without the models that could never suit their series."""
    fits = fits[fits["failure"] != "not_applicable"].sort_values("model")
    older = (fits["note_text"] == "") & (fits["note"] != "")
    return fits.assign(note=fits["note_text"].mask(older, fits.loc[older, "note"].map(dumps)))


@lru_cache(maxsize=1024)
def _in_both_languages(stored: str) -> dict[str, str] | None:
    """A note by language. One that a store has only in English is not shown in Indonesian."""
    note = loads(stored)
    return {code: say(note, code) for code in LANGUAGES if code == "en" or isinstance(note, Text)} if note else None


def _filled(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The columns without those that hold no number at all, such as the rain classes of a temperature."""
    return {name: values for name, values in columns.items() if any(value == value for value in values)}
