"""What a run did, in a few lines that a person can act on."""

from dataclasses import dataclass, field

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

    @property
    def exit_status(self) -> int:
        return 3 if self.problems else 0

    def text(self) -> str:
        return "\n".join([self.headline(), *self.faults(), *self.results()])

    def headline(self) -> str:
        replayed = f"Origins backfilled: {self.replayed}. " if self.replayed else ""
        work = f"New files: {self.new_files:,}. Series refitted: {self.refitted:,}. Forecasts scored: {self.scored:,}."
        news = replayed + work if self.changed else "Nothing new."
        problems = f" Problems: {len(self.problems):,}." if self.problems else ""
        return f"Origin {self.origin}: {self.forecast:,} series forecast. {news}{problems}"

    def faults(self) -> list[str]:
        """The lines for standard error."""
        return [
            *section("To put right", self.problems, "", shown=len(self.problems)),
            *section("Warnings", self.warnings, "musim status --json"),
        ]

    def results(self) -> list[str]:
        """The lines for standard output."""
        return [
            *section("Open alerts", self.alerts, "musim alerts", shown=5),
            *section("Not forecast", self.skipped, "fits.csv in the feed", shown=5),
            *section("Models that dropped out", self.failed_models, "fits.csv in the feed"),
            *section("Notes", self.notes, "musim status --json", shown=4),
            *(["", f"Report: {self.report}"] if self.report else []),
        ]


def section(title: str, items: list[str], rest: str, shown: int = SHOWN) -> list[str]:
    """A titled list, cut after `shown` items with a pointer to the `rest`."""
    if not items:
        return []
    more = [f"  ... and {len(items) - shown:,} more: see {rest}"] if len(items) > shown else []
    return ["", f"{title} ({len(items):,}):", *(f"  - {item}" for item in items[:shown]), *more]
