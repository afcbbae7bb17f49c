"""Pieces of sentences and tables that several sections share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from musim.reports.bulletin.blocks import Cell, Table, cells
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.wording import Wording

Row = Mapping[Any, Any]
# The stations that a table lists and that a sentence names; the feeds have the rest. Judgements.
MOST_ROWS = 150
MOST_NAMED = 5


def tally(counts: Mapping[str, int], say: Wording) -> str:
    """How many stations each label holds at, such as "low at 3 stations and high at 1 station"."""
    return say.listing(say("label_at", label=label, n=count) for label, count in counts.items())


def prevailing(counts: Mapping[str, int], say: Wording) -> str:
    """What holds at all stations, at most of them, or at more of them than anything else."""
    label, total = max(counts, key=counts.__getitem__), sum(counts.values())
    if counts[label] == total:
        return say("prevails_everywhere", label=label, n=total)
    if 2 * counts[label] > total:
        return say("prevails_mostly", label=label, count=counts[label], n=total)
    if list(counts.values()).count(counts[label]) > 1:
        return say("prevails_nowhere", tally=tally(counts, say))
    return say("prevails_barely", label=label, count=counts[label], n=total)


def counted(labels: Iterable[str]) -> dict[str, int]:
    """How often each label comes, the commonest first and otherwise in alphabetical order."""
    counts = (
        pd.Series(list(labels), dtype="str").value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    return {str(label): int(count) for label, count in counts.items()}


def month_words(edition: Edition, period: str, say: Wording) -> str:
    """A forecast's month, and that it had already passed at publication if it had."""
    return say("month_passed", month=say.month(period)) if edition.has_passed(period) else say.month(period)


def month_cell(edition: Edition, period: str, say: Wording) -> Cell:
    """The same for a table."""
    return Cell(say.short_month(period), say("passed") if edition.has_passed(period) else "")


def station_cell(row: Row, say: Wording) -> Cell:
    """A station's name with its link, marked if its series is in doubt."""
    return Cell(
        row["name"], say("under_review") if row["doubted"] else "", link=say.link(row["station"], row["variable"])
    )


def forecast_cell(row: Row, say: Wording) -> Cell:
    """A forecast over its 80% range."""
    return Cell(say.number(row["mean"], row["digits"]), say.between(row["lo80"], row["hi80"], row["digits"]))


def value_cell(row: Row, say: Wording) -> Cell:
    """An analysed month's value as it was reported, marked if it is held."""
    return Cell(say.number(row["reported"], row["digits"]), say("held") if row["held"] else "")


def rank_words(row: Row, say: Wording) -> str:
    """A value's place among its calendar month's, such as "3 of 18"."""
    return say("rank_of", rank=int(row["rank"]), n=int(row["rank_years"])) if pd.notna(row["rank"]) else "–"


def station_table(
    rows: pd.DataFrame,
    headings: Sequence[str | Cell],
    cells_of: Callable[[Row], Sequence[str | Cell]],
    say: Wording,
    *,
    feed: str,
    note: str = "",
) -> Table:
    """A row for each station, as far as `MOST_ROWS`; the note then names the `feed` that has them all."""
    body = [cells(station_cell(row, say), *cells_of(row)) for row in rows.head(MOST_ROWS).to_dict("records")]
    rest = say("rows_in_feed", n=len(rows) - MOST_ROWS, feed=feed) if len(rows) > MOST_ROWS else ""
    return Table("", cells(say("station"), *headings), body, note=sentences(note, rest))


def captioned(table: Table, caption: str) -> Table:
    """The table under a caption."""
    return replace(table, caption=caption)


def sentences(*parts: str) -> str:
    """The parts that are not empty, as one paragraph."""
    return " ".join(filter(None, parts))


def capitalised(words: str) -> str:
    """The words with a first capital, and the rest as they are."""
    return words[:1].upper() + words[1:]
