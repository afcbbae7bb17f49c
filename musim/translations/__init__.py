"""Texts in Indonesian and English, as data.

Each TOML file here is one area. A table in it is one text, with the keys `en` and `id` and `{placeholders}`. An error's
table also has `remedy.en` and `remedy.id`.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Literal

Language = Literal["id", "en"]
LANGUAGES: tuple[Language, ...] = ("id", "en")


@cache
def texts(area: str, language: Language) -> dict[str, str]:
    """Every text of an area in one language."""
    entries = tomllib.loads(files(__name__).joinpath(f"{area}.toml").read_text(encoding="utf-8"))
    remedies = {f"{key}.remedy": entry["remedy"] for key, entry in entries.items() if "remedy" in entry}
    return {key: entry[language] for key, entry in (entries | remedies).items()}


def translate(area: str, key: str, language: Language, /, **values: object) -> str:
    """One text, with its values put in as they are."""
    return texts(area, language)[key].format(**values)


def number(value: float, decimals: int, language: Language) -> str:
    """1,234.5 in English and 1.234,5 in Indonesian."""
    return with_local_marks(f"{value:z,.{decimals}f}", language)


def with_local_marks(english: str, language: Language) -> str:
    """A formatted number with the language's decimal and thousands marks."""
    return english.translate(str.maketrans(",.", ".,")) if language == "id" else english


def month_name(period: str, language: Language) -> str:
    """`2024-03` as "Maret 2024" or "March 2024"."""
    return f"{texts('calendar', language)['months'].split()[int(period[5:7]) - 1]} {period[:4]}"
