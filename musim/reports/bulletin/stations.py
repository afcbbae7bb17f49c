"""What each station's page shows, in a bounded number of scripts that the page loads one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.reports.bulletin.attention import AlertCard, Attention
from musim.reports.bulletin.network import BySeries, Columns, Network, with_months
from musim.reports.bulletin.payload import listed, literal
from musim.reports.bulletin.wording import Wording, templates
from musim.translations import LANGUAGES

_CHANCES = [column.name for column in (*AMOUNT_CLASSES, *SIFAT_CLASSES, *TERCILES)]
_FORECAST = ["mean", "lo80", "hi80", "lo95", "hi95", "normal", "normal_years", "normal_period", *_CHANCES]
_TRUST = ["kind", "first_lead", "last_lead", "months", "skill", "cover80", "verdict", "chosen"]


def station_scripts(network: Network, trust: pd.DataFrame, attention: Attention) -> Iterator[tuple[str, str]]:
    """Each file's name and text. They are made one by one, so memory does not grow with their number."""
    pages = _Pages(network, trust, attention)
    for file, stations in network.stations.groupby("file"):
        content = [
            pages.page(place, station) for place, station in zip(stations.index, stations["station"], strict=True)
        ]
        yield f"stations/{file}.js", f"musimStations({literal(network.stamp)},{literal(content)});\n"


class _Pages:
    def __init__(self, network: Network, trust: pd.DataFrame, attention: Attention) -> None:
        publication = network.publication
        self._network, self._attention = network, attention
        self._series: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for number, place, variable in network.series[["place", "variable"]].itertuples():
            self._series[place].append((number, variable))
        met = publication.track_record
        met = with_months(met[met["actual"].notna() & (met["period"] <= publication.origin)])
        first_lead = publication.accuracy[publication.accuracy["lead"] == 1].sort_values(["model", "kind"])
        self._members = network.by_series(publication.forecasts, ["model", "mean", "weight"], "lead")
        self._tables = {
            "forecast": network.by_series(with_months(network.published), ["month", "model", *_FORECAST], "lead"),
            "track": network.by_series(met, ["month", "kind", "actual", "mean", "lo80", "hi80"], "month"),
            "accuracy": network.by_series(first_lead, ["model", "kind", "n", "mae", "rmse", "mape", "skill"]),
            "fits": network.by_series(
                publication.fits.sort_values("model"), ["model", "status", "description", "note"]
            ),
            "trust": BySeries(trust, trust["series"].to_numpy(np.int64), _TRUST),
        }
        self._card = templates().get_template("alert.html").module.alert_card  # type: ignore[attr-defined]

    def page(self, place: int, station: str) -> dict[str, Any]:
        return {
            "station": station,
            "series": [self._one_series(number, variable) for number, variable in self._series[place]],
            "alerts": [self._alert(card) for card in self._attention.of_station.get(station, [])],
        }

    def _one_series(self, number: int, variable: str) -> dict[str, Any]:
        decimals = self._network.publication.variables[variable].decimals
        return {
            "variable": variable,
            "history": _history(self._network.observations[number], self._network.origin, decimals),
            "members": _members(self._members[number], decimals),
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
    return [
        {"model": model, **listed({name: rows[name][rows["model"] == model] for name in ("mean", "weight")}, decimals)}
        for model in sorted(set(rows["model"]))
    ]


def _filled(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Without columns that hold no number at all, such as the rain classes of a temperature."""
    return {name: values for name, values in columns.items() if any(value == value for value in values)}
