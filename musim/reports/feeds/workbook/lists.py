"""The sheets that are lists: the next three months, every forecast with its limits, the alerts, and the notes."""

from collections.abc import Sequence

import pandas as pd

from musim.reports.feeds.catalogue import ALERT_FEED, OUTLOOK_FEED
from musim.reports.feeds.workbook.layout import HEADER_ROW, Office, first_day, make_room, number_format
from musim.reports.xlsx import MAX_ROWS, put, width_of
from musim.translations import translate

VALUES = ("mean", "normal", "lo80", "hi80", "lo95", "hi95")
CHANCES = ("p_below", "p_near", "p_above")
MONTHS = ("month", "first_month", "last_month", "opened")
SERIES = ("station", "name", "variable", "unit")
FIGURES = (*VALUES, *CHANCES, "normal_period", "model")
MESSAGE_WIDTH = 90
NOTE_WIDTH = 110


def write_outlooks(office: Office) -> None:
    rows = office.contents.whole(OUTLOOK_FEED)
    rows = rows[rows["lead"] == 1].rename(columns={"first_period": "first_month", "last_period": "last_month"})
    rows = rows.sort_values(["variable", "station"])
    _write_list(office, "outlook", rows, (*SERIES, "first_month", "last_month", *FIGURES))


def write_details(office: Office, forecasts: pd.DataFrame) -> None:
    # Half a list would mislead; a network too large for a sheet has the same rows in its CSV.
    if HEADER_ROW + len(forecasts) < MAX_ROWS:
        _write_list(office, "detail", forecasts.rename(columns={"period": "month"}), (*SERIES, "month", *FIGURES))


def write_alerts(office: Office) -> None:
    """One row for each fault: not the alerts that are muted or only follow another."""
    language = office.contents.publication.language
    alerts = office.contents.whole(ALERT_FEED)
    alerts = alerts[(alerts["state"] == "open") & ~alerts["muted"]]
    alerts = alerts[~alerts["related"].isin(alerts["id"])]
    calm = alerts["severity"].map({"critical": 0, "warning": 1, "info": 2})
    alerts = alerts.assign(calm=calm).sort_values(["calm", "station", "variable", "id"])
    rows = alerts.assign(
        name=[office.contents.names.get(station, "") for station in alerts["station"]],
        severity=[translate("delivery", severity, language) for severity in alerts["severity"]],
    )
    _write_list(office, "alert", rows, ("station", "name", "variable", "severity", "opened", "message", "id"))


def write_about(office: Office) -> None:
    publication = office.contents.publication
    sheet = office.page(office.say("about_sheet"), office.say("about_title"))
    lines = [
        *(office.say(f"about_{topic}") for topic in ("mean", "limits", "normal", "terciles", "classes")),
        *(office.say("about_credits", credit=credit) for credit in publication.credits),
        office.say("about_version", version=publication.version, date=publication.created.date(), run=publication.run),
    ]
    sheet.set_column(0, 0, NOTE_WIDTH)
    for row, line in enumerate(lines, start=HEADER_ROW - 1):
        make_room(sheet, row, line, NOTE_WIDTH)
        put(sheet, row, 0, line, office.book.style(text_wrap=True, valign="top"))


def _write_list(office: Office, topic: str, rows: pd.DataFrame, names: Sequence[str]) -> None:
    if rows.empty and topic != "alert":
        return
    sheet = office.page(office.say(f"{topic}_sheet"), office.say(f"{topic}_title", count=len(rows)))
    decimals = office.contents.decimals(rows)
    rows = rows.assign(variable=rows["variable"].map({name: office.label(name) for name in rows["variable"].unique()}))
    office.header(sheet, [(office.say(name), _width(name, rows[name])) for name in names], len(rows))
    styles = {places: [_style(office, name, places) for name in names] for places in set(decimals)}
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


def _style(office: Office, name: str, decimals: float) -> object:
    if name in VALUES:
        return office.cell(num_format=number_format(decimals), bold=name == "mean")
    if name in CHANCES:
        return office.cell(num_format="0%")
    return office.month_cell() if name in MONTHS else office.cell(text_wrap=name == "message")
