"""Reading `musim.toml`, and saying where it is wrong and how to put it right."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from musim.errors import SettingError, suggest
from musim.settings.project import Settings

SETTINGS_FILE = "musim.toml"
Location = Sequence[str | int]


def load_settings(project: Path) -> Settings:
    """Read and check a project's `musim.toml`."""
    path = project / SETTINGS_FILE
    if not path.is_file():
        remedy = "Make one with `musim init`, or name the project's folder with --project"
        raise SettingError(str(project), f"there is no {SETTINGS_FILE} here, so it is not a Musim project", remedy)
    text = _decode(path)
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_fault(path, text, error) from None
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the news.
        first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        raise _setting_fault(path, text, first) from None


def _decode(path: Path) -> str:
    """The file's text. Notepad may save UTF-8 or UTF-16 with a byte-order mark, or an unmarked code page."""
    data = path.read_bytes()
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return re.sub(r"\r\n?", "\n", data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise SettingError(f"{path}, line {line}", "the text is not UTF-8", "Save the file as UTF-8") from error


def _syntax_fault(path: Path, text: str, error: tomllib.TOMLDecodeError) -> SettingError:
    found = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    number = int(found[1]) if found else len(lines)
    remedy = 'Write key = "text", key = 1.5 (with a decimal point) or key = true, each key once'
    if re.search("[“”‘’]", lines[number - 1]):
        remedy = 'Replace the curly quotes with straight ones (")'
    elif "\u00a0" in lines[number - 1]:
        remedy = "Type the spaces again: one is a no-break space, as copying from a web page leaves"
    elif "\\" in lines[number - 1]:
        remedy = "Write Windows paths with / or in 'single quotes'"
    return SettingError(f"{path}, line {number}", f"this is not TOML: {str(error).split(' (at ')[0]}", remedy)


def _setting_fault(path: Path, text: str, details: ErrorDetails) -> SettingError:
    location = details["loc"]
    line = _line_of(text, location)
    key = ".".join(str(step + 1) if isinstance(step, int) else step for step in location)
    place = f"{path}, line {line} ({key})" if line else f"{path} ({key})"
    if details["type"] == "extra_forbidden":
        return SettingError(place, f"there is no setting '{location[-1]}' here", _nearest_setting(location))
    if details["type"] == "missing":
        return SettingError(place, f"'{location[-1]}' is missing", "Add it")
    if details["type"] == "tuple_type":
        return SettingError(place, "a list is wanted", "Write values as [a, b], and a section as [[name]]")
    if details["type"] == "string_type":
        return SettingError(place, "text is wanted", 'Put the value in "quotes"')
    cause, _, remedy = details["msg"].removeprefix("Value error, ").partition(". ")
    return SettingError(place, cause[0].lower() + cause[1:], remedy or "Correct it; docs/settings.md lists each one")


def _nearest_setting(location: Location) -> str:
    word = str(location[-1])
    if len(location) > 1 and word in Settings.model_fields:
        return "Move it to the top of the file, above the first [section]"
    sections: list[type[BaseModel]] = [Settings]
    for step in location[:-1]:
        # A step that is no field is a position in a list, a user's own name, or a kind of source.
        fields = [section.model_fields[str(step)] for section in sections if step in section.model_fields]
        sections = [inner for field in fields for inner in sections_in(field.annotation)] or sections
    return suggest(word, dict.fromkeys(name for section in sections for name in section.model_fields))


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The sections that a field's type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _line_of(text: str, location: Location) -> int | None:
    """The line that sets a key or, if none does, the nearest heading above where it belongs."""
    lines = list(enumerate(text.split("\n"), start=1))
    found = None
    for step, following in zip(location, [*location[1:], None], strict=True):
        if isinstance(step, str):
            key = re.escape(step)
            pattern = re.compile(rf"""\s*(\[+[^\]#]*\b{key}["']?\s*[.\]]|([^#]*[{{,.]\s*)?["']?{key}["']?\s*[=.])""")
            hits = [number for number, line in lines if number >= (found or 0) and pattern.match(line)]
            nth = following if isinstance(following, int) and following < len(hits) else 0
            found = hits[nth] if hits else found
    return found
