"""One series in words and in a table, for a port or any variable with too few stations to make a region."""

import pandas as pd

from musim.climate import classes
from musim.climate.analysis import REASONS
from musim.reports.bulletin.blocks import Table, cells
from musim.reports.bulletin.content.phrases import Row, month_cell, sentences
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.bulletin.wording import Wording

# The months ahead in a station's own table, unless the office's leads go further: half a year, by judgement.
MONTHS_TABLED = 6


def at_one_station(edition: Edition, row: Row, say: Wording) -> str:
    """A row of the analysis in words."""
    variable, digits = row["variable"], row["digits"]
    about = {"noun": say.noun(variable), "name": row["name"], "month": say.month(row["period"])}
    about["value"] = say.amount(row["reported"], variable, digits)
    if row["held"]:
        return say("station_held", **about)
    if pd.isna(row["normal"]):
        return sentences(say("station_value", **about), say.text(REASONS["no_normal"]) + ".")
    about["normal"] = say.amount(row["normal"], variable, digits)
    if pd.notna(row["percent_of_normal"]):
        told = say("station_share", **about, share=say.percent(row["percent_of_normal"] / 100))
    else:
        told = say("station_anomaly", **about, anomaly=say.amount(row["anomaly"], variable, digits, signed=True))
    return sentences(told, _ranked(edition, row, say), _rain_at_one_station(row, say) if variable == RAIN else "")


def _ranked(edition: Edition, row: Row, say: Wording) -> str:
    """The value's place from the nearer end of its record. Years tie where a month is often rainless or closed."""
    record = edition.network.observations[row["series"]]
    is_alike = record["usable"] & (record["month"] % 12 == edition.network.origin % 12)
    equal = int((record["value"][is_alike] == row["value"]).sum())
    from_top, years, month = int(row["rank"]), int(row["rank_years"]), say.calendar_month(row["period"])
    if equal == years:
        return say("station_always", month=month, years=years)
    from_bottom = years + 2 - from_top - equal
    end, place = ("highest", from_top) if from_top <= from_bottom else ("lowest", from_bottom)
    shared = say("station_shared", n=equal - 1) if equal > 1 and place == 1 else ""
    return sentences(say(f"station_{end}", n=place, month=month, years=years), shared)


def _rain_at_one_station(row: Row, say: Wording) -> str:
    """Sifat hujan, SPI-3 or why there is none, and the days without rain."""
    (sifat,), (spi,) = classes.SIFAT_WORDS.label_of([row["percent_of_normal"]]), classes.SPI.label_of([row["spi3"]])
    days = ("≥ " if row["dry_days_at_least"] else "") + say.number(row["dry_days"])
    return sentences(
        say("station_sifat", sifat=say.text(sifat)) if sifat else "",
        say("station_spi", spi=say.number(row["spi3"], 1), words=say.text(spi)) if spi else "",
        say.text(REASONS[row["reason"]]) + "." if row["reason"] else "",
        say("station_dry_days", days=days) if pd.notna(row["dry_days"]) else "",
    )


def months_ahead(edition: Edition, forecasts: pd.DataFrame, say: Wording) -> Table:
    """One series' forecasts, with its dependable flow or its SPI-3 where it has one."""
    variable = forecasts["variable"].iloc[0]
    rows = forecasts[forecasts["lead"] <= max(MONTHS_TABLED, *edition.leads)]
    more = {"dependable_flow": "Q80", "spi3": "SPI-3"}
    more = {column: heading for column, heading in more.items() if rows[column].notna().any()}
    body = [
        cells(
            month_cell(edition, row["period"], say),
            say.number(row["mean"], row["digits"]),
            say.between(row["lo80"], row["hi80"], row["digits"]),
            say.number(row["normal"], row["digits"]),
            *(say.number(row[column], 1 if column == "spi3" else row["digits"]) for column in more),
        )
        for row in rows.to_dict("records")
    ]
    headings = cells(say("month"), say("forecast"), say("range80"), say("normal"), *more.values())
    caption = say.with_unit(say("forecast_of", noun=say.noun(variable)), variable)
    return Table(caption, headings, body, note=say("q80_means") if "dependable_flow" in more else "")
