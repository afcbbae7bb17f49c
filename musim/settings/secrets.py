"""What counts as a secret, and how a setting points to one without holding it."""

import re
from typing import Annotated

from pydantic import AfterValidator

from musim.settings.base import InvalidValue
from musim.translations.text import Text

_SECRET_KEY = re.compile(
    r"secret|pass(word|wd|phrase)|token|credential|authorization|connection_string|(^|[_-]|api)key"
)


def names_a_secret(key: str) -> bool:
    """Whether a key's name suggests that its value is a secret."""
    return bool(_SECRET_KEY.search(key.casefold())) and not key.endswith("_env")


def _environment_name(text: str) -> str:
    # Capitals only: a token pasted here by mistake is then refused, and never quoted as a variable that is not set.
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", text):
        raise InvalidValue(Text("settings.environment_name"))
    return text


EnvironmentName = Annotated[str, AfterValidator(_environment_name)]
