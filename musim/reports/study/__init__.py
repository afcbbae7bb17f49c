"""A study as one self-contained page, or as a workbook with the working."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from musim.disk import replacing
from musim.errors import MusimError, SettingError, system_reason
from musim.translations import LANGUAGES, Language

if TYPE_CHECKING:
    from musim.study.candidates import Study

STUDY_ENDINGS = (".html", ".xlsx")


def check_language(language: str) -> Language:
    """The language of that code, or a SettingError."""
    for known in LANGUAGES:
        if language == known:
            return known
    raise SettingError.of("--language", "comparing.no_language", language=language)


def check_study_file(path: Path, language: str) -> None:
    """Refuse a file name or a language in which no study can be written."""
    check_language(language)
    if path.suffix.lower() not in STUDY_ENDINGS:
        raise SettingError.of(str(path), "comparing.study_ending")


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
        raise MusimError.of(str(path), "comparing.cannot_write", reason=system_reason(error)) from error
