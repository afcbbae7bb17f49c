"""`[feeds]` and `[[destinations]]`: which files are written, and where copies go."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from musim.settings.base import InvalidValue, Section
from musim.settings.secrets import EnvironmentName, names_a_secret
from musim.translations import Language
from musim.translations.text import Text

TableFormat = Literal["csv", "json", "parquet"]
Format = Literal["csv", "json", "parquet", "xlsx", "geojson", "pi-xml", "report", "docx", "maps"]


class FeedSettings(Section):
    """The files of a feed.

    `detail_formats` picks from `formats` for the long tables of detail; without it the project's size does.
    `keep_bulky` is how many past feed folders keep their bulky tables; without it all do.
    """

    formats: tuple[Format, ...] = ("csv", "json", "parquet", "xlsx", "geojson", "report", "docx", "maps")
    detail_formats: tuple[TableFormat, ...] | None = None
    keep_bulky: int | None = Field(default=None, ge=0)

    @field_validator("formats")
    @classmethod
    def _keeps_csv(cls, formats: tuple[Format, ...]) -> tuple[Format, ...]:
        if "csv" not in formats:
            raise InvalidValue(Text("feeds.keeps_csv"))
        return formats


class Destination(Section):
    """Where a copy goes: a folder or an fsspec URL. Empty `stations` or `variables` mean all of them."""

    name: str = Field(min_length=1)
    url: str | None = Field(default=None, min_length=1)
    url_env: EnvironmentName | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    options_env: dict[str, EnvironmentName] = Field(default_factory=dict)
    stations: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    formats: tuple[Format, ...] | None = Field(default=None, min_length=1)
    language: Language | None = None
    delimiter: Literal[",", ";", "\t", "|"] = ","
    decimal: Literal[".", ","] = "."
    bom: bool = False

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.url is None) == (self.url_env is None):
            raise InvalidValue(Text("feeds.one_url"))
        if self.delimiter == self.decimal:
            raise InvalidValue(Text("feeds.decimal_comma"))
        return self

    @field_validator("url")
    @classmethod
    def _url_holds_no_secret(cls, url: str | None) -> str | None:
        if url and re.search(r"://([^/]*:.*@|.*\?)", url):
            raise InvalidValue(Text("feeds.secret_url"))
        return url

    @field_validator("options")
    @classmethod
    def _options_hold_no_secret(cls, options: dict[str, Any]) -> dict[str, Any]:
        for key in _keys(options):
            if names_a_secret(key):
                raise InvalidValue(Text("feeds.secret_option", key=key))
        return options


def _keys(options: Mapping[str, Any]) -> Iterator[str]:
    for key, value in options.items():
        yield from _keys(value) if isinstance(value, Mapping) else [key]
