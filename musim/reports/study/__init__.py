"""A study as one self-contained page, or as a workbook with the working."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from musim.disk import replacing
from musim.errors import MusimError, SettingError
from musim.translations import LANGUAGES, Language

if TYPE_CHECKING:
    from musim.study.candidates import Study

STUDY_ENDINGS = (".html", ".xlsx")


def check_language(language: str) -> Language:
    """The language of that code, or a SettingError."""
    for known in LANGUAGES:
        if language == known:
            return known
    raise SettingError("--language", f"there is no language '{language}'", "Use id (Indonesian) or en (English)")


def check_study_file(path: Path, language: str) -> None:
    """Refuse a file name or a language in which no study can be written."""
    check_language(language)
    if path.suffix.lower() not in STUDY_ENDINGS:
        raise SettingError(str(path), "a study is a page or a workbook", "End the name in .html or .xlsx")


def write_study(studies: "Sequence[Study]", path: Path, language: Language) -> None:
    """Write the studies as a page or a workbook, by the ending of `path`."""
    try:
        with replacing(path) as partial:
            if path.suffix.lower() == ".xlsx":
                from musim.reports.study.workbook import write_workbook

                write_workbook(studies, partial, language)
            else:
                from musim.reports.study.page import render_page  # Altair takes a second to import

                partial.write_bytes(render_page(studies, language).encode("utf-8"))
    except OSError as error:
        remedy = "Close it if it is open in Excel, or choose another place"
        raise MusimError(str(path), f"it cannot be written ({error.strerror})", remedy) from error
