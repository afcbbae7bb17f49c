"""The two pages. Each reads without scripts or any other file; they add the charts, the search and stations' pages."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from typing import Any

from markupsafe import Markup

from musim.periods import month_number
from musim.quality.flags import HELD, SUSPECT_FLAGS
from musim.reports.bulletin import marks
from musim.reports.bulletin.attention import Attention
from musim.reports.bulletin.blocks import Document
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.leans import AMOUNTS, FULL_NORMAL_YEARS, vocabulary
from musim.reports.bulletin.payload import SHARE_DECIMALS, literal
from musim.reports.bulletin.silence import silences
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.trust import VERDICTS
from musim.reports.bulletin.upkeep import Upkeep
from musim.reports.bulletin.wording import Wording, templates
from musim.reports.maps.drawing import page_definitions, symbols_of
from musim.reports.maps.frame import WIDTH
from musim.translations import LANGUAGES, Language, texts

SCRIPTS = ("dom", "words", "charts", "map", "explorer", "station-charts", "station-tables", "station", "main")
# What the operator's page lists in full, by judgement. The search, the stations' pages and the feeds have the rest.
MOST_ALERTS = 100
MOST_SILENT = 200


def public_page(edition: Edition, themes: Themes, documents: Mapping[Language, Document], *, has_pictures: bool) -> str:
    """The text of `index.html`. `has_pictures` says that the maps' PNGs are beside its folder, to link to."""
    atlas = themes.atlas
    maps = {theme.name: theme.map for theme in themes.all if theme.map}
    return _page(
        "index.html",
        edition,
        _data(edition, "public", is_alerted=lambda row: row["doubted"]),
        documents=documents,
        definitions=page_definitions(atlas, maps) if atlas and maps else "",
        view=(WIDTH, atlas.frame.height if atlas else 0),
        symbols_of=partial(symbols_of, atlas) if atlas else None,
        has_pictures=has_pictures,
    )


def operator_page(edition: Edition, attention: Attention) -> str:
    """The text of `operator.html`."""
    network, alerted = edition.network, attention.open_keys()
    ids = network.stations["station"].tolist()

    def is_alerted(row: Mapping[Any, Any]) -> bool:
        return any((ids[row["place"]], variable) in alerted for variable in (row["variable"], ""))

    return _page(
        "operator.html",
        edition,
        _data(edition, "operator", is_alerted),
        attention=attention,
        silences=silences(network),
        upkeep=Upkeep(edition),
        most={"alerts": MOST_ALERTS, "silent": MOST_SILENT},
    )


def _page(name: str, edition: Edition, data: dict[str, Any], **values: object) -> str:
    publication = edition.publication
    return (
        templates()
        .get_template(name)
        .render(
            publication=publication,
            wordings={language: Wording(language, publication.variables) for language in LANGUAGES},
            leans=edition.leans,
            style=Markup("\n".join(_text("styles", f"{part}.css") for part in ("common", data["audience"], "media"))),
            script=Markup("\n".join(_text("scripts", f"{part}.js") for part in SCRIPTS)),
            data=literal(data),
            **values,
        )
    )


def _text(*path: str) -> str:
    return files(__package__).joinpath(*path).read_text(encoding="utf-8")


def _data(edition: Edition, audience: str, is_alerted: Callable[[Mapping[Any, Any]], bool]) -> dict[str, Any]:
    """What the scripts know of the whole network."""
    publication, network, leans = edition.publication, edition.network, edition.leans
    shown = ["station", "name", "latitude", "longitude", "elevation", "province", "district", "file"]
    return {
        "audience": audience,
        "stamp": network.stamp,
        "origin": network.origin,
        "now": month_number(publication.current_month),
        "language": publication.language,
        "texts": {language: texts("bulletin", language) | texts("calendar", language) for language in LANGUAGES},
        "spans": {code: Wording(code, publication.variables).span(leans.first, leans.last) for code in LANGUAGES},
        "isSeasonal": edition.trust.is_seasonal,
        "variables": [_variable(edition, name) for name in network.variables],
        "stations": network.stations[shown].round(4).to_dict("list"),
        "series": _series(edition, is_alerted),
        "styles": marks.for_the_page(),
        "verdicts": VERDICTS,
        "suspect": sorted(SUSPECT_FLAGS),
        "held": HELD,
        "fullNormal": FULL_NORMAL_YEARS,
    }


def _variable(edition: Edition, name: str) -> dict[str, Any]:
    variable = edition.publication.variables[name]
    return {
        "name": name,
        "labels": {language: variable.label(language) for language in LANGUAGES},
        "unit": variable.unit,
        "aggregation": variable.aggregation,
        "vocabulary": vocabulary(variable),
        "fromZero": variable.is_amount,
    }


def _series(edition: Edition, is_alerted: Callable[[Mapping[Any, Any]], bool]) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = defaultdict(list)
    for row in edition.leans.rows.to_dict("records"):
        decimals = edition.publication.variables[row["variable"]].decimals
        for name in ("place", "variable", "last", "digits", "lean", "verdict", "kind", "status"):
            columns[name].append(row[name])
        for name in ("hindcast", "doubted", "ended"):
            columns[name].append(int(row[name]))
        for name in AMOUNTS:
            columns[name].append(round(row[name], decimals))
        columns["chance"].append(round(row["chance"], SHARE_DECIMALS))
        columns["alerted"].append(int(is_alerted(row)))
    return columns
