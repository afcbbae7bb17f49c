"""The front page. It reads without scripts or any other file; they add the map, the search and the stations' pages."""

from collections import defaultdict
from importlib.resources import files
from typing import Any

import pandas as pd
from markupsafe import Markup

from musim.quality.flags import SUSPECT_FLAGS
from musim.reports.bulletin import styles
from musim.reports.bulletin.attention import Attention
from musim.reports.bulletin.leans import AMOUNTS, FULL_NORMAL_YEARS, Leans, leans_of, vocabulary
from musim.reports.bulletin.network import Network
from musim.reports.bulletin.payload import SHARE_DECIMALS, literal
from musim.reports.bulletin.silence import silences
from musim.reports.bulletin.trust import FEWEST_MONTHS, VERDICTS, leading, network_trust
from musim.reports.bulletin.wording import Wording, templates
from musim.translations import LANGUAGES, texts

SCRIPTS = ("dom", "words", "charts", "map", "explorer", "station-charts", "station-tables", "station", "main")
# What the page lists in full. Beyond these the search, the stations' pages and the feeds have the rest.
MOST_ALERTS = 100
MOST_SILENT = 200
MOST_PLAIN_ROWS = 100


def front_page(network: Network, trust: pd.DataFrame, attention: Attention) -> str:
    """The text of `index.html`."""
    publication = network.publication
    ahead = leans_of(network, trust)
    overall = network_trust(network)
    script = "\n".join(_text("scripts", f"{name}.js") for name in SCRIPTS)
    template = templates().get_template("index.html")
    return template.render(
        publication=publication,
        wordings={language: Wording(language, publication.variables) for language in LANGUAGES},
        stations=len(network.stations),
        attention=attention,
        ahead=ahead,
        summaries=[_summary(network, ahead, overall, variable) for variable in network.variables],
        silences=silences(network),
        most={"alerts": MOST_ALERTS, "silent": MOST_SILENT, "months": FEWEST_MONTHS},
        style=Markup(_text("templates", "bulletin.css")),
        script=Markup(script),
        data=literal(_data(network, ahead, attention)),
    )


def _text(*path: str) -> str:
    return files(__package__).joinpath(*path).read_text(encoding="utf-8")


def _summary(network: Network, ahead: Leans, overall: pd.DataFrame, variable: str) -> dict[str, Any]:
    rows = ahead.rows[(ahead.rows["variable"] == variable) & (ahead.rows["lean"] != "none")]
    bands = overall[overall["variable"] == variable]
    counts = rows["verdict"].value_counts()
    shown = rows.head(MOST_PLAIN_ROWS).join(network.stations["name"], on="place")
    return {
        "variable": network.publication.variables[variable],
        "forecast": len(rows),
        "leans": ahead.counts(variable),
        "rows": shown.to_dict("records"),
        "trust": next(iter(leading(bands, "variable").to_dict("records")), None),
        "bands": bands.to_dict("records"),
        "verdicts": {verdict: int(counts[verdict]) for verdict in VERDICTS if verdict in counts},
    }


def _data(network: Network, ahead: Leans, attention: Attention) -> dict[str, Any]:
    publication = network.publication
    return {
        "stamp": network.stamp,
        "origin": network.origin,
        "language": publication.language,
        "texts": {language: texts("bulletin", language) | texts("calendar", language) for language in LANGUAGES},
        "spans": {code: Wording(code, publication.variables).span(ahead.first, ahead.last) for code in LANGUAGES},
        "variables": [_variable(network, name) for name in network.variables],
        "stations": network.stations.round(4).to_dict("list"),
        "series": _series(network, ahead, attention),
        "styles": styles.for_the_page(),
        "verdicts": VERDICTS,
        "suspect": sorted(SUSPECT_FLAGS),
        "fullNormal": FULL_NORMAL_YEARS,
    }


def _variable(network: Network, name: str) -> dict[str, Any]:
    variable = network.publication.variables[name]
    return {
        "name": name,
        "labels": {language: variable.label(language) for language in LANGUAGES},
        "unit": variable.unit,
        "aggregation": variable.aggregation,
        "vocabulary": vocabulary(variable),
        "fromZero": variable.is_amount,
    }


def _series(network: Network, ahead: Leans, attention: Attention) -> dict[str, list[Any]]:
    alerted = attention.open_keys()
    ids = network.stations["station"].tolist()
    columns: dict[str, list[Any]] = defaultdict(list)
    for row in ahead.rows.to_dict("records"):
        decimals = network.publication.variables[row["variable"]].decimals
        for name in ("place", "variable", "last", "digits", "lean", "verdict", "kind", "status", "hindcast"):
            columns[name].append(row[name])
        for name in AMOUNTS:
            columns[name].append(round(row[name], decimals))
        columns["chance"].append(round(row["chance"], SHARE_DECIMALS))
        columns["alerted"].append(int(any((ids[row["place"]], name) in alerted for name in (row["variable"], ""))))
    return columns
