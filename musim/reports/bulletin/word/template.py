"""The Word document that the bulletin is written into: an office's template, or Musim's own."""

import io
import warnings
import zipfile
from dataclasses import dataclass

import docx
from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import CONTENT_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from musim.errors import InputError, MusimWarning
from musim.reports.colours import BLUE, INK, MUTED
from musim.reports.printable import printable
from musim.reports.publication import Publication


@dataclass(frozen=True)
class Look:
    """How Musim sets a paragraph style that the template lacks. Sizes and spaces are in points."""

    size: float
    before: float = 0
    after: float = 6
    colour: str = INK
    bold: bool = False
    with_next: bool = False
    level: int | None = None


LOOKS = {
    "Title": Look(20, after=4, colour=BLUE, bold=True, with_next=True),
    "Subtitle": Look(13, after=2, with_next=True),
    "Heading 1": Look(15, 20, 6, BLUE, bold=True, with_next=True, level=0),
    "Heading 2": Look(12.5, 14, 4, BLUE, bold=True, with_next=True, level=1),
    "Heading 3": Look(11, 10, 3, bold=True, with_next=True, level=2),
    "Caption": Look(9.5, 8, 3, bold=True, with_next=True),
    "Musim Note": Look(8.5, 3, 8, MUTED),
    "Musim Notice": Look(10, 4, 8, "#9c4e00", bold=True),
    "Musim Cell": Look(8.5, after=0),
}
TABLE_STYLE = "Musim Table"
_LINE = 'w:val="single" w:sz="4" w:space="0" w:color="C5CDD1"'
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="MusimTable">
<w:name w:val="{TABLE_STYLE}"/>
<w:tblPr><w:tblBorders><w:top {_LINE}/><w:bottom {_LINE}/><w:insideH {_LINE}/></w:tblBorders>
<w:tblCellMar><w:top w:w="35" w:type="dxa"/><w:left w:w="70" w:type="dxa"/>
<w:bottom w:w="35" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E6EFF5"/></w:tcPr></w:tblStylePr></w:style>"""
_TEMPLATE_TYPE = b"application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
_PROOFING = {"id": "id-ID", "en": "en-GB"}


def begin(publication: Publication, footer: str) -> tuple[Word, bool]:
    """A document with every style that the bulletin uses, and whether it is the office's, with its own letterhead."""
    word = _office_template(publication)
    is_office = word is not None
    if word is None:
        word = _own_template(footer, _PROOFING[publication.language])
    _add_missing_styles(word)
    return word, is_office


def _office_template(publication: Publication) -> Word | None:
    if publication.template is None:
        return None
    try:
        return docx.Document(_as_a_document(publication.template))
    except (zipfile.BadZipFile, OpcError, KeyError, ValueError, SyntaxError):  # lxml's errors are SyntaxErrors.
        fault = InputError.of(publication.bulletin.template or "template", "maps.not_word")
        warnings.warn(fault.text, MusimWarning, stacklevel=2)
        return None


def _as_a_document(template: bytes) -> io.BytesIO:
    """A .docx or .dotx as a .docx. The two differ by one word, but python-docx opens only the first."""
    document = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(template)) as source, zipfile.ZipFile(document, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "[Content_Types].xml":
                part = part.replace(_TEMPLATE_TYPE, CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
            target.writestr(name, part)
    return document


def _own_template(footer: str, proofing: str) -> Word:
    """A4 in Arial, with the bulletin's name and the page's number at the foot."""
    word = docx.Document()
    page = word.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    normal = word.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.15
    word.styles.element.find(f".//{qn('w:lang')}").set(qn("w:val"), proofing)
    for name in LOOKS:
        if name in word.styles:
            word.styles[name].delete()
    _add_missing_styles(word)
    line = page.footer.paragraphs[0]
    line.style = word.styles["Musim Note"]
    line.paragraph_format.tab_stops.add_tab_stop(Cm(17), WD_TAB_ALIGNMENT.RIGHT)
    line.add_run(f"{printable(footer)}\t")
    line._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return word


def _add_missing_styles(word: Word) -> None:
    """Word saves only the styles that a document has used, so a letterhead seldom has even the headings."""
    for name, look in LOOKS.items():
        if name in word.styles:
            continue
        style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not name.startswith("Musim"))
        style.base_style, style.quick_style = word.styles.default(WD_STYLE_TYPE.PARAGRAPH), True
        style.font.size, style.font.bold = Pt(look.size), look.bold or None
        style.font.color.rgb = RGBColor.from_string(look.colour[1:].upper())
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(look.before), Pt(look.after), 1
        spacing.keep_with_next, spacing.alignment = look.with_next, WD_ALIGN_PARAGRAPH.LEFT
        if look.level is not None:
            style.element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{look.level}"/>'))
            style.next_paragraph_style = style.base_style
    if TABLE_STYLE not in word.styles:
        word.styles.element.append(parse_xml(_TABLE_STYLE))
