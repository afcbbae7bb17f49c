"""The part of a study page that describes the series: its gaps, its season and its decomposition."""

from collections.abc import Iterator

import numpy as np

from musim.models.climatology import calendar_groups
from musim.reports.study import charts
from musim.reports.study.blocks import Block, Charts, Paragraph, Section
from musim.reports.study.wording import Words
from musim.seasons import YEAR, autocorrelations, bridged, decompose, detrended, season_from_acf
from musim.series import Series
from musim.translations import texts

LISTED_GAPS = 30


def describe(series: Series, say: Words) -> Section:
    """The section on the series itself."""
    values = series.values
    figures = {"mean": np.nanmean(values), "low": np.nanmin(values), "high": np.nanmax(values)}
    facts = say(
        "facts",
        first=series.start,
        last=series.origin,
        length=say.periods(series, len(values)),
        observed=say.fixed(series.observed, 0),
        **{
            name: f"{say.amount(series, float(value))} {series.variable.unit}".strip()
            for name, value in figures.items()
        },
    )
    drawing = Charts([charts.record(series, values, say("observed"), say)], ["gap"] * (series.observed < len(values)))
    blocks = [
        Paragraph(facts),
        drawing,
        Paragraph(_gaps(series, say)),
        *_season(series, say),
        *_decomposition(series, say),
    ]
    return Section(say("series"), blocks)


def _gaps(series: Series, say: Words) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, np.isnan(series.values), False])).reshape(-1, 2).tolist()
    if not edges:
        return say("no_gaps")
    spans = [
        str(series.start + first) if stop - first == 1 else f"{series.start + first} – {series.start + stop - 1}"
        for first, stop in edges[:LISTED_GAPS]
    ]
    missing = say.periods(series, len(series.values) - series.observed)
    return say("gaps", missing=missing, spans=", ".join(spans + [say("others")] * (len(edges) > LISTED_GAPS)))


def _season(series: Series, say: Words) -> Iterator[Block]:
    found = season_from_acf(series.values, series.frequency)
    used = say("season_used", length=say.periods(series, series.season)) if series.season > 1 else say("season_none")
    seen = say("acf_peak", length=say.periods(series, found)) if found > 1 else say("acf_none")
    yield Paragraph(say("season"), "heading")
    yield Paragraph(f"{used} {seen}")
    lags = min(len(series.values) // 2, max(36, 3 * series.season // 2))
    acf = autocorrelations(detrended(series.values), lags)[1:]
    drawings = [charts.correlogram(acf, 1.96 / np.sqrt(series.observed), say("acf_detrended"), say)]
    if series.season == YEAR[series.frequency] > 1:
        months = texts("calendar", say.language)["short_months"].split()
        drawings.insert(0, charts.profile(series, months, calendar_groups(series, 0, len(series.values)), say))
    elif series.season > 1:
        labels = [str(position + 1) for position in range(series.season)]
        drawings.insert(0, charts.profile(series, labels, np.arange(len(series.values)) % series.season, say))
    yield Charts(drawings)


def _decomposition(series: Series, say: Words) -> Iterator[Block]:
    yield Paragraph(say("decomposition"), "heading")
    if series.season > 1 and series.observed >= 2 * series.season:
        trend, figure = decompose(bridged(series.values, series.season), series.season)
        parts = {"trend": trend, "seasonal": np.resize(figure, len(trend))}
        yield Paragraph(say("decomposed_seasonal"))
    else:
        parts = {"trend": series.values - detrended(series.values)}
        yield Paragraph(say("decomposed_line"))
    parts["remainder"] = series.values - sum(parts.values())
    for name, part in parts.items():
        yield Charts([charts.record(series, part, say(name), say, height=100)])
