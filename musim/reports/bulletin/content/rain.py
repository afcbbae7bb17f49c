"""The two sections that a climate office's bulletin is known by: last month's rain, and the coming months'."""

from collections.abc import Iterator

import pandas as pd

from musim.climate import classes
from musim.climate.analysis import REASONS
from musim.reports.bulletin.blocks import Block, Cell, Detail, Panels, Paragraph, Section, Table, cells
from musim.reports.bulletin.content.panels import panel
from musim.reports.bulletin.content.phrases import (
    MOST_NAMED,
    Row,
    month_cell,
    month_words,
    rank_words,
    sentences,
    station_table,
    value_cell,
)
from musim.reports.bulletin.content.variable import forecasts_by_station
from musim.reports.bulletin.edition import RAIN, Edition, trusted
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.wording import Wording

# The SPI-3 at or under which a station counts as dry: the limit of "agak kering".
DRY = classes.SPI.limits[2]
# The years of a calendar month from which its wettest or driest is worth a mention: a judgement.
RECORD_YEARS = 10


def rain_analysis(edition: Edition, themes: Themes, say: Wording) -> Section:
    """The origin month's rain, sifat hujan, records, SPI-3 and days without rain."""
    month = say.month(edition.publication.origin)
    blocks = list(_analysis(edition, themes, say)) if edition.is_regional(RAIN) else []
    return Section("analysis", say("rain_analysis", month=month), blocks, say("menu_analysis"))


def rain_forecast(edition: Edition, themes: Themes, say: Wording) -> Section:
    """Each of the office's months ahead, and then the forecast SPI-3."""
    if not edition.is_regional(RAIN) or not any(theme.lead for theme in themes.all):
        return Section("forecast", "", [])
    span = say.span(edition.periods[0], edition.periods[-1])
    blocks: list[Block] = [Paragraph(say("rain_forecast_intro", month=say.month(edition.publication.origin)))]
    for lead, period in zip(edition.leads, edition.periods, strict=True):
        own: list[Block] = [Panels([panel(edition, theme, say) for theme in themes.at(lead, "rain", "sifat")])]
        if chances := [panel(edition, theme, say) for theme in themes.at(lead, "chance")]:
            own.append(Detail(say("chances_of", month=say.month(period)), [Panels(chances)]))
        blocks.append(Section(f"lead{lead}", month_words(edition, period, say), own))
    blocks += _drought_ahead(edition, say)
    blocks.append(Detail(say("forecast_by_station", noun=say.noun(RAIN)), [forecasts_by_station(edition, RAIN, say)]))
    return Section("forecast", say("rain_forecast", span=span), blocks, say("menu_forecast"))


def dry_stations(rows: pd.DataFrame) -> list[str]:
    """The names of the stations whose SPI-3 is dry, the driest first."""
    return rows[rows["spi3"] <= DRY].sort_values("spi3", kind="stable")["name"].tolist()


def _analysis(edition: Edition, themes: Themes, say: Wording) -> Iterator[Block]:
    rows = edition.analysis[edition.analysis["variable"] == RAIN]
    if amounts := themes.at(0, "rain", "sifat"):
        yield Panels([panel(edition, theme, say) for theme in amounts])
    else:
        yield Paragraph(say("analysis_none", noun=say.noun(RAIN), month=say.month(edition.publication.origin)))
    if records := _records(trusted(rows, RAIN), say.calendar_month(edition.publication.origin), say):
        yield Paragraph(records)
    if drought := themes.at(0, "spi", "dry_days"):
        yield Panels([panel(edition, theme, say) for theme in drought])
    reasons = rows.loc[~rows["held"] & (rows["reason"] != ""), "reason"].value_counts().sort_index()
    if lacking := [say("reason_at", reason=say.text(REASONS[str(key)]), n=int(n)) for key, n in reasons.items()]:
        yield Paragraph(sentences(*lacking), "note")
    if not rows.empty:
        yield Detail(say("analysis_by_station", noun=say.noun(RAIN)), [_by_station(rows, say)])


def _records(rows: pd.DataFrame, month: str, say: Wording) -> str:
    rows = rows[rows["rank_years"] >= RECORD_YEARS]
    # Equal values share the higher rank, so a month that is always rainless would be the wettest too.
    ends = {"wettest": (rows["rank"] == 1) & (rows["anomaly"] > 0), "driest": rows["rank"] == rows["rank_years"]}
    told = []
    for end, is_record in ends.items():
        names = [say("with_years", name=row["name"], n=row["rank_years"]) for row in rows[is_record].to_dict("records")]
        told.append(say(f"record_{end}", month=month, names=say.listing(names, MOST_NAMED)) if names else "")
    return sentences(*told)


def _by_station(rows: pd.DataFrame, say: Wording) -> Table:
    has_days = rows["dry_days"].notna().any()

    def cells_of(row: Row) -> list[str | Cell]:
        (sifat,), (spi,) = classes.SIFAT_WORDS.label_of([row["percent_of_normal"]]), classes.SPI.label_of([row["spi3"]])
        days = ("≥ " if row["dry_days_at_least"] else "") + say.number(row["dry_days"])
        return [
            value_cell(row, say),
            say.number(row["normal"], row["digits"]),
            Cell(say.percent(row["percent_of_normal"] / 100), say.text(sifat)),
            rank_words(row, say),
            Cell(say.number(row["spi3"], 1), say.text(spi)),
            *([days] if has_days else []),
        ]

    headings: list[str | Cell] = [say.with_unit(say.label(RAIN), RAIN), say.with_unit(say("normal"), RAIN)]
    headings += [say("theme_sifat"), say("rank"), "SPI-3", *([say("theme_dry_days")] if has_days else [])]
    return station_table(rows, headings, cells_of, say, feed="analysis", note=say("rank_means"))


def _drought_ahead(edition: Edition, say: Wording) -> list[Block]:
    forecasts = trusted(edition.forecasts, RAIN).dropna(subset="spi3")
    rows = []
    for lead, period in zip(edition.leads, edition.periods, strict=True):
        own = forecasts[forecasts["lead"] == lead]
        if not own.empty:
            dry, wet = dry_stations(own), int((own["spi3"] > -DRY).sum())
            counts = (say.number(count) for count in (len(dry), len(own) - len(dry) - wet, wet))
            rows.append(cells(month_cell(edition, period, say), *counts, say.listing(dry, 2 * MOST_NAMED) or "–"))
    headings = cells(
        say("month"), *(Cell(say(f"spi_{word}"), say("stations").lower()) for word in ("dry", "normal", "wet"))
    )
    table = Table("", [*headings, Cell(say("spi_dry_at"))], rows, prose=(0, 4), note=say("spi_ahead_means"))
    return [Section("drought", say("spi_ahead"), [table])] if rows else []
