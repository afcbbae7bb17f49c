"""`[[channels]]`: who is told of which alerts, and how."""

from typing import Literal, Self

from pydantic import Field, model_validator

from musim.settings.base import InvalidValue, Section
from musim.settings.secrets import EnvironmentName
from musim.severity import Severity
from musim.translations import Language
from musim.translations.text import Text

AlertKind = Literal[
    "accuracy_drift",
    "level_shift",
    "suspect_value",
    "stale",
    "refused_file",
    "source_failed",
    "model_fallback",
    "outlook",
    "history_changed",
    "new_station",
    "suspect_file",
]


class Channel(Section):
    """Where messages go. Empty `kinds`, `stations` or `variables` mean all; no `language` means the project's."""

    name: str = Field(min_length=1)
    kind: Literal["apprise", "webhook"] = "apprise"
    url_env: EnvironmentName
    secret_env: EnvironmentName | None = None
    language: Language | None = None
    min_severity: Severity = "info"
    kinds: tuple[AlertKind, ...] = ()
    stations: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    resolved: bool = True
    failures: bool = True
    max_size: int | None = Field(default=None, ge=140)
    timeout: float = Field(default=15, gt=0, le=300)

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind == "webhook" and self.secret_env is None:
            raise InvalidValue(Text("delivery.needs_secret"))
        if self.kind == "webhook" and self.max_size is not None and self.max_size < 2000:
            raise InvalidValue(Text("delivery.too_small"))
        if self.kind == "apprise" and self.secret_env is not None:
            raise InvalidValue(Text("delivery.needs_no_secret"))
        return self
