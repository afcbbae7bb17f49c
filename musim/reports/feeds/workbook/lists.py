"""The sheets that are lists: outlooks, forecasts with their limits, the analysis, held values, alerts and notes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from musim.climate import classes
from musim.climate.analysis import REASONS
from musim.reports.feeds.catalogue import ALERT_FEED, ANALYSIS_FEED, OUTLOOK_FEED
from musim.reports.feeds.workbook.layout import HEADER_ROW, FeedBook, first_day, make_room, number_format
from musim.reports.xlsx import MAX_ROWS, put, width_of
from musim.severity import SEVERITY_RANK
from musim.translations import translate
from musim.translations.text import say

LIMITS = ("lo80", "hi80", "lo95", "hi95")
VALUES = ("mean", "normal", *LIMITS, "value", "anomaly", "dependable_flow")
CHANCES = ("p_below", "p_near", "p_above")
NUMBER_FORMATS = {**dict.fromkeys((*CHANCES, "share"), "0%"), "spi3": "0.00"}
NUMBER_FORMATS |= dict.fromkeys(("rank", "rank_years", "dry_days"), "0")
MONTHS = ("month", "first_month", "last_month", "opened")
WRAPPED = ("message", "remark")
SERIES = ("station", "name", "variable", "unit")
FIGURES = ("mean", "normal", *LIMITS, *CHANCES, "normal_period", "model")
ANALYSED = (
    *("value", "normal", "anomaly", "share", "rain_class", "sifat_hujan", "rank", "rank_years"),
    *("spi3", "spi3_class", "dry_days", "dry_days_class", "normal_period", "remark"),
)
# Column widths in characters: a judgement of what fits a landscape page.
MESSAGE_WIDTH = 90
NOTE_WIDTH = 110
_LABELS = (*classes.SIFAT_WORDS.labels, *classes.SPI.labels, *classes.DRY_DAYS.labels)


def write_outlooks(book: FeedBook) -> None:
    """Write each series' outlook for the next three months."""
    rows = book.contents.whole(OUTLOOK_FEED, lead=[1])
    rows = rows.rename(columns={"first_period": "first_month", "last_period": "last_month"})
    rows = rows.sort_values(["variable", "station"])
    remarks = {count: book.say("months_passed", count=count) for count in (1, 2, 3)}
    rows = rows.assign(remark=rows["months_passed"].map(remarks).fillna(""))
    _write_list(book, "outlook", rows, (*SERIES, "first_month", "last_month", *FIGURES, *_filled(rows, "remark")))


def write_details(book: FeedBook, forecasts: pd.DataFrame) -> None:
    """Write every published forecast with its limits and chances."""
    # Half a list would mislead; a network too large for a sheet has the same rows in its CSV.
    if HEADER_ROW + len(forecasts) < MAX_ROWS:
        rows = forecasts.assign(month=forecasts["period"], remark=np.where(forecasts["passed"], book.say("passed"), ""))
        _write_list(book, "detail", rows, (*SERIES, "month", *FIGURES, *_filled(rows, "dependable_flow", "remark")))


def write_analysis(book: FeedBook) -> None:
    """Write the origin's month against each series' record, without the columns that no series has."""
    publication = book.contents.publication
    rows = book.contents.whole(ANALYSIS_FEED, period=[publication.origin]).sort_values(["variable", "station"])
    # A table's text column keeps only the English of a label.
    said = {"": ""} | {str(label): say(label, publication.language) for label in (*REASONS.values(), *_LABELS)}
    words = {name: rows[name].map(said) for name in ("sifat_hujan", "spi3_class", "dry_days_class", "note")}
    at_least = np.where(rows["dry_days_at_least"], book.say("dry_days_at_least"), "")
    remarks = [". ".join(filter(None, parts)) for parts in zip(words["note"], at_least, strict=True)]
    rows = rows.assign(**words, month=rows["period"], share=rows["percent_of_normal"] / 100, remark=remarks)
    _write_list(book, "analysis", rows, (*SERIES, "month", *_filled(rows, *ANALYSED)))


def write_held(book: FeedBook) -> None:
    """Write each held value, if there are any."""
    rows, variables = book.contents.held, book.contents.publication.variables
    rows = rows.assign(
        name=[book.contents.names.get(station, "") for station in rows["station"]],
        unit=[variables[name].unit for name in rows["variable"]],
        month=rows["period"],
    )
    _write_list(book, "held", rows, (*SERIES, "month", "value"))


def write_alerts(book: FeedBook) -> None:
    """Write one row for each fault, leaving out the alerts that are muted or only follow another."""
    language = book.contents.publication.language
    alerts = book.contents.whole(ALERT_FEED)
    alerts = alerts[(alerts["state"] == "open") & ~alerts["muted"]]
    alerts = alerts[~alerts["related"].isin(alerts["id"])]
    order = -alerts["severity"].map(SEVERITY_RANK).astype(int)
    alerts = alerts.assign(order=order).sort_values(["order", "station", "variable", "id"])
    rows = alerts.assign(
        name=[book.contents.names.get(station, "") for station in alerts["station"]],
        severity=[translate("delivery", severity, language) for severity in alerts["severity"]],
    )
    _write_list(book, "alert", rows, ("station", "name", "variable", "severity", "opened", "message", "id"))


def write_about(book: FeedBook) -> None:
    """Write the notes on how to read the workbook, with its credits."""
    publication = book.contents.publication
    sheet = book.page(book.say("about_sheet"), book.say("about_title"))
    has_rain = (publication.observations["variable"] == "rainfall").any()
    topics = ("mean", "limits", "normal", "terciles", *(("classes", "spi") if has_rain else ()))
    lines = [
        *(book.say(f"about_{topic}") for topic in topics),
        *(book.say("about_credits", credit=credit) for credit in publication.credits),
        book.say("about_version", version=publication.version, date=publication.created.date(), run=publication.run),
    ]
    sheet.set_column(0, 0, NOTE_WIDTH)
    for row, line in enumerate(lines, start=HEADER_ROW - 1):
        make_room(sheet, row, line, NOTE_WIDTH)
        put(sheet, row, 0, line, book.xlsx.style(text_wrap=True, valign="top"))


def _filled(rows: pd.DataFrame, *names: str) -> list[str]:
    """Those of the columns that have something in them."""
    return [name for name in names if (rows[name].notna() & rows[name].ne("")).any()]


def _write_list(book: FeedBook, topic: str, rows: pd.DataFrame, names: Sequence[str]) -> None:
    if rows.empty and topic != "alert":
        return
    sheet = book.page(book.say(f"{topic}_sheet"), book.say(f"{topic}_title", count=len(rows)))
    decimals = book.contents.decimals(rows)
    rows = rows.assign(variable=rows["variable"].map({name: book.label(name) for name in rows["variable"].unique()}))
    widths = [_width(name, rows[name]) for name in names]
    book.header(sheet, list(zip(map(book.say, names), widths, strict=True)), len(rows))
    styles = {places: [_style(book, name, places) for name in names] for places in set(decimals)}
    for at, values in enumerate(rows[list(names)].itertuples(index=False, name=None)):
        for column, (name, value, style) in enumerate(zip(names, values, styles[decimals[at]], strict=True)):
            if name in WRAPPED:
                make_room(sheet, HEADER_ROW + 1 + at, value, widths[column])
            put(sheet, HEADER_ROW + 1 + at, column, first_day(value) if name in MONTHS else value, style)


def _width(name: str, column: "pd.Series[str]") -> int:
    if name == "message":
        return MESSAGE_WIDTH
    if name in VALUES:
        return max(13, len(f"{column.astype(float).abs().max():,.3f}") + 2)
    return 15 if name in NUMBER_FORMATS else width_of(column.unique(), least=11)


def _style(book: FeedBook, name: str, decimals: float) -> object:
    if name in VALUES:
        return book.cell(num_format=number_format(decimals), bold=name == "mean")
    if name in NUMBER_FORMATS:
        return book.cell(num_format=NUMBER_FORMATS[name])
    return book.month_cell() if name in MONTHS else book.cell(text_wrap=name in WRAPPED)
