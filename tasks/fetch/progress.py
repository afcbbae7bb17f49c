"""Progress on standard error, as plain lines that also read well in a log."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from musim.translations.text import Text, say, terminal_language

Item = TypeVar("Item")

FEW = 12
SECONDS_BETWEEN_LINES = 5.0


def tell(source: str, message: str) -> None:
    """Print one line about a source."""
    print(f"{source}: {say(message, terminal_language())}", file=sys.stderr, flush=True)


def with_progress(items: Sequence[Item], source: str, noun: str) -> Iterator[Item]:
    """Yield the items, and say now and then how long the rest will take."""
    if len(items) > FEW:
        tell(source, Text("sources.fetching", count=len(items), noun=noun))
    began = told = time.monotonic()
    for done, item in enumerate(items):
        if done and (now := time.monotonic()) - told >= SECONDS_BETWEEN_LINES:
            left = (now - began) / done * (len(items) - done)
            estimate = Text("sources.minutes", count=left / 60) if left > 90 else Text("sources.seconds", count=left)
            tell(source, Text("sources.progress", done=done, count=len(items), noun=noun, estimate=estimate))
            told = now
        yield item
