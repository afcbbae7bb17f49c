"""What a run did, in a few lines that a person can act on."""

from dataclasses import dataclass, field
from pathlib import Path

from musim.translations.text import Text, join

SHOWN = 8


@dataclass
class Summary:
    """What a run did. `problems` are faults that it outlived; any of them makes the exit status 3."""

    origin: str = ""
    changed: bool = False
    new_files: int = 0
    refitted: int = 0
    scored: int = 0
    forecast: int = 0
    replayed: int = 0
    report: str = ""
    server_gone: bool = False
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failed_models: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    held: list[str] = field(default_factory=list)
    origin_note: str = ""

    @property
    def exit_status(self) -> int:
        return 3 if self.problems else 0

    def text(self) -> str:
        """The whole summary."""
        return join("\n", [self.headline(), *self.faults(), *self.results()])

    def headline(self) -> str:
        """One line: the origin, the work done, and how many problems there were."""
        parts = [Text("summary.origin", origin=self.origin, count=self.forecast)]
        if self.changed and self.replayed:
            parts.append(Text("summary.backfilled", count=self.replayed))
        work = Text("summary.work", files=self.new_files, refitted=self.refitted, scored=self.scored)
        parts.append(work if self.changed else Text("summary.nothing_new"))
        if self.problems:
            parts.append(Text("summary.problem_count", count=len(self.problems)))
        return join(" ", parts)

    def faults(self) -> list[str]:
        """The lines for standard error."""
        return [
            *section(Text("summary.problems"), self.problems, "", shown=len(self.problems)),
            *section(Text("summary.warnings"), self.warnings, "musim status --json"),
        ]

    def results(self) -> list[str]:
        """The lines for standard output."""
        fits = Text("summary.fits_file")
        return [
            *([self.origin_note] if self.origin_note else []),
            *section(Text("summary.held"), self.held, Text("summary.observations_file"), shown=5),
            *section(Text("summary.alerts"), self.alerts, "musim alerts", shown=5),
            *section(Text("summary.skipped"), self.skipped, fits, shown=5),
            *section(Text("summary.failed_models"), self.failed_models, fits),
            *section(Text("summary.notes"), self.notes, "musim status --json", shown=4),
            *self._pages(),
        ]

    def _pages(self) -> list[str]:
        """Where to read on. The operator's page is named only when something on it needs attention."""
        if not self.report:
            return []
        operator = Text("summary.operator", path=Path(self.report).with_name("operator.html"))
        return ["", *([operator] if self.alerts or self.held else []), Text("summary.report", path=self.report)]


def section(title: str, items: list[str], rest: str, shown: int = SHOWN) -> list[str]:
    """A titled list, cut after `shown` items with a pointer to the `rest`."""
    if not items:
        return []
    more = [Text("summary.more", count=len(items) - shown, rest=rest)] if len(items) > shown else []
    listed = (join("", ["  - ", item]) for item in items[:shown])
    return ["", Text("summary.section", title=title, count=len(items)), *listed, *more]
