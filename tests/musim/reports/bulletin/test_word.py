"""`bulletin.docx` and the maps' pictures, read back with python-docx."""

import io
import shutil
import subprocess
import zipfile
from dataclasses import replace

import docx
import pytest
from docx.shared import Pt

from musim.errors import MusimWarning
from musim.reports.bulletin import write_all
from tests.musim.reports.bulletin.simulated import emptied, province, simulate


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("feed")
    publication = province()
    stations = publication.stations.assign(name=["<w:t>=1+1 & \x0b{x}", "Pos 0001", "Pos 0002"])
    write_all(replace(publication, title="Balai\x00 </w:p>" + "x" * 300, stations=stations), folder, ["maps", "docx"])
    return folder


@pytest.fixture(scope="module")
def brief():
    """A bulletin with no picture, which is quick to write."""
    return emptied(simulate(stations=1, years=4), "forecasts", "outlooks", "indices", "reliability")


def written(publication, folder):
    write_all(publication, folder, ["docx"])
    return docx.Document(folder / "bulletin.docx")


def letterhead(*paragraphs):
    """An office's file as Word saves one: with no style that it has not used."""
    word = docx.Document()
    word.sections[0].header.paragraphs[0].text = "BADAN CONTOH"
    word.styles["Heading 1"].font.size = Pt(33)
    for name in ("Title", "Subtitle", "Heading 2", "Heading 3", "Caption"):
        word.styles[name].delete()
    for text in paragraphs:
        word.add_paragraph(text)
    saved = io.BytesIO()
    word.save(saved)
    return saved.getvalue()


@pytest.mark.slow
def test_it_has_real_headings_tables_and_every_map(feed):
    word = docx.Document(feed / "bulletin.docx")
    headings = [one.text for one in word.paragraphs if one.style.name == "Heading 1"]
    assert headings[:3] == ["Ringkasan", "Analisis hujan September 2024", "Prakiraan hujan Desember 2024"]
    assert headings[-1] == "Lampiran"
    assert [cell.text for cell in word.tables[0].rows[0].cells] == [
        "Kategori",
        "Seluruh atau sebagian besar",
        "Sebagian",
    ]
    inside = {part.blob for part in word.part.package.image_parts}
    maps = {path.read_bytes() for path in (feed / "maps").glob("*.png")}
    assert len(maps) == 6 and maps < inside and len(inside) == 8  # and the indices and the reliability diagram
    assert not (feed / "report").exists()


@pytest.mark.slow
def test_users_text_stays_text(feed):
    word = docx.Document(feed / "bulletin.docx")
    assert any(one.text.startswith("Balai  </w:p>x") for one in word.paragraphs)
    assert "<w:t>=1+1 &  {x}" in [row.cells[0].text for table in word.tables for row in table.rows]


def test_the_same_publication_gives_the_same_bytes_at_any_time(brief, tmp_path):
    first, second = (write_all(brief, tmp_path / name, ["docx", "maps"]) for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    assert {part.date_time[0] for part in zipfile.ZipFile(first[0]).infolist()} == {1980}


def test_a_template_keeps_its_letterhead_its_styles_and_its_closing_words(brief, tmp_path):
    word = written(replace(brief, template=letterhead("Kata pengantar", " {{Buletin}} ", "Kepala Stasiun")), tmp_path)
    texts = [one.text for one in word.paragraphs]
    order = [texts.index(text) for text in ("Kata pengantar", "Ringkasan", "Catatan", "Kepala Stasiun", "Lampiran")]
    assert order == sorted(order) and not any("{{" in text for text in texts)
    assert word.sections[0].header.paragraphs[0].text == "BADAN CONTOH"
    assert word.paragraphs[order[1]].style.font.size == Pt(33)


def test_a_dotx_serves_too(brief, tmp_path):
    dotx = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(letterhead("Kop"))) as source, zipfile.ZipFile(dotx, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"document.main+xml", b"template.main+xml"))
    assert written(replace(brief, template=dotx.getvalue()), tmp_path).paragraphs[0].text == "Kop"


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0 an old .doc", b"PK\x05\x06" + bytes(18)])
def test_a_template_that_is_no_word_file_is_reported_and_the_bulletin_is_still_made(brief, tmp_path, content):
    with pytest.warns(MusimWarning, match="not a Word document"):
        assert "Ringkasan" in [one.text for one in written(replace(brief, template=content), tmp_path).paragraphs]


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and Poppler")
def test_libreoffice_opens_it(feed, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, feed / "bulletin.docx"]
    subprocess.run(convert, check=True, capture_output=True, timeout=300)
    text = subprocess.run(
        ["pdftotext", tmp_path / "bulletin.pdf", "-"], check=True, capture_output=True
    ).stdout.decode()
    assert "Analisis hujan September 2024" in text and "Barat <b>&" in text
