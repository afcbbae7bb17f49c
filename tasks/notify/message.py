"""One message to one channel, as JSON for a webhook and as text for people, each within a size limit."""

import json
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from musim.disk import checksum
from musim.translations import Language, translate

Fits = Callable[[str], bool]
LONGEST_WORD = 20  # A cut gives up at most this many characters so as not to fall inside a word.


class NotSent(Exception):
    """Why a channel did not take a message, in words that hold no secret.

    `retry_after` is the seconds after which another try may succeed. `refused` means that the receiver works and
    turned down this one message, so that others are still worth sending.
    """

    def __init__(self, cause: str, *, retry_after: float | None = None, refused: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.retry_after, self.refused = cause, retry_after, refused


@dataclass(frozen=True)
class Message:
    """What a channel is sent. `alerts` come most urgent first, and `omitted` counts those cut from their end."""

    id: str
    event: Literal["alerts", "run_failed", "test"]
    project: str
    language: Language
    subject: str
    origin: str = ""
    text: str = ""
    alerts: list[dict[str, Any]] = field(default_factory=list)
    omitted: int = 0

    def as_json(self) -> str:
        """The webhook's body, which is also what the outbox keeps."""
        return json.dumps(vars(self), ensure_ascii=False, allow_nan=False)

    def within_bytes(self, limit: int) -> "Message":
        """The message cut so that its JSON takes at most `limit` bytes."""

        def fits(message: Message) -> bool:
            return len(message.as_json().encode()) <= limit

        kept = self._first(_most(len(self.alerts), lambda count: fits(self._first(count))))
        return replace(kept, text=_shortened(kept.text, lambda text: fits(replace(kept, text=text))))

    def as_text(self, fits: Fits) -> str:
        """As many whole alerts as fit, then how many more there are. If not even one fits, its beginning."""
        count = _most(len(self.alerts), lambda count: fits("".join(self._first(count)._body_and_footer())))
        body, footer = self._first(min(max(count, 1), len(self.alerts)))._body_and_footer()
        return _shortened(body, lambda start: fits(start + footer)) + footer

    def _first(self, count: int) -> "Message":
        return replace(self, alerts=self.alerts[:count], omitted=self.omitted + len(self.alerts) - count)

    def _body_and_footer(self) -> tuple[str, str]:
        body = self.text or "\n\n".join(map(self._line, self.alerts))
        return body, "\n\n" + translate("delivery", "more", self.language, count=self.omitted) if self.omitted else ""

    def _line(self, alert: dict[str, Any]) -> str:
        label = translate("delivery", "resolved" if alert["state"] == "resolved" else alert["severity"], self.language)
        if alert.get("change") == "graver":
            label = translate("delivery", "graver_label", self.language, severity=label)
        line = f"{label}: {' '.join(alert['message'].split())}"
        # A fault may be told of by another alert than last time, so the line names the one that the reader knows.
        if (earlier := alert.get("earlier")) and alert["id"] not in earlier:
            return f"{line} ({translate('delivery', 'follows', self.language, id=alert['id'], earlier=earlier[-1])})"
        return line if f" {alert['id']}`" in line else f"{line} ({alert['id']})"


def stable_id(*facts: object) -> str:
    """A message's id, which is the same for the same facts."""
    return "msg_" + checksum(json.dumps(facts, sort_keys=True).encode())[:24]


def _most(total: int, fits: Callable[[int], bool]) -> int:
    """The largest count up to `total` that fits, or 0. The whole is tried apart, as it needs no "more" note."""
    return total if fits(total) else max(bisect_left(range(total), True, key=lambda count: not fits(count)) - 1, 0)


def _shortened(text: str, fits: Fits) -> str:
    """The text, or as many of its words as fit before an ellipsis."""
    if not text or fits(text):
        return text
    start = text[: _most(len(text), lambda length: fits(text[:length] + " ..."))]
    words = start.rpartition(" ")[0]
    return (words if words and len(words) > len(start) - LONGEST_WORD else start) + " ..."
