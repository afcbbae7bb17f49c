"""The three-month outlook: which way each variable leans, and each station's figures."""

from dataclasses import replace

import pandas as pd

from musim.reports.bulletin.blocks import Block, Cell, Detail, Explorer, Paragraph, Points, Section, Table
from musim.reports.bulletin.content.phrases import Row, capitalised, forecast_cell, sentences, station_table, tally
from musim.reports.bulletin.edition import Edition, trusted
from musim.reports.bulletin.wording import ABSENT, Wording, in_sentence


def outlook(edition: Edition, say: Wording) -> Section:
    """The leans of every variable, the page's explorer, and for Word a table of the main variable's stations."""
    leans, variable = edition.leans, edition.main_variable
    span = say.span(leans.first, leans.last)
    title = say("outlook" if edition.network.has_outlooks else "outlook_month", span=span)
    points = [(say.label(one), told) for one in edition.network.variables if (told := _told(edition, one, say))]
    blocks: list[Block] = [Points(points) if points else Paragraph(say("outlook_none") + "."), Explorer()]
    if variable is not None and (table := _by_station(edition, variable, say)).rows:
        title_of_table = say("outlook_by_station", noun=say.noun(variable))
        blocks.append(Detail(title_of_table, [table]) if edition.is_regional(variable) else table)
    return Section("outlook", title, blocks, say("menu_outlook"))


def lean_sentence(edition: Edition, variable: str, say: Wording) -> str:
    """Which way a variable leans: at its one station with the figures, or at how many stations."""
    rows = _forecast(trusted(edition.leans.rows, variable))
    if len(rows) == 1:
        (row,) = rows.to_dict("records")
        amounts = {name: say.amount(row[name], variable, row["digits"]) for name in ("mean", "normal")}
        amounts |= {
            "low": say.number(row["lo80"], row["digits"]),
            "high": say.amount(row["hi80"], variable, row["digits"]),
        }
        figures = say(f"outlook_{edition.publication.variables[variable].aggregation}", **amounts)
        name = edition.network.stations["name"][row["place"]]
        return sentences(
            say("lean_of_one", label=say.label(variable), name=name, lean=in_sentence(_lean(row, say))), figures
        )
    told = _tally(edition, variable, say)
    return told and say("lean_of_many", label=say.label(variable), tally=told)


def _tally(edition: Edition, variable: str, say: Wording) -> str:
    return tally({in_sentence(say.lean(lean, variable)): n for lean, n in edition.leans.counts(variable).items()}, say)


def _told(edition: Edition, variable: str, say: Wording) -> str:
    """What stands under a variable's heading: its lean, and the verdict."""
    if not (count := sum(edition.leans.counts(variable).values())):
        return ""
    told = lean_sentence(edition, variable, say) if count == 1 else capitalised(_tally(edition, variable, say)) + "."
    return sentences(told, say("trust_is", verdict=in_sentence(say(f"verdict_{edition.trust.verdict_on(variable)}"))))


def _forecast(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["lean"] != "none"]


def _lean(row: Row, say: Wording) -> str:
    words = say.lean(row["lean"], row["variable"])
    return say("lean_with_chance", lean=words, chance=say.chance(row["chance"])) if pd.notna(row["chance"]) else words


def _by_station(edition: Edition, variable: str, say: Wording) -> Table:
    leans = edition.leans
    rows = _forecast(leans.rows[leans.rows["variable"] == variable])
    rows = rows.join(edition.network.stations[["station", "name"]], on="place")

    def cells_of(row: Row) -> list[str | Cell]:
        lean = say("lean_doubted") if row["doubted"] else _lean(row, say)
        verdict = Cell(say(f"verdict_{row['verdict']}"), row["kind"] and say(f"by_{row['kind']}"))
        if row["doubted"]:  # A forecast that follows a broken gauge beats the normal easily.
            verdict = Cell(ABSENT)
        normal = say.number(row["normal"], row["digits"])
        return [Cell(lean, say("hindcast") * row["hindcast"]), forecast_cell(row, say), normal, verdict]

    aggregation = edition.publication.variables[variable].aggregation
    amounts = say.with_unit(say(f"amounts_{aggregation}", span=say.span(leans.first, leans.last)), variable)
    headings = [say(key) for key in ("lean", "forecast", "normal", "trust")]
    table = station_table(rows, headings, cells_of, say, feed="outlooks", note=f"{amounts}. {say('range_under')}")
    return replace(table, prose=(0, 1, 4), is_static=True)
