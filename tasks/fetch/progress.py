"""Progress on standard error, as plain lines that also read well in a log."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

FEW = 12
SECONDS_BETWEEN_LINES = 5.0


def tell(source: str, message: str) -> None:
    """Print one line about a source."""
    print(f"{source}: {message}", file=sys.stderr, flush=True)


def with_progress(items: Sequence[Item], source: str, noun: str) -> Iterator[Item]:
    """Yield the items, and say now and then how long the rest will take."""
    if len(items) > FEW:
        tell(source, f"fetching {len(items)} {noun}")
    began = told = time.monotonic()
    for done, item in enumerate(items):
        if done and (now := time.monotonic()) - told >= SECONDS_BETWEEN_LINES:
            left = (now - began) / done * (len(items) - done)
            estimate = f"{left / 60:.0f} min" if left > 90 else f"{left:.0f} s"
            tell(source, f"{done} of {len(items)} {noun}, about {estimate} to go")
            told = now
        yield item
