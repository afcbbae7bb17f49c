"""HTML tables and Excel 2003 XML, which websites hand out under the name .xls."""

from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from itertools import zip_longest

from musim.errors import InputError
from musim.readers.grid import Grid, grid_of_rows
from musim.readers.size_limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_limit
from musim.translations.text import Text

Rows = list[list[str | float]]
_LINES = {"caption", "h1", "h2", "h3", "h4", "p", "div", "br"}
_UNSEEN = {"script", "style", "title", "documentproperties", "excelworkbook", "worksheetoptions", "comment"}


@dataclass
class _Table:
    """One table of a page. `covered` are the places that a cell above or to the left spans."""

    name: str
    sheet: str
    rows: Rows = field(default_factory=list)
    covered: set[tuple[int, int]] = field(default_factory=set)
    holds_tables: bool = False


class _Parser(HTMLParser):
    """Collects the innermost tables. Text outside them becomes one-cell rows, which layouts read as titles."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.sheet, self.spanned = file, "", 0
        self.open: list[_Table] = []
        self.tables: list[_Table] = []
        self.in_cell = self.unseen = self.is_number = False
        self.line = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        self.unseen |= tag in _UNSEEN
        self.is_number = given.get("type") == "Number"
        if tag in _LINES or tag in ("table", "tr"):
            self._end_line()
        if tag == "worksheet":
            self.sheet = given.get("name", "")
        elif tag == "table":
            for outer in self.open[-1:]:
                outer.holds_tables = True
            self.open.append(_Table(given.get("id", ""), self.sheet))
            self.in_cell = False
        elif tag in ("tr", "row") and self.open:
            self.open[-1].rows.append([])
        elif tag in ("td", "th", "cell") and self.open:
            self._start_cell(self.open[-1], {name: int(text) for name, text in given.items() if _is_count(text)})

    def _start_cell(self, table: _Table, given: dict[str, int]) -> None:
        table.rows = table.rows or [[]]
        top, row = len(table.rows) - 1, table.rows[-1]
        while (top, len(row)) in table.covered or len(row) < min(given.get("index", 0) - 1, MAX_COLUMNS):
            row.append("")
        down = given.get("rowspan", given.get("mergedown", 0) + 1)
        across = given.get("colspan", given.get("mergeacross", 0) + 1)
        if down * across > 1:
            self.spanned += down * across
            check_limit(self.file, self.spanned, MAX_SHEET_CELLS // 10, Text("readers.merged_cells"))
            table.covered.update((top + y, len(row) + x) for y in range(down) for x in range(across))
        row.append("")
        self.in_cell = True

    def handle_endtag(self, tag: str) -> None:
        self.unseen &= tag not in _UNSEEN
        self.in_cell &= tag not in ("td", "th", "cell", "table")
        if tag in _LINES:
            self._end_line()
        if tag == "table" and self.open and not (table := self.open.pop()).holds_tables:
            self.tables.append(table)

    def handle_data(self, data: str) -> None:
        if self.unseen:
            return
        if self.in_cell and self.open[-1].rows[-1]:
            row = self.open[-1].rows[-1]
            row[-1] = _number_or_text(data) if self.is_number and data.strip() else f"{row[-1]}{data}"
            self.is_number = False
        else:
            self.line += data

    def _end_line(self) -> None:
        if self.in_cell:
            self.handle_data(" ")
        elif self.line.strip():
            self.tables.append(_Table("title", self.sheet, [[self.line]]))
        self.line = ""


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 8


def _number_or_text(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def grids(text: str, file: str) -> list[Grid]:
    """The tables of a page as one grid, or one for each sheet of Excel's XML."""
    parser = _Parser(file)
    parser.feed(text)
    parser.close()
    if parser.open and not parser.open[-1].holds_tables:
        raise InputError.of(file, "readers.page_cut_short")
    if all(table.name == "title" for table in parser.tables):
        raise InputError.of(file, "readers.page_without_table")
    sheets = dict.fromkeys(table.sheet for table in parser.tables if table.name != "title")
    joined = {sheet: _joined([table for table in parser.tables if table.sheet == sheet], file) for sheet in sheets}
    return [replace(grid_of_rows(file, rows), sheet=sheet, widths=None) for sheet, rows in joined.items()]


def _joined(tables: list[_Table], file: str) -> Rows:
    """The tables one below the other. BPS cuts a table into four frozen panes, which go back together."""
    rows: Rows = []
    while tables:
        panes = [table.rows for table in tables[:4]]
        if [table.name for table in tables[:4]] == [
            "tableLeftUp",
            "tableLeftBottom",
            "tableRightUp",
            "tableRightBottom",
        ]:
            corner, labels, header, values = panes
            if len(labels) != len(values):
                raise InputError.of(file, "readers.labels_and_rows")
            width = max(map(len, corner + labels), default=0)
            nothing: list[str | float] = []
            pairs = [*zip_longest(corner, header, fillvalue=nothing), *zip(labels, values, strict=True)]
            rows += [[*left, *[""] * (width - len(left)), *right] for left, right in pairs]
            del tables[:4]
        else:
            rows += tables.pop(0).rows
    return rows
