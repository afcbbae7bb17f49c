"""`bulletin.docx`: the public bulletin with real headings, tables and pictures, for staff to add their own words."""

import io
import zipfile
from collections.abc import Mapping

from musim.reports.bulletin.blocks import Document
from musim.reports.bulletin.word.layout import Layout
from musim.reports.bulletin.word.template import begin
from musim.reports.bulletin.wording import Wording
from musim.reports.printable import printable
from musim.reports.publication import Publication

# Word refuses a longer title or author.
_LONGEST_PROPERTY = 255


def word_file(document: Document, publication: Publication, pictures: Mapping[str, bytes]) -> bytes:
    """The bulletin on the office's template, or on Musim's own. `pictures` are the maps' PNGs by name."""
    word, has_letterhead = begin(publication, footer=" · ".join([document.title, document.facts[0]]))
    Layout(word, Wording(publication.language, publication.variables), pictures).write(document, has_letterhead)
    properties = word.core_properties
    properties.title = printable(f"{document.name}: {document.title}")[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = printable(document.office or "Musim")[:_LONGEST_PROPERTY]
    properties.created = properties.modified = publication.created
    properties.language, properties.comments = publication.language, ""
    saved = io.BytesIO()
    word.save(saved)
    return _undated(saved)


def _undated(saved: io.BytesIO) -> bytes:
    """The file without the times of its parts, so that the same publication gives the same bytes."""
    undated = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            packing = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), packing)
    return undated.getvalue()
