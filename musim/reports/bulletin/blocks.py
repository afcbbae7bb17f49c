"""What the public bulletin is made of. `content` builds these once per language; the page and Word only lay them out.

Every string is plain text.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from musim.reports.maps.drawing import Sheet


@dataclass(frozen=True)
class Paragraph:
    """A `note` is small print, and a `notice` must not be overlooked."""

    text: str
    role: Literal["text", "note", "notice"] = "text"


@dataclass(frozen=True)
class Points:
    """A list whose items each have a heading and a text."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Cell:
    """A table's cell, with `small` print under it, the `colour` of its class, or a `link` to a station's page."""

    text: str
    small: str = ""
    colour: str = ""
    link: str = ""


@dataclass(frozen=True)
class Table:
    """The columns in `prose` hold words and the rest numbers. `is_static` leaves it out where the explorer runs."""

    caption: str
    headings: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    prose: Sequence[int] = (0,)
    note: str = ""
    is_static: bool = False


@dataclass(frozen=True)
class Panel:
    """One quantity in one month: in words, on a map if there is one, and as a table of the places in each class.

    `title` names the quantity, and `subject` its month too.
    """

    title: str
    subject: str
    text: str
    sheet: Sheet | None
    table: Table | None


@dataclass(frozen=True)
class Panels:
    """Panels that stand side by side where there is room."""

    panels: Sequence[Panel]


@dataclass(frozen=True)
class Chart:
    """A Vega-Lite specification with its data and words, and no width."""

    caption: str
    specification: dict[str, Any]
    is_square: bool = False


@dataclass(frozen=True)
class Explorer:
    """The place of the page's searchable map and table of stations. Word has nothing there."""


@dataclass(frozen=True)
class Detail:
    """What few readers need: folded on the page, and an appendix in Word."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. `id` is its address on the page, and `label` its short name in the menu."""

    id: str
    title: str
    blocks: Sequence["Block"]
    label: str = ""


Block = Paragraph | Points | Table | Panels | Chart | Explorer | Detail | Section


@dataclass(frozen=True)
class Document:
    """The whole bulletin in one language. `facts` stand under the title and `colophon` at the end."""

    office: str
    name: str
    title: str
    facts: Sequence[str]
    sections: Sequence[Section]
    colophon: Sequence[str]


def sheets_in(blocks: Iterable[Block]) -> Iterator[Sheet]:
    """Every map among the blocks, in order."""
    for block in blocks:
        if isinstance(block, Panels):
            yield from (panel.sheet for panel in block.panels if panel.sheet)
        elif isinstance(block, Section | Detail):
            yield from sheets_in(block.blocks)


def cells(*contents: str | Cell) -> list[Cell]:
    """A row of a table."""
    return [content if isinstance(content, Cell) else Cell(content) for content in contents]
