"""What a user can say about input files, and how days become months."""

import codecs
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Literal
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from musim.settings.base import InvalidValue, Section

INDONESIAN_ZONES = {"WIB": "Asia/Jakarta", "WITA": "Asia/Makassar", "WIT": "Asia/Jayapura"}


class ReadOptions(Section):
    """What a user says about a file.

    `station`, `variable`, `unit` and `year` only supply what a file does not say. The others overrule it.

    `columns` maps a heading to a variable (`rainfall`, or with its unit `rainfall (inch)`), to a role (`date`, `year`,
    `month`, `day`, `dasarian`, `station`, `name`, `variable`, `value`, `unit`) or to `ignore`. `time_zone` is
    the zone in which days are counted, and `written_in` that of times which state none.
    """

    station: str | None = Field(default=None, min_length=1)
    variable: str | None = Field(default=None, min_length=1)
    unit: str | None = Field(default=None, min_length=1)
    year: int | None = Field(default=None, ge=1700, le=2200)
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    resolution: Literal["day", "dasarian", "month", "year"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    only_stations: tuple[str, ...] = ()
    rain: Literal["interval", "running"] | None = None
    time_zone: str | None = None
    written_in: str | None = None

    @field_validator("time_zone", "written_in")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        name = name and INDONESIAN_ZONES.get(name.upper(), name)
        if name is not None and name not in available_timezones():
            raise InvalidValue.of("reading.no_such_zone")
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return None if name is None or "".encode(name) is None else codecs.lookup(name).name
        except LookupError:
            raise InvalidValue.of("reading.no_such_encoding") from None


class FileRule(ReadOptions):
    """One `[[files]]` entry: options for the files whose path inside inbox/ fits `match`."""

    match: str = Field(min_length=1)

    def fits(self, path: str) -> bool:
        """Whether the rule is for that path.

        Letter case does not count, as on Windows. A pattern with no folder fits a name in any folder.
        """
        pattern, path = self.match.replace("\\", "/").casefold(), path.casefold()
        names = (path,) if "/" in pattern else (path, path.rpartition("/")[2])
        patterns = (pattern, pattern.replace("**/", ""))
        return any(name == each or fnmatchcase(name, each) for name in names for each in patterns)


def options_for(relative_posix_path: str, rules: Sequence[FileRule], base: ReadOptions) -> ReadOptions:
    """`base` with every fitting rule laid over it in order, so that a later rule wins."""
    options = base
    for rule in rules:
        if rule.fits(relative_posix_path):
            options = options.model_copy(update=rule.model_dump(exclude_defaults=True, exclude={"match"}))
    return options


class MonthRules(Section):
    """`[months]`. `strict` applies WMO's rule: a total needs every day, and blank rainfall is missing."""

    strict: bool = False
    missing_days: int = Field(default=2, ge=0, le=30, description="Days that a month's total may lack")
