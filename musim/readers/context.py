"""What reading gives back, and what the layouts share while one file is read."""

from dataclasses import dataclass, field, replace

import pandas as pd

from musim.errors import InputError
from musim.settings.files import ReadOptions
from musim.variables import Variables


@dataclass(frozen=True)
class Reading:
    """What one file gave.

    `notes` are warnings to show; `refused` are its members or sheets that failed while others read.
    """

    observations: pd.DataFrame
    stations: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)


class NoObservations(InputError):
    """Not a table of observations. That refuses a file, but beside sheets that read it only skips a sheet."""


@dataclass(frozen=True)
class Context:
    """The user's options for one file, and what has been noted while reading it.

    `usual_order` is a layout's own order of day and month, for a column that does not settle it.
    """

    options: ReadOptions
    variables: Variables
    notes: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    stations: list[dict[str, str]] = field(default_factory=list)
    usual_order: str | None = None
    filename: str = ""
    is_download: bool = False

    def anew(self) -> "Context":
        """The same file and options with nothing noted yet, for one sheet."""
        return replace(self, notes=[], explanation=[], stations=[])

    def either(self, flag: str, setting: str) -> str:
        """A remedy that names the two places where a user can settle something."""
        where = "under this source's [sources.read] in" if self.is_download else "in a [[files]] rule of"
        return f"{flag}, or {setting} {where} musim.toml"

    @property
    def say_columns(self) -> str:
        """The remedy for columns that were not understood."""
        return self.either("Say what the columns hold with --column HEADING=ROLE", 'columns = { HEADING = "ROLE" }')

    def warn(self, place: str, text: str) -> None:
        """Note something that the user must hear of."""
        self.notes.append(f"{place}: {text}.")

    def explain(self, topic: str, text: str) -> None:
        """Add a line to what `--explain` shows."""
        self.explanation.append(f"  {topic + ':':<10}{text}")

    def assuming(self, columns: dict[str, str], **defaults: object) -> "Context":
        """The context with what a known service's layout implies. What the user said still wins."""
        update = {name: value for name, value in defaults.items() if getattr(self.options, name) is None}
        update["columns"] = {**columns, **self.options.columns}
        return replace(self, options=self.options.model_copy(update=update))


def some(items: list[str], shown: int = 4) -> str:
    """The first few items, and how many more there are."""
    return ", ".join(items[:shown]) + (f" and {len(items) - shown:,} more" if len(items) > shown else "")


def quoted(text: str) -> str:
    """A user's text in quotation marks, cut short if it is long."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
