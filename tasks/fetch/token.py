"""A source's token: where it may go, and how it is kept out of everything else."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from musim.errors import SettingError
from musim.settings.sources import UrlSource

HIDDEN = "***"
LOGGERS_OF_ADDRESSES = ("urllib3.connection", "urllib3.connectionpool")


@dataclass(frozen=True)
class Token:
    """`secret` goes only to the server of `home`: in `header`, or else in the address."""

    secret: str = field(default="", repr=False)
    home: str = ""
    header: str = ""
    scheme: str = ""

    @classmethod
    def of(cls, source: UrlSource) -> "Token":
        if source.token_env is None:
            return cls()
        secret = os.environ.get(source.token_env, "").strip()
        if not re.fullmatch(r"[ -~]+", secret):
            cause = "it holds a line break or a character that is not ASCII" if secret else "it is not set"
            raise SettingError(f"environment variable {source.token_env}", cause, "Set it to the service's token")
        header = "" if "token" in source.placeholders else source.token_header
        bare = header.casefold() != "authorization" and "token_scheme" not in source.model_fields_set
        return cls(secret, source.url, header, "" if bare else source.token_scheme)

    def headers_for(self, url: str) -> dict[str, str]:
        return {self.header: f"{self.scheme} {self.secret}".strip()} if self.header and self._is_home(url) else {}

    def would_leak(self, url: str) -> bool:
        return self.hide(url) != url and not self._is_home(url)

    def hide(self, text: str) -> str:
        """`text` without the secret, be it plain, in an address, in an address within an address, or in JSON."""
        if not self.secret:
            return text
        return re.sub("".join(map(_spellings, self.secret)), HIDDEN, text)

    def hide_bytes(self, data: bytes) -> bytes:
        return self.hide(data.decode("latin-1")).encode("latin-1") if self.secret else data

    @contextmanager
    def hidden_in_logs(self) -> Iterator[None]:
        """urllib3 logs the addresses that it asks for."""

        def hide_record(record: logging.LogRecord) -> bool:
            record.msg, record.args = self.hide(record.getMessage()), ()
            return True

        for name in LOGGERS_OF_ADDRESSES:
            logging.getLogger(name).addFilter(hide_record)
        try:
            yield
        finally:
            for name in LOGGERS_OF_ADDRESSES:
                logging.getLogger(name).removeFilter(hide_record)

    def _is_home(self, url: str) -> bool:
        """The same scheme, host and port; or the step from http to https on the usual ports."""
        home, other = _origin(self.home), _origin(url)
        return other == home or (home[::2] == ("http", 80) and other == ("https", home[1], 443))


def _origin(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)


def _spellings(character: str) -> str:
    code = f"{ord(character):02x}"
    escaped = r"\\?" if character in '/"\\' else ""
    plain = "[ +]" if character == " " else escaped + re.escape(character)
    return rf"(?:(?i:%(?:25)?{code}|\\u00{code})|{plain})"
