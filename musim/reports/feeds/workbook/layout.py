"""What all sheets share: their heading, their header row, their formats and their set-up for print."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from musim.reports.feeds.contents import Contents
from musim.reports.xlsx import Book, put
from musim.translations import month_name, translate

LEGEND_ROW = 2
HEADER_ROW = 4
# Excel's own code for the paper, its default row height, and its greatest row height.
A4 = 9
LINE_POINTS = 15
TALLEST_POINTS = 409
RULED = {"border": 1, "border_color": "#D0D0D0", "valign": "vcenter"}
# A label at the top of a tall cell stays clear of the filter's button.
HEADER = {**RULED, "valign": "top", "align": "center", "text_wrap": True, "bold": True}
HEADER |= {"bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
PASSED = {"bg_color": "#6B6B6B"}
PASSED_WIDTH = 20
# The code of a locale makes Excel name the months in that language on any computer.
MONTH_FORMATS = {"id": "[$-421]mmm yyyy", "en": "[$-409]mmm yyyy"}


@dataclass(frozen=True)
class FeedBook:
    """A workbook in the making, in the publication's language."""

    xlsx: Book
    contents: Contents

    def say(self, key: str, **values: object) -> str:
        """One of the workbook's texts."""
        return translate("workbook", key, self.contents.publication.language, **values)

    def month(self, period: str) -> str:
        """A month's name and year."""
        return month_name(period, self.contents.publication.language)

    def label(self, variable: str) -> str:
        """A variable's name for readers."""
        publication = self.contents.publication
        return publication.variables[variable].label(publication.language)

    def cell(self, **properties: object) -> Any:
        """A cell's style: numbers to the right and text to the left, each a little off its border."""
        side = {"align": "right" if "num_format" in properties else "left", "indent": 1}
        return self.xlsx.style(**RULED, **({} if "align" in properties else side), **properties)

    def month_cell(self) -> Any:
        """The style of a cell that holds a month as a date."""
        return self.cell(num_format=MONTH_FORMATS[self.contents.publication.language], align="center")

    def page(self, name: str, title: str) -> Any:
        """Add a sheet with its two lines of heading, to be printed one page wide."""
        publication = self.contents.publication
        sheet = self.xlsx.sheet(name)
        subtitle = self.say("subtitle", title=publication.title, month=self.month(publication.origin))
        put(sheet, 0, 0, title, self.xlsx.style(bold=True, font_size=14))
        put(sheet, 1, 0, subtitle, self.xlsx.style(font_color="#555555"))
        sheet.hide_gridlines(2)
        sheet.set_paper(A4)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def header(self, sheet: Any, columns: Sequence[tuple[str | date, int]], rows: int, frozen: int = 2) -> None:
        """Write each column's label and width, above `rows` rows. It stays in view, filters, and repeats in print."""
        publication = self.contents.publication
        month_format, current = MONTH_FORMATS[publication.language], first_day(publication.current_month)
        style = self.xlsx.style(**HEADER, num_format=month_format)
        # The word is part of the format, so that the cell is still a date.
        passed = self.xlsx.style(**HEADER | PASSED, num_format=f'{month_format}" ({self.say("passed_word")})"')
        if any(isinstance(label, date) and label < current for label, _ in columns):
            note = self.say("passed_note", month=self.month(publication.current_month))
            put(sheet, HEADER_ROW - 1, 0, note, self.xlsx.style(italic=True, font_color="#8A4B00"))
        sheet.set_row(HEADER_ROW, 48 if any(len(str(label)) > width for label, width in columns) else 32)
        for at, (label, width) in enumerate(columns):
            has_passed = isinstance(label, date) and label < current
            sheet.set_column(at, at, max(width, PASSED_WIDTH) if has_passed else width)
            put(sheet, HEADER_ROW, at, label, passed if has_passed else style)
        sheet.freeze_panes(HEADER_ROW + 1, frozen)
        sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + rows, len(columns) - 1)
        sheet.repeat_rows(HEADER_ROW)


def make_room(sheet: Any, row: int, text: str, width: int) -> None:
    """Give a row the height of its wrapped text, which LibreOffice does not work out by itself."""
    if len(text) > width:
        sheet.set_row(row, min(LINE_POINTS * len(textwrap.wrap(text, width - 4)) + 3, TALLEST_POINTS))


def first_day(period: str) -> date:
    """A month as a date, which Excel can sort and format."""
    return date.fromisoformat(f"{period}-01")


def number_format(decimals: float) -> str:
    """Excel's format for a number with that many decimals."""
    return "#,##0" + ("." + "0" * int(decimals) if decimals > 0 else "")
