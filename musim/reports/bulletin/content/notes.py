"""What the bulletin leaves out, and what its words mean."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from musim.reports.bulletin.blocks import Block, Detail, Paragraph, Points, Section
from musim.reports.bulletin.content.phrases import MOST_NAMED
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.bulletin.silence import silences
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.wording import Wording


def notes(edition: Edition, themes: Themes, say: Wording) -> Section:
    """The section, with a glossary of the words that this bulletin uses."""
    terms = ["normal", "lean", "range", "trust", "issued", "hindcast"]
    if RAIN in edition.network.variables:
        terms[1:1] = ["sifat", "spi", *(["dry_days"] if themes.at(0, "dry_days") else [])]
    if themes.atlas:
        terms.append("maps")
    reach = say.number(edition.settings.reach_km)
    glossary = Points([(say(f"term_{term}"), say(f"meaning_{term}", km=reach)) for term in terms])
    blocks: list[Block] = [*map(Paragraph, _remarks(edition, say)), Detail(say("glossary"), [glossary])]
    return Section("notes", say("notes"), blocks)


def _remarks(edition: Edition, say: Wording) -> Iterator[str]:
    network, month = edition.network, say.month(edition.publication.origin)
    doubted = network.series[network.series["doubted"]].join(network.stations["name"], on="place")
    if not doubted.empty:
        yield say("notes_doubted", names=_named(doubted, say))
    if not (held := edition.analysis[edition.analysis["held"]]).empty:
        yield say("notes_held", month=month, names=_named(held, say))
    if silent := sum(silence.is_whole for silence in silences(network)):
        yield say("notes_silent", n=silent, month=month)
    if edition.leans.short_normals:
        yield say("short_normals", n=edition.leans.short_normals)


def _named(series: pd.DataFrame, say: Wording) -> str:
    """Each station with the variables that are meant."""
    nouns: dict[tuple[int, str], list[str]] = defaultdict(list)
    for place, name, variable in zip(series["place"], series["name"], series["variable"], strict=True):
        nouns[place, name].append(say.noun(variable))
    return say.listing((f"{name} ({say.listing(own)})" for (_, name), own in nouns.items()), 4 * MOST_NAMED)
