"""A text that can be said again in another language, because it carries its key and its values."""

import json
import os
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from string import Formatter
from typing import Any, Protocol, Self, runtime_checkable

from musim.translations import Language, month_name, texts, with_local_marks


class Text(str):
    """The English wording of `area.key`, which `say` can put into either language.

    A value may be a `Text` itself, or an error. Numbers take the language's marks, and `{period:month}` names a month.
    Any operation on the string gives plain English, so nest texts, or use `join`, and do not add or format them.

    >>> text = Text("common.and_more", shown="A, B", count=1200)
    >>> print(text)
    A, B and 1,200 more
    >>> say(text, "id")
    'A, B dan 1.200 lainnya'
    """

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: object) -> Self:
        plain = {name: _plain(value) for name, value in values.items()}
        text = super().__new__(cls, _render(key, plain, "en"))
        text.key, text.values = key, plain
        return text

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.key,), self.values


@runtime_checkable
class HasText(Protocol):
    @property
    def text(self) -> str:
        """The whole of it in words."""


def say(what: object, language: Language) -> str:
    """A `Text`, an error or a warning in that language. Anything else, such as a user's own words, is left as it is."""
    what = _plain(what)
    return _render(what.key, what.values, language) if isinstance(what, Text) else str(what)


def join(separator: str, items: Iterable[object]) -> Text:
    """`separator.join(items)`, with each item still translatable."""
    return Text(_JOINED, separator=separator, items=list(items))


def edited(what: Any, edit: Callable[[str], str]) -> Any:
    """The text with `edit` applied to every plain string among its values, as masking a secret needs."""
    if isinstance(what, Text):
        return Text(what.key, **{name: edited(value, edit) for name, value in what.values.items()})
    if isinstance(what, list):
        return [edited(item, edit) for item in what]
    return edit(what) if isinstance(what, str) else what


def terminal_language() -> Language:
    """English, or Indonesian where MUSIM_LANGUAGE is `id`."""
    return "id" if os.environ.get("MUSIM_LANGUAGE", "").strip().casefold().startswith("id") else "en"


def as_data(what: object) -> Any:
    """A text as JSON's own types, to be stored and later given to `from_data`."""
    what = _plain(what)
    if isinstance(what, Text):
        values = {name: as_data(value) for name, value in what.values.items()}
        return {"key": what.key, "values": values, "en": str(what)}
    return [as_data(item) for item in what] if isinstance(what, list) else what


def from_data(data: Any) -> Any:
    """The text that `as_data` was given. One whose key or values a later release has changed comes back in English."""
    if isinstance(data, dict):
        try:
            return Text(data["key"], **{name: from_data(value) for name, value in data["values"].items()})
        except KeyError:
            return data["en"]
    return [from_data(item) for item in data] if isinstance(data, list) else data


def dumps(text: object) -> str:
    """A text as one string, for a table's column, which would keep only the English of a `Text`."""
    return json.dumps(as_data(text), ensure_ascii=False) if text else ""


def loads(stored: str) -> str:
    """The text that `dumps` was given."""
    text: str = from_data(json.loads(stored)) if stored else ""
    return text


_JOINED = "joined"


class _Formatter(Formatter):
    def __init__(self, language: Language) -> None:
        self._language: Language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "month":
            return month_name(value, self._language)
        if isinstance(value, int | float):
            return with_local_marks(format(value, format_spec), self._language)
        return format(say(value, self._language), format_spec)


def _render(key: str, values: dict[str, Any], language: Language) -> str:
    if key == _JOINED:
        return str(values["separator"]).join(say(item, language) for item in values["items"])
    area, _, name = key.partition(".")
    return _Formatter(language).vformat(texts(area, language)[name], (), values)


def _plain(value: object) -> Any:
    """A string, a number or a list of them, so that every text can be stored and sent between processes."""
    if isinstance(value, str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, Exception) and isinstance(value, HasText):
        return value.text
    return _plain(value.args[0]) if isinstance(value, Warning) and len(value.args) == 1 else str(value)
