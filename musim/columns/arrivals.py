"""Arrivals, as `musim inputs` shows them."""

from musim.columns.base import Column, Table

ARRIVALS = Table(
    "arrivals",
    "Each file and download, in the order in which it entered the store",
    (
        Column("number", "integer", "Its place in the order. Of two that disagree, the higher counts"),
        Column("file", "string", "Its path in the project, or the source's name and the download's"),
        Column("time", "string", "When it arrived, in UTC"),
        Column("holds", "string", "observations, indices or guidance"),
        Column("state", "string", "standing or withdrawn; in a store from Musim 0.1 also copy or read_again"),
        Column("added", "integer", "Values that no earlier arrival had given"),
        Column("changed", "integer", "Values that differ from what an earlier arrival had given"),
        Column("held", "integer", "Its months that are held now"),
        Column("set_aside", "integer", "Values that were not taken, because of their date"),
    ),
)
