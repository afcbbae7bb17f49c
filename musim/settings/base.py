"""The base of every section."""

from typing import Self

from pydantic import BaseModel, ConfigDict

from musim.translations.text import Text


class Section(BaseModel):
    """A section of `musim.toml`. It refuses unknown keys, so that a misspelt setting is never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


class InvalidValue(ValueError):
    """What a validator raises. Whoever validates adds the place, and a general remedy where this has none."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}" if remedy else cause)
        self.cause, self.remedy = cause, remedy

    @classmethod
    def of(cls, key: str, /, **values: object) -> Self:
        """The fault whose cause and remedy stand under `area.key` in `musim/translations/`."""
        return cls(Text(key, **values), Text(f"{key}.remedy", **values))
