"""Laying the bulletin's blocks out in Word."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import count

import vl_convert
from docx.document import Document as Word
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Cm, Emu
from docx.text.paragraph import Paragraph as WordParagraph

from musim.reports.bulletin.blocks import (
    Block,
    Chart,
    Detail,
    Document,
    Panel,
    Panels,
    Paragraph,
    Points,
    Section,
    Table,
)
from musim.reports.bulletin.word.tables import add_table
from musim.reports.bulletin.wording import Wording
from musim.reports.printable import printable

# A paragraph of the template that holds only one of these is where the bulletin goes; otherwise it goes at the end.
PLACEHOLDERS = ("{{bulletin}}", "{{buletin}}")
# The greatest height of a map, which leaves room on its page for its table, and of a chart.
TALLEST_MAP, TALLEST_CHART = Cm(16), Cm(9)
# Two pictures of this height share a page, so one that is at most a fifth taller is brought down to it.
HALF_A_PAGE = Cm(10)
# The width in pixels at which a chart is laid out, so that its 12-pixel letters print at about 9 points.
CHART_WIDTH, SQUARE_WIDTH = 640, 380
_STYLES = {"text": None, "note": "Musim Note", "notice": "Musim Notice"}


class Layout:
    """Writes blocks at the end of a document. Details are gathered, and written as appendices."""

    def __init__(self, word: Word, say: Wording, pictures: Mapping[str, bytes]) -> None:
        self._word, self._say, self._pictures = word, say, pictures
        page = word.sections[-1]
        self._width = Emu((page.page_width or Cm(21)) - (page.left_margin or 0) - (page.right_margin or 0))
        self._details: list[Detail] = []
        self._tables = count(1)
        self._style_id = cache(lambda name: word.styles[name].style_id)

    def write(self, document: Document, has_letterhead: bool) -> None:
        """Write the whole bulletin, at the template's placeholder if it has one."""
        body = self._word.element.body
        mark = next((one._p for one in self._word.paragraphs if one.text.strip().casefold() in PLACEHOLDERS), None)
        closing = [] if mark is None else [one for one in mark.itersiblings() if one is not body.sectPr]
        if document.office and not has_letterhead:
            self._paragraph(document.office, "Subtitle")
        self._paragraph(document.name, "Title")
        self._paragraph(document.title, "Subtitle")
        self._paragraph(" · ".join(document.facts), "Musim Note")
        self._blocks(document.sections, level=1)
        for line in document.colophon:
            self._paragraph(line, "Musim Note")
        end = self._paragraph("")._p
        # What follows the placeholder, such as the head's signature, closes the text and comes before the appendices.
        for element in closing:
            end.addprevious(element)
        for element in (end, *([] if mark is None else [mark])):
            body.remove(element)
        self._appendices()

    def _appendices(self) -> None:
        if self._details:
            self._paragraph(self._say("appendices"), "Heading 1").paragraph_format.page_break_before = True
        for number, detail in enumerate(self._details, start=1):
            self._paragraph(self._say("appendix", number=number, title=detail.title), "Heading 2")
            self._blocks(detail.blocks, level=3)

    def _blocks(self, blocks: Sequence[Block], level: int) -> None:
        for number, block in enumerate(blocks):
            match block:
                case Section():
                    self._paragraph(block.title, f"Heading {level}")
                    self._blocks(block.blocks, level + 1)
                case Paragraph():
                    paragraph = self._paragraph(block.text, _STYLES[block.role])
                    # An opening paragraph is not left at the foot of a page with only its heading.
                    paragraph.paragraph_format.keep_with_next = (number == 0 and len(blocks) > 1) or None
                case Points():
                    self._points(block)
                case Table():
                    self._table(block)
                case Panels():
                    self._panels(block.panels, level)
                case Chart():
                    self._chart(block)
                case Detail():
                    self._details.append(block)

    def _paragraph(self, text: str, style: str | None = None) -> WordParagraph:
        paragraph = self._word.add_paragraph(printable(text))
        # By its id, since python-docx searches all the styles each time that it is given a name.
        paragraph._p.style = style and self._style_id(style)
        return paragraph

    def _points(self, points: Points) -> None:
        for heading, text in points.items:
            paragraph = self._paragraph("")
            paragraph.add_run(printable(f"{heading}. ")).bold = True
            paragraph.add_run(printable(text))

    def _table(self, table: Table) -> None:
        if table.caption:
            self._paragraph(self._say("table_caption", number=next(self._tables), caption=table.caption), "Caption")
        add_table(self._word, table, self._width)
        # Also without a note, since Word joins two tables that nothing parts.
        self._paragraph(table.note, "Musim Note" if table.note else "Musim Cell")

    def _panels(self, panels: Iterable[Panel], level: int) -> None:
        for panel in panels:
            self._paragraph(panel.title, f"Heading {level}")
            self._paragraph(panel.text).paragraph_format.keep_with_next = True
            if panel.sheet:
                self._picture(self._pictures[panel.sheet.name], panel.sheet.title, TALLEST_MAP)
            if panel.table:
                self._table(replace(panel.table, caption=f"{panel.subject}: {panel.table.caption.lower()}"))

    def _chart(self, chart: Chart) -> None:
        self._paragraph(chart.caption, "Caption")
        sized = chart.specification | {"width": SQUARE_WIDTH if chart.is_square else CHART_WIDTH}
        self._picture(vl_convert.vegalite_to_png(sized, scale=2), chart.caption, TALLEST_CHART)

    def _picture(self, png: bytes, description: str, tallest: int) -> None:
        paragraph = self._paragraph("")
        paragraph.alignment, paragraph.paragraph_format.line_spacing = WD_ALIGN_PARAGRAPH.CENTER, 1
        picture = paragraph.add_run().add_picture(io.BytesIO(png), width=self._width)
        if picture.height <= 1.2 * HALF_A_PAGE:
            tallest = min(tallest, HALF_A_PAGE)
        if picture.height > tallest:
            picture.width, picture.height = Emu(picture.width * tallest // picture.height), Emu(tallest)
        for side in ("distL", "distR"):  # Unless it is told, LibreOffice adds a gap, which pushes it into the margin.
            picture._inline.set(side, "0")
        picture._inline.docPr.set("descr", printable(description))
