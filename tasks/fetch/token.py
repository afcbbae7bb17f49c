"""A source's token: where it may go, and how it is kept out of everything else."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from musim.errors import SettingError
from musim.settings.sources import UrlSource
from musim.translations.text import Text, edited
from tasks.context.secrecy import hide


@dataclass(frozen=True)
class Token:
    """A source's secret, which goes only to the server of `home`: in `header`, or else in the address."""

    secret: str = field(default="", repr=False)
    home: str = ""
    header: str = ""
    scheme: str = ""

    @classmethod
    def of(cls, source: UrlSource) -> "Token":
        """The source's token, from the environment."""
        if source.token_env is None:
            return cls()
        secret = os.environ.get(source.token_env, "").strip()
        if not re.fullmatch(r"[ -~]+", secret):
            place = Text("common.environment_variable", name=source.token_env)
            raise SettingError.of(place, "sources.odd_token" if secret else "sources.no_token")
        header = "" if "token" in source.placeholders else source.token_header
        bare = header.casefold() != "authorization" and "token_scheme" not in source.model_fields_set
        return cls(secret, source.url, header, "" if bare else source.token_scheme)

    def headers_for(self, url: str) -> dict[str, str]:
        """The header that carries the token, if it may go to this address."""
        return {self.header: f"{self.scheme} {self.secret}".strip()} if self.header and self._is_home(url) else {}

    def would_leak(self, url: str) -> bool:
        """Whether the address holds the token and leads to another server."""
        return self.hide(url) != url and not self._is_home(url)

    def hide(self, text: str) -> str:
        """`text` without the token, and still translatable if it was."""
        hidden: str = edited(text, lambda part: hide(part, self.secret))
        return hidden

    def hide_bytes(self, data: bytes) -> bytes:
        return self.hide(data.decode("latin-1")).encode("latin-1") if self.secret else data

    def _is_home(self, url: str) -> bool:
        """Whether an address has the source's scheme, host and port, or only steps from http to https."""
        home, other = _origin(self.home), _origin(url)
        return other == home or (home[::2] == ("http", 80) and other == ("https", home[1], 443))


def _origin(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
