"""The bulletin: a page for the public and one for the operator, the maps as pictures, and a Word file.

The pages are in Indonesian and English, open from disk and ask nothing of any server. A page opened from disk may not
fetch files, so everything beside the two pages is a script.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from pathlib import Path

from musim.memory import release_memory
from musim.reports.bulletin.attention import Attention
from musim.reports.bulletin.blocks import Document, sheets_in
from musim.reports.bulletin.content import compose
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.library import chart_script
from musim.reports.bulletin.pages import operator_page, public_page
from musim.reports.bulletin.stations import station_scripts
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.word import word_file
from musim.reports.maps.drawing import sheet_png
from musim.reports.publication import Publication
from musim.translations import LANGUAGES, Language


def write_bulletin(publication: Publication, folder: Path) -> list[Path]:
    """Write `index.html`, `operator.html` and what they need into `folder`, and list the files."""
    return _write(folder, _Bulletin(publication).report(has_pictures=False))


def write_all(publication: Publication, folder: Path, formats: Collection[str]) -> list[Path]:
    """Write into a feed's folder whichever of `report/`, `maps/` and `bulletin.docx` its formats name.

    The same publication gives the same bytes. Boundaries or a template that cannot be read give a `MusimWarning`, and
    the bulletin is made without them.
    """
    bulletin, written = _Bulletin(publication), []
    if "report" in formats:
        written += _write(folder / "report", bulletin.report(has_pictures="maps" in formats))
    if "maps" in formats:
        written += _write(folder / "maps", ((f"{name}.png", png) for name, png in bulletin.pictures.items()))
    if "docx" in formats:
        document = bulletin.document(publication.language)
        written += _write(folder, [("bulletin.docx", word_file(document, publication, bulletin.pictures))])
    return written


class _Bulletin:
    """What the pages, the pictures and the Word file share, each made once and only if it is asked for."""

    def __init__(self, publication: Publication) -> None:
        self._edition = Edition(publication)
        self._themes = Themes(self._edition)
        self._documents: dict[Language, Document] = {}

    def document(self, language: Language) -> Document:
        if language not in self._documents:
            self._documents[language] = compose(self._edition, self._themes, language)
        return self._documents[language]

    @cached_property
    def pictures(self) -> dict[str, bytes]:
        atlas, language = self._themes.atlas, self._edition.publication.language
        sheets = sheets_in(self.document(language).sections)
        return {sheet.name: sheet_png(atlas, sheet, language) for sheet in sheets} if atlas else {}

    def report(self, *, has_pictures: bool) -> Iterator[tuple[str, bytes]]:
        edition, attention = self._edition, Attention(self._edition.network)
        documents = {language: self.document(language) for language in LANGUAGES}
        release_memory()
        yield "charts.js", chart_script().encode("utf-8")
        yield from ((name, text.encode("utf-8")) for name, text in station_scripts(edition, attention))
        yield "operator.html", operator_page(edition, attention).encode("utf-8")
        yield "index.html", public_page(edition, self._themes, documents, has_pictures=has_pictures).encode("utf-8")


def _write(folder: Path, files: Iterable[tuple[str, bytes]]) -> list[Path]:
    written = []
    for name, content in files:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        written.append(path)
    return written
