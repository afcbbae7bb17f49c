"""A section for each variable that is not mapped: last month against its normal, and the months ahead."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from musim.periods import month_text
from musim.reports.bulletin.blocks import Block, Cell, Detail, Paragraph, Section, Table, cells
from musim.reports.bulletin.content.figures import fan_figure
from musim.reports.bulletin.content.one_station import at_one_station, months_ahead
from musim.reports.bulletin.content.phrases import (
    MOST_NAMED,
    MOST_ROWS,
    Row,
    captioned,
    counted,
    forecast_cell,
    month_cell,
    rank_words,
    sentences,
    station_table,
    tally,
    value_cell,
)
from musim.reports.bulletin.edition import RAIN, Edition, trusted
from musim.reports.bulletin.wording import Wording


def variable_sections(edition: Edition, say: Wording) -> Iterator[Section]:
    """One section for each variable. Rain has its own two where it is regional."""
    for number, variable in enumerate(edition.network.variables):
        if variable != RAIN or not edition.is_regional(RAIN):
            blocks = _as_a_region if edition.is_regional(variable) else _station_by_station
            yield Section(f"variable{number}", say.label(variable), list(blocks(edition, variable, say)))


def last_month(edition: Edition, variable: str, say: Wording) -> str:
    """The origin month of one variable in a sentence: at its one station, or over all that may speak for a region."""
    reported = edition.analysis[edition.analysis["variable"] == variable].dropna(subset="value")
    rows, month = trusted(reported, variable), say.month(edition.publication.origin)
    if rows.empty and not reported.empty:
        names = say.listing(reported["name"], MOST_NAMED)
        return say("analysis_doubted", noun=say.noun(variable), names=names)
    if len(rows) == 1:
        return at_one_station(edition, rows.to_dict("records")[0], say)
    if (anomalies := rows["anomaly"].dropna()).empty:
        return say("analysis_none" if rows.empty else "analysis_no_normals", noun=say.noun(variable), month=month)
    digits = int(rows["digits"].max())
    sides = (say("above" if one > 0 else "below" if one < 0 else "level") for one in anomalies.round(digits))
    shares = rows["percent_of_normal"].dropna() / 100
    typical = (
        say("typical_share", share=say.percent(shares.median()))
        if len(shares)
        else say("typical_anomaly", anomaly=say.amount(anomalies.median(), variable, digits, signed=True))
    )
    return say(
        "analysis_region", month=month, noun=say.noun(variable), tally=tally(counted(sides), say), typical=typical
    )


def low_flows(edition: Edition, variable: str, say: Wording) -> str:
    """Where a river's forecast is under its dependable flow in the office's months, or "" if none has one."""
    rows = trusted(edition.forecasts, variable).dropna(subset="dependable_flow")
    rows = rows[rows["lead"].isin(edition.leads)]
    if rows.empty:
        return ""
    low = rows[rows["mean"] < rows["dependable_flow"]].drop_duplicates("series")["name"]
    span = say.span(edition.periods[0], edition.periods[-1])
    return say("under_q80" if len(low) else "over_q80", span=span, names=say.listing(low, MOST_NAMED))


def forecasts_by_station(edition: Edition, variable: str, say: Wording) -> Table:
    """Each station's forecast for the office's months, with the dependable flow beside it where there is one."""
    rows = edition.forecasts[
        (edition.forecasts["variable"] == variable) & edition.forecasts["lead"].isin(edition.leads)
    ]
    has_flows = bool(rows["dependable_flow"].notna().any())
    stations = rows.drop_duplicates("series")
    months: dict[int, list[str | Cell]] = defaultdict(list)
    for row in rows[rows["series"].isin(stations["series"].head(MOST_ROWS))].to_dict("records"):
        beside = row["dependable_flow" if has_flows else "normal"]
        months[row["series"]] += [forecast_cell(row, say), say.number(beside, row["digits"])]
    beside = "Q80" if has_flows else say("normal")
    headings = [one for period in edition.periods for one in (month_cell(edition, period, say), Cell(beside))]
    note = sentences(
        say.with_unit(say.label(variable), variable) + ".", say("range_under"), say("q80_means") * has_flows
    )
    return station_table(stations, headings, lambda row: months[row["series"]], say, feed="forecasts", note=note)


def _as_a_region(edition: Edition, variable: str, say: Wording) -> Iterator[Block]:
    yield Paragraph(last_month(edition, variable, say))
    forecasts, noun = trusted(edition.forecasts, variable), say.noun(variable)
    if not forecasts.empty:
        yield _regional_forecast(edition, forecasts, variable, say)
    analysis = edition.analysis[edition.analysis["variable"] == variable]
    tables = {
        "analysis_by_station": _analysis_by_station(analysis, variable, say),
        "forecast_by_station": forecasts_by_station(edition, variable, say),
        "q80_by_station": _flows_by_station(edition, variable, say),
    }
    for key, table in tables.items():
        if table.rows:
            # A river office reads each gauge's flow against its Q80 first.
            is_main = key == "forecast_by_station" and tables["q80_by_station"].rows
            yield captioned(table, say(key, noun=noun)) if is_main else Detail(say(key, noun=noun), [table])


def _regional_forecast(edition: Edition, forecasts: pd.DataFrame, variable: str, say: Wording) -> Table:
    """For each month, the typical departure from the normal and how many stations are on each side of it."""
    is_amount, digits = edition.publication.variables[variable].is_amount, int(forecasts["digits"].max())
    rows = []
    for lead, period in zip(edition.leads, edition.periods, strict=True):
        own = forecasts[forecasts["lead"] == lead]
        apart = own["mean"] - own["normal"]
        share = (own["mean"] / own["normal"].where(own["normal"] > 0)).median()
        typical = say.percent(share) if is_amount else say.amount(apart.median(), variable, digits, signed=True)
        sides = (say.number(int(side.sum())) for side in (apart.round(digits) > 0, apart.round(digits) < 0))
        rows.append(cells(month_cell(edition, period, say), typical, *sides))
    heading = Cell(say("share_of_normal" if is_amount else "anomaly"), say("median_of_stations"))
    sides_of = (Cell(say(key), say("stations").lower()) for key in ("p_atas_normal", "p_bawah_normal"))
    return Table(say("forecast_of", noun=say.noun(variable)), cells(say("month"), heading, *sides_of), rows)


def _analysis_by_station(rows: pd.DataFrame, variable: str, say: Wording) -> Table:
    def cells_of(row: Row) -> list[str | Cell]:
        share: str = say.percent(row["percent_of_normal"] / 100) if pd.notna(row["percent_of_normal"]) else ""
        anomaly = Cell(say.number(row["anomaly"], row["digits"], signed=True), share)
        return [value_cell(row, say), say.number(row["normal"], row["digits"]), anomaly, rank_words(row, say)]

    headings = [*(say.with_unit(say(key), variable) for key in ("key_observed", "normal", "anomaly")), say("rank")]
    return station_table(rows, headings, cells_of, say, feed="analysis", note=say("rank_means"))


def _flows_by_station(edition: Edition, variable: str, say: Wording) -> Table:
    rows = edition.flows[edition.flows["variable"] == variable]
    flows = {(row["series"], row["month"]): row["dependable_flow"] for row in rows.to_dict("records")}

    def cells_of(row: Row) -> list[str | Cell]:
        return [say.number(flows.get((row["series"], month), float("nan")), row["digits"]) for month in range(1, 13)]

    headings = [say.short_month(month_text(month)).split()[0] for month in range(12)]
    note = sentences(say.with_unit(say.label(variable), variable) + ".", say("q80_means"))
    return station_table(rows.drop_duplicates("series"), headings, cells_of, say, feed="dependable_flow", note=note)


def _station_by_station(edition: Edition, variable: str, say: Wording) -> Iterator[Block]:
    network = edition.network
    own = network.series[(network.series["variable"] == variable) & ~network.series["ended"]]
    own = own.join(network.stations["name"], on="place")
    for series, name, is_doubted in zip(own.index, own["name"], own["doubted"], strict=True):
        blocks: list[Block] = [Paragraph(say("station_under_review"), "notice")] if is_doubted else []
        analysed = edition.analysis[edition.analysis["series"] == series].to_dict("records")
        missing = say("station_no_value", name=name, month=say.month(edition.publication.origin))
        blocks.append(Paragraph(at_one_station(edition, analysed[0], say) if analysed else missing))
        forecasts = edition.forecasts[edition.forecasts["series"] == series]
        if forecasts.empty:
            blocks.append(Paragraph(say(f"skipped_{edition.leans.rows['status'][series]}") + "."))
        else:
            blocks += [fan_figure(edition, forecasts, say)] if variable == network.variables[0] else []
            blocks.append(months_ahead(edition, forecasts, say))
        yield from [Section(f"series{series}", name, blocks)] if len(own) > 1 else blocks
    if (flows := _flows_by_station(edition, variable, say)).rows:
        yield captioned(flows, say("q80_by_station"))
