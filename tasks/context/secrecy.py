"""Keeping secrets out of logs and messages while other people's libraries handle them."""

import logging
import os
import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from urllib.parse import quote, unquote

from musim.errors import MusimError

# These log whole URLs, headers or replies, some of them even at the level of a warning.
TALKATIVE = {
    *("apprise", "oauthlib", "requests", "requests_oauthlib", "slixmpp", "urllib3"),
    *("aiobotocore", "aiohttp", "azure", "boto3", "botocore", "fsspec", "gcsfs", "paramiko", "s3fs", "smbprotocol"),
}
LOGGERS_OF_ADDRESSES = ("urllib3.connection", "urllib3.connectionpool")
HIDDEN = "***"
_one_at_a_time = threading.RLock()


def from_environment(name: str, place: str) -> str:
    """The value of an environment variable that must be set."""
    value = os.environ.get(name, "").strip()
    if not value:
        raise MusimError.of(place, "common.not_set", name=name)
    return value


def hide(text: str, secret: str, *, whole_word: bool = False) -> str:
    """Mask a secret, be it plain, in an address, in an address within an address, or in JSON."""
    pattern = "".join(map(_spellings, secret))
    return re.sub(rf"(?<!\w){pattern}(?!\w)" if whole_word else pattern, HIDDEN, text) if secret else text


def without_secrets(text: str, secrets: Iterable[str]) -> str:
    """Mask each secret, each part of one that is a URL, and any other URL."""
    parts = {part for secret in secrets for part in (secret, *re.split(r"[:/@?&=#]+", secret.partition("://")[2]))}
    forms = {form for part in parts for form in (part, unquote(part), quote(part, safe=""), repr(part)[1:-1])}
    for form in sorted(forms, key=len, reverse=True):
        text = hide(text, form, whole_word=len(form) < 6)  # A short one would otherwise be found inside any word.
    return re.sub(r"\w+://[^\s\"']+", HIDDEN, text)


def _spellings(character: str) -> str:
    code = f"{ord(character):02x}"
    escaped = r"\\?" if character in '/"\\' else ""
    plain = "[ +]" if character == " " else escaped + re.escape(character)
    return rf"(?:(?i:%(?:25)?{code}|\\u00{code})|{plain})"


@contextmanager
def masked_logs(secret: str) -> Iterator[None]:
    """Mask a secret in the addresses that urllib3 logs, and let the rest of its log through."""

    def mask(record: logging.LogRecord) -> bool:
        record.msg, record.args = hide(record.getMessage(), secret), ()
        return True

    for name in LOGGERS_OF_ADDRESSES:
        logging.getLogger(name).addFilter(mask)
    try:
        yield
    finally:
        for name in LOGGERS_OF_ADDRESSES:
            logging.getLogger(name).removeFilter(mask)


class _Keeper(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(record.getMessage())


@contextmanager
def withheld_logs() -> Iterator[list[str]]:
    """Divert what the network libraries log into a list, which may hold secrets and must not be passed on."""
    keeper = _Keeper()
    with _one_at_a_time, ExitStack() as stack:
        for name in TALKATIVE | set(logging.root.manager.loggerDict):
            if name.partition(".")[0] in TALKATIVE:
                stack.enter_context(_diverted(logging.getLogger(name), keeper))
        yield keeper.lines


@contextmanager
def _diverted(logger: logging.Logger, handler: logging.Handler) -> Iterator[None]:
    handlers, propagate, level = logger.handlers, logger.propagate, logger.level
    logger.handlers, logger.propagate = [handler], False
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.handlers, logger.propagate = handlers, propagate
        logger.setLevel(level)
