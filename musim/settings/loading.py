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
from musim.settings.validation import explained
from musim.translations.text import Text

SETTINGS_FILE = "musim.toml"
Location = Sequence[str | int]


def load_settings(project: Path) -> Settings:
    """Read and check a project's `musim.toml`."""
    path = project / SETTINGS_FILE
    if not path.is_file():
        raise SettingError.of(str(project), "settings.no_project", file=SETTINGS_FILE)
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
        raise SettingError.of(Text("common.at_line", file=path, line=line), "settings.not_utf8") from error


def _syntax_fault(path: Path, text: str, error: tomllib.TOMLDecodeError) -> SettingError:
    found = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    number = int(found[1]) if found else len(lines)
    remedy = Text("settings.toml_form")
    if re.search("[“”‘’]", lines[number - 1]):
        remedy = Text("settings.curly_quotes")
    elif "\u00a0" in lines[number - 1]:
        remedy = Text("settings.no_break_space")
    elif "\\" in lines[number - 1]:
        remedy = Text("settings.backslash")
    cause = Text("settings.not_toml", reason=str(error).split(" (at ")[0])
    return SettingError(Text("common.at_line", file=path, line=number), cause, remedy)


def _setting_fault(path: Path, text: str, details: ErrorDetails) -> SettingError:
    location = details["loc"]
    line = _line_of(text, location)
    key = ".".join(str(step + 1) if isinstance(step, int) else step for step in location)
    place = Text("settings.at_key", place=Text("common.at_line", file=path, line=line) if line else path, key=key)
    if details["type"] == "extra_forbidden":
        return SettingError(place, Text("settings.unknown", name=location[-1]), _nearest_setting(location))
    cause, remedy = explained(details)
    return SettingError(place, cause, remedy or Text("settings.see_manual"))


def _nearest_setting(location: Location) -> str:
    word = str(location[-1])
    if len(location) > 1 and word in Settings.model_fields:
        return Text("settings.move_to_top")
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
