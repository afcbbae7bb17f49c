"""A table in Word."""

from xml.sax.saxutils import escape, quoteattr

import numpy as np
from docx.document import Document as Word
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Length, Pt

from musim.reports.bulletin.blocks import Cell, Table
from musim.reports.bulletin.word.template import TABLE_STYLE
from musim.reports.colours import MUTED
from musim.reports.printable import printable

# A table of at most this many lines is kept on one page, and no column is sized for more letters than this.
SHORT_TABLE, WIDEST_COLUMN = 14, 70
LETTER = Pt(4.7)  # The width of a digit of 8.5-point Arial.


def add_table(word: Word, table: Table, width: Length) -> None:
    """Add the table, with its headings repeated on each page.

    The rows are written as XML: python-docx's own calls take about ten times as long for each cell.
    """
    added = word.add_table(rows=0, cols=len(table.headings))
    added.style, added.autofit = word.styles[TABLE_STYLE], False
    widths = _widths(table, width)
    for column, own in zip(added.columns, widths, strict=True):
        column.width = own
    style, is_short = quoteattr(word.styles["Musim Cell"].style_id), _lines(table) <= SHORT_TABLE
    rows = []
    for number, row in enumerate([table.headings, *table.rows]):
        is_kept = number == 0 or (is_short and (number < len(table.rows) or bool(table.note)))
        start = f"<w:pStyle w:val={style}/>{'<w:keepNext/>' * is_kept}"
        cells = (_cell(cell, widths[at], start, is_prose=at in table.prose) for at, cell in enumerate(row))
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (number == 0)}</w:trPr>{''.join(cells)}</w:tr>")
    added._tbl.extend(list(parse_xml(f"<w:tbl {nsdecls('w')}>{''.join(rows)}</w:tbl>")))


def _lines(table: Table) -> int:
    """About how many lines the rows take, since a list of places wraps."""
    return sum(1 + max(len(cell.text) for cell in row) // WIDEST_COLUMN for row in table.rows)


def _widths(table: Table, width: Length) -> list[Length]:
    """Each column's share of the page, by its longest entry. Where room is short, entries wrap but no word is cut."""
    least, wanted = np.zeros((2, len(table.headings)))
    for at, heading in enumerate(table.headings):
        column = [row[at] for row in table.rows]
        entries = [max(len(cell.text) + 3 * bool(cell.colour), 0.9 * len(cell.small)) for cell in column]
        words = [len(word) for cell in column for word in cell.text.split(" ")]
        words += [round(1.15 * len(word)) for word in f"{heading.text} {heading.small}".split(" ")]  # They are bold.
        least[at], wanted[at] = (2 + min(max(sizes), WIDEST_COLUMN) for sizes in (words, [*words, *entries]))
    spare = np.clip((width / LETTER - least.sum()) / max((wanted - least).sum(), 1), 0, 1)
    letters = least + spare * (wanted - least)
    return [Emu(round(width * own)) for own in letters / letters.sum()]


def _cell(cell: Cell, width: Length, start: str, *, is_prose: bool) -> str:
    runs = _run("■ ", f'<w:color w:val="{cell.colour[1:]}"/><w:sz w:val="24"/>') if cell.colour else ""
    runs += _run(cell.text)
    if cell.small:
        runs += "<w:r><w:br/></w:r>" + _run(cell.small, f'<w:color w:val="{MUTED[1:]}"/><w:sz w:val="15"/>')
    side = "" if is_prose else '<w:jc w:val="right"/>'
    size = f'<w:tcPr><w:tcW w:w="{width.twips}" w:type="dxa"/></w:tcPr>'
    return f"<w:tc>{size}<w:p><w:pPr>{start}{side}</w:pPr>{runs}</w:p></w:tc>"


def _run(text: str, look: str = "") -> str:
    look = look and f"<w:rPr>{look}</w:rPr>"
    return f'<w:r>{look}<w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'
