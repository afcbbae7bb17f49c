"""What reading gives back, and what the layouts share while one file is read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Literal, Self

import pandas as pd

from musim.errors import InputError
from musim.readers.options import Options, as_arguments, as_flags, as_settings
from musim.settings.files import ReadOptions
from musim.translations.text import Text, join
from musim.variables import Variables

Medium = Literal["file", "download", "DataFrame"]


@dataclass(frozen=True)
class Reading:
    """What one file gave.

    `notes` are warnings to show; `refused` are its members or sheets that failed while others read. `units` are those
    that it gives for variables that Musim does not know.
    """

    observations: pd.DataFrame
    stations: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)


class ReadError(InputError):
    """A refusal that options may settle. `guess` holds the likeliest ones, which are offered and never applied."""

    guess: Options = MappingProxyType({})
    shown: Options = MappingProxyType({})

    def settled_by(self, **guess: object) -> Self:
        """The same refusal, with those options as its guess."""
        self.guess = self.shown = guess
        return self

    def shown_as(self, **blanks: object) -> Self:
        """The same refusal, with blanks for the user to fill in: its guess only serves to go on reading."""
        self.shown = blanks
        return self


class NoObservations(ReadError):
    """Not a table of observations. That refuses a file, but beside sheets that read it only skips a sheet."""


@dataclass(frozen=True)
class Context:
    """The user's options for one file, and what has been noted while reading it.

    `usual_order` is a layout's own order of day and month, for a column that does not settle it. `unnamed` is the
    variable of values that nothing names, where a layout has no place for a name. `path` is the file that the user
    gave, and `filename` that or the member of it which is being read. `found_columns` are those of the user's
    `columns` that a file has had; every copy of a context adds to the same set.
    """

    options: ReadOptions
    variables: Variables
    notes: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    stations: list[dict[str, str]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    usual_order: str | None = None
    unnamed: str = ""
    path: str = ""
    filename: str = ""
    medium: Medium = "file"
    found_columns: set[str] = field(default_factory=set)

    def anew(self) -> "Context":
        """The same file and options with nothing noted yet, for one sheet."""
        return replace(self, notes=[], explanation=[], stations=[], units={})

    def how(self, **options: object) -> str:
        """Those options as this user would give them: in Python, for a source, or as flags and as a rule."""
        if self.medium == "DataFrame":
            return as_arguments(options)
        if self.medium == "download":
            return Text("readers.source_setting", settings=as_settings(options))
        return Text("readers.flag_or_rule", flags=as_flags(options), settings=as_settings(options))

    @property
    def how_columns(self) -> str:
        """How this user says what a column holds."""
        return self.how(columns={"HEADING": "ROLE"})

    def warn(self, place: str, text: str) -> None:
        """Note something that the user must hear of."""
        self.notes.append(note(place, text))

    def explain(self, text: str) -> None:
        """Add a line to what `--explain` shows."""
        self.explanation.append(join("", ["  ", text]))

    def assuming(self, columns: dict[str, str], **defaults: object) -> "Context":
        """The context with what a known service's layout implies. What the user said still wins."""
        update = {name: value for name, value in defaults.items() if getattr(self.options, name) is None}
        update["columns"] = {**columns, **self.options.columns}
        return replace(self, options=self.options.model_copy(update=update))


def note(place: str, text: str) -> Text:
    """A warning as a whole sentence that starts with its place."""
    return Text("readers.note", place=place, text=text)


def some(items: Sequence[object], shown: int = 4) -> str:
    """The first few items, and how many more there are."""
    first = join(", ", items[:shown])
    return Text("common.and_more", shown=first, count=len(items) - shown) if len(items) > shown else first


def in_unit(unit: str) -> str:
    """The words that add a unit to a line of `--explain`; none if there is no unit."""
    return Text("explain.in_unit", unit=unit) if unit else ""


def quoted(text: str) -> str:
    """A user's text in quotation marks, cut short if it is long."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
