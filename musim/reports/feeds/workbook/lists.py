"""The sheets that are lists: the next three months, every forecast with its limits, the alerts, and the notes."""

from collections.abc import Sequence

import pandas as pd

from musim.reports.feeds.catalogue import ALERT_FEED, OUTLOOK_FEED
from musim.reports.feeds.workbook.layout import HEADER_ROW, FeedBook, first_day, make_room, number_format
from musim.reports.xlsx import MAX_ROWS, put, width_of
from musim.severity import SEVERITY_RANK
from musim.translations import translate

VALUES = ("mean", "normal", "lo80", "hi80", "lo95", "hi95")
CHANCES = ("p_below", "p_near", "p_above")
MONTHS = ("month", "first_month", "last_month", "opened")
SERIES = ("station", "name", "variable", "unit")
FIGURES = (*VALUES, *CHANCES, "normal_period", "model")
# Column widths in characters: a judgement of what fits a landscape page.
MESSAGE_WIDTH = 90
NOTE_WIDTH = 110


def write_outlooks(book: FeedBook) -> None:
    """Write each series' outlook for the next three months."""
    rows = book.contents.whole(OUTLOOK_FEED)
    rows = rows[rows["lead"] == 1].rename(columns={"first_period": "first_month", "last_period": "last_month"})
    rows = rows.sort_values(["variable", "station"])
    _write_list(book, "outlook", rows, (*SERIES, "first_month", "last_month", *FIGURES))


def write_details(book: FeedBook, forecasts: pd.DataFrame) -> None:
    # Half a list would mislead; a network too large for a sheet has the same rows in its CSV.
    """Write every published forecast with its limits and chances."""
    if HEADER_ROW + len(forecasts) < MAX_ROWS:
        _write_list(book, "detail", forecasts.rename(columns={"period": "month"}), (*SERIES, "month", *FIGURES))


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
    lines = [
        *(book.say(f"about_{topic}") for topic in ("mean", "limits", "normal", "terciles", "classes")),
        *(book.say("about_credits", credit=credit) for credit in publication.credits),
        book.say("about_version", version=publication.version, date=publication.created.date(), run=publication.run),
    ]
    sheet.set_column(0, 0, NOTE_WIDTH)
    for row, line in enumerate(lines, start=HEADER_ROW - 1):
        make_room(sheet, row, line, NOTE_WIDTH)
        put(sheet, row, 0, line, book.xlsx.style(text_wrap=True, valign="top"))


def _write_list(book: FeedBook, topic: str, rows: pd.DataFrame, names: Sequence[str]) -> None:
    if rows.empty and topic != "alert":
        return
    sheet = book.page(book.say(f"{topic}_sheet"), book.say(f"{topic}_title", count=len(rows)))
    decimals = book.contents.decimals(rows)
    rows = rows.assign(variable=rows["variable"].map({name: book.label(name) for name in rows["variable"].unique()}))
    book.header(sheet, [(book.say(name), _width(name, rows[name])) for name in names], len(rows))
    styles = {places: [_style(book, name, places) for name in names] for places in set(decimals)}
    for at, values in enumerate(rows[list(names)].itertuples(index=False, name=None)):
        for column, (name, value, style) in enumerate(zip(names, values, styles[decimals[at]], strict=True)):
            if name == "message":
                make_room(sheet, HEADER_ROW + 1 + at, value, MESSAGE_WIDTH)
            put(sheet, HEADER_ROW + 1 + at, column, first_day(value) if name in MONTHS else value, style)


def _width(name: str, column: "pd.Series[str]") -> int:
    if name == "message":
        return MESSAGE_WIDTH
    if name in VALUES:
        return max(13, len(f"{column.astype(float).abs().max():,.3f}") + 2)
    return 15 if name in CHANCES else width_of(column.unique(), least=11)


def _style(book: FeedBook, name: str, decimals: float) -> object:
    if name in VALUES:
        return book.cell(num_format=number_format(decimals), bold=name == "mean")
    if name in CHANCES:
        return book.cell(num_format="0%")
    return book.month_cell() if name in MONTHS else book.cell(text_wrap=name == "message")
