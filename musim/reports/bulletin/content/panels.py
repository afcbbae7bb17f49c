"""A theme as a panel: its sentence, its map's words, and the table of the places in each class."""

from itertools import pairwise

import numpy as np

from musim.climate import classes
from musim.reports.bulletin.blocks import Cell, Panel, Table, cells
from musim.reports.bulletin.content.phrases import capitalised, counted, month_words, sentences, tally
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.bulletin.network import name_order
from musim.reports.bulletin.themes import Theme
from musim.reports.bulletin.wording import Wording
from musim.reports.maps.drawing import Sheet

# BMKG's four words for a month's rain, and the limits between them in mm.
RAIN_WORDS, RAIN_WORD_LIMITS = ("rendah", "menengah", "tinggi", "sangat_tinggi"), (100, 300, 500)
# The shares of a district's area that count as most of it and as a part of it, and the places that a cell names.
MOST_OF_IT, PART_OF_IT, MOST_PLACES = 0.5, 0.1, 30


def panel(edition: Edition, theme: Theme, say: Wording) -> Panel:
    """Everything that the bulletin shows of one theme."""
    title = say(f"theme_{theme.quantity}", threshold=_threshold(theme, say))
    month = month_words(edition, theme.period, say) if theme.lead else say.month(theme.period)
    tense = "forecast" if theme.lead else "analysis"
    subject = say(f"map_{tense}_{theme.quantity}", month=month, threshold=_threshold(theme, say))
    sheet = _sheet(edition, theme, subject, say)
    if theme.quantity == "chance":
        return Panel(title, subject, _chance_sentence(theme, say), sheet, None)
    return Panel(title, subject, _sentence(theme, say), sheet, _places(theme, say))


def words_of(theme: Theme, say: Wording) -> dict[str, int]:
    """How many stations have each of the words that an office uses for the theme, the commonest first."""
    values = theme.stations["value"].to_numpy(float)
    if theme.quantity == "rain":
        words = [say(f"rain_{word}") for word in RAIN_WORDS]
        return counted(words[found] for found in np.searchsorted(RAIN_WORD_LIMITS, values))
    scale = classes.SIFAT_WORDS if theme.quantity == "sifat" else theme.classes
    words = [say.text(label) for label in scale.labels]
    return counted(words[found] for found in scale.of(values))


def legend(theme: Theme, say: Wording) -> list[tuple[str, str]]:
    """Each class's colour and label, with its limits and the office's word for it."""
    scale = theme.classes
    labels = [capitalised(say.text(label)).replace("-", "–") for label in scale.labels]
    remarks = [""] * len(labels)
    if theme.quantity == "rain":
        remarks = [say(f"p_{RAIN_WORDS[at]}").lower() for at in np.searchsorted(RAIN_WORD_LIMITS, [*scale.limits, 9e9])]
    elif theme.quantity == "sifat":
        remarks = [say.text(word) for word in classes.SIFAT_WORDS.label_of([*scale.limits, 9e9])]
    elif theme.quantity == "spi":
        limits = [say.number(limit, 1) for limit in scale.limits]
        between = [say("from_to", low=low, high=high) for low, high in pairwise(limits)]
        remarks = [f"≤ {limits[0]}", *between, f"> {limits[-1]}"]
    elif theme.quantity == "dry_days":
        remarks = ["", *(f"{low + 1:g}–{high:g}" for low, high in pairwise(scale.limits)), f"> {scale.limits[-1]:g}"]
    named = [f"{label} ({remark})" if remark else label for label, remark in zip(labels, remarks, strict=True)]
    return list(zip(scale.colours, named, strict=True))


def _threshold(theme: Theme, say: Wording) -> str:
    return say.number(theme.threshold, 0 if theme.threshold % 1 == 0 else 1)


def _sentence(theme: Theme, say: Wording) -> str:
    tense = "forecast" if theme.lead else "analysis"
    told = say(f"{tense}_{theme.quantity}", month=say.month(theme.period), tally=tally(words_of(theme, say), say))
    if theme.quantity != "rain" or theme.stations["value"].nunique() < 2:
        return told
    ends = theme.stations.sort_values("value", kind="stable").iloc[[0, -1]]
    low, high = (say.amount(value, RAIN, 0) for value in ends["value"])
    names = ends["name"].tolist()
    return sentences(told, say(f"{tense}_ends", low=low, high=high, driest=names[0], wettest=names[1]))


def _chance_sentence(theme: Theme, say: Wording) -> str:
    chances = theme.stations["value"]
    return say("forecast_chance", threshold=_threshold(theme, say), count=int((chances > 50).sum()), n=len(chances))


def _sheet(edition: Edition, theme: Theme, title: str, say: Wording) -> Sheet | None:
    if theme.map is None:
        return None
    publication = edition.publication
    basis = say("data_until", month=say.month(publication.origin)) if theme.lead else ""
    credits = [edition.settings.office, *map(say.text, publication.credits), say("map_credit")]
    return Sheet(
        name=theme.name,
        map=theme.map,
        title=title,
        subtitle=" · ".join(filter(None, (publication.title, basis))),
        legend_title=say(f"legend_{theme.quantity}"),
        legend=legend(theme, say),
        limits=[say.number(limit, int(limit % 1 > 0)) for limit in theme.classes.limits],
        method=_method(theme, say),
        credit=" ".join(f"{credit.rstrip('.')}." for credit in credits if credit),
    )


def _method(theme: Theme, say: Wording) -> str:
    """How the map was filled, and its leave-one-out error."""
    if theme.map is None or (surface := theme.map.surface) is None:
        return ""
    error = say(f"error_{theme.quantity}", error=say.number(surface.error, 2 if theme.quantity == "spi" else 0))
    method = say(f"method_{surface.method}", n=theme.map.stations)
    return sentences(method, say("method_error", error=error, km=say.number(surface.spacing_km)))


def _places(theme: Theme, say: Wording) -> Table:
    """The districts in each class: by area where the map has boundaries, and otherwise by their stations."""
    classed = [Cell(label, colour=colour) for colour, label in legend(theme, say)]
    if theme.map and theme.map.districts:
        shares = theme.map.districts
        rows = [
            cells(
                heading,
                say.listing((name for name, own in shares.items() if own[at] > MOST_OF_IT), MOST_PLACES),
                say.listing((name for name, own in shares.items() if PART_OF_IT <= own[at] <= MOST_OF_IT), MOST_PLACES),
            )
            for at, heading in enumerate([*classed, Cell(say("beyond_reach"))])
        ]
        headings = cells(say("class"), say("most_of"), say("part_of"))
        return Table(say("by_district"), headings, [row for row in rows if row[1].text or row[2].text], prose=(0, 1, 2))
    stations = theme.stations
    level = next((column for column in ("district", "province") if (stations[column] != "").any()), "name")
    places = stations[level].where(stations[level] != "", stations["name"])
    rows = [
        cells(classed[int(str(found))], say.number(len(own)), say.listing(sorted(set(own), key=_in_order), MOST_PLACES))
        for found, own in places.groupby(stations["found"])
    ]
    return Table(say(f"by_{level}"), cells(say("class"), say("stations"), say(f"in_{level}")), rows, prose=(0, 2))


def _in_order(name: str) -> tuple[str, str]:
    return name_order(name), name
