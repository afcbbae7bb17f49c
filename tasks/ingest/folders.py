"""What a file's place in the inbox says about it, and the rule that it is read by."""

import json
import re
from collections.abc import Container
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from musim.readers.dates import MONTHS
from musim.readers.register import Register, spelling
from musim.readers.words import word_set, words
from musim.settings.files import ReadOptions, options_for
from musim.settings.project import Settings
from storage.arrivals import INBOX, Holds

INDEX_FOLDER, GUIDANCE_FOLDER = "indices", "guidance"
# What offices call a folder that they tidy files into. A judgement; a station of the register may have any name.
_TIDYING = word_set(
    "arsip archive archives archived backup cadangan old lama done selesai sudah diproses processed data laporan "
    "reports files berkas new baru folder copy salinan"
)


class Place(NamedTuple):
    """What a file holds by its folders: observations of a station and a variable, indices, or a source's guidance."""

    holds: Holds
    station: str | None = None
    variable: str | None = None
    source: str = ""


class Folders:
    """Reads paths such as `inbox/<station>/<variable>/`, also when they have been tidied into other folders."""

    def __init__(self, settings: Settings, register: Register) -> None:
        self._settings, self._register = settings, register

    def place_of(self, file: str) -> Place:
        """The station is the first folder that the register knows, or else the first that can be a station's."""
        folders = _folders(file)
        plain = [folder.casefold() for folder in folders]
        if not file.startswith(INBOX) or plain[:1] == [INDEX_FOLDER]:
            return Place("indices")
        if GUIDANCE_FOLDER in plain:
            return Place("guidance", source=next(iter(folders[plain.index(GUIDANCE_FOLDER) + 1 :]), ""))
        possible = [folder for folder in folders if folder in self._register or not _is_for_tidying(folder)]
        station = min(possible, key=lambda name: (name not in self._register, self._is_unlikely(name)), default=None)
        named = [self._settings.known_variables.named(folder) for folder in folders if folder != station]
        return Place("observations", station, next((variable.name for variable in named if variable), None))

    def rule(self, file: str, read_as: str) -> str:
        """The options for a file, as JSON: what the folders of `read_as` say, then the rules for either path."""
        place = self.place_of(read_as)
        options = ReadOptions(station=place.station, variable=place.variable)
        for path in dict.fromkeys([read_as, file]) if place.holds != "indices" else ():
            options = options_for(path.removeprefix(INBOX), self._settings.files, options)
        return rule_of(options, place.source)

    def refiles(self, file: str, before: str, stations: Container[str] | None) -> bool:
        """Whether putting a file from `before` at this path says that it holds something else, and is not tidying.

        It does if the path names one of the register's stations or of `stations`, or has the form
        `<station>/<variable>/`. With None for `stations`, any likely name will do.
        """
        new, old = self.place_of(file), self.place_of(before)
        if new.holds != "observations" or old.holds != "observations":
            return new.holds != "observations" and new != old
        kept = old.station and self._id(old.station) in map(self._id, _folders(file))
        if kept or not new.station:
            return bool(kept and new.variable and new.variable != old.variable)
        is_known = new.station in self._register or new.station in (stations or ())
        return is_known or (not self._is_unlikely(new.station) and (stations is None or bool(new.variable)))

    def may_name_a_station(self, file: str, before: str) -> str:
        """The folder of a tidied file that could also be a station which nobody has registered; else nothing."""
        return (self.place_of(file).station or "") if self.refiles(file, before, None) else ""

    def _id(self, folder: str) -> str:
        return spelling(self._register.id_of(folder) or folder)

    def _is_unlikely(self, folder: str) -> bool:
        """Whether a folder is named after a date or a variable."""
        is_date = all(word in MONTHS or re.fullmatch(r"(19|20)\d\d|\d\d?", word) for word in words(folder))
        return is_date or self._settings.known_variables.named(folder) is not None


def rule_of(options: ReadOptions, source: str) -> str:
    """The options and the name of a source of guidance, if any, as they are stored."""
    named = {"source": source} if source else {}
    return json.dumps(options.model_dump(mode="json", exclude_defaults=True) | named, sort_keys=True)


def options_of(rule: str) -> tuple[ReadOptions, str]:
    """The options that a rule holds, and the name of its source of guidance."""
    given: dict[str, Any] = json.loads(rule)
    source = given.pop("source", "")
    return ReadOptions(**given), source


def for_earlier_version(rule: str, earlier: str) -> str:
    """A corrected rule as it applies to an earlier version of the file, which may well be of another year."""
    given = {name: value for name, value in json.loads(rule).items() if name != "year" or not earlier}
    year = {name: value for name, value in json.loads(earlier or "{}").items() if name == "year"}
    return json.dumps(given | year, sort_keys=True)


def _folders(file: str) -> list[str]:
    return list(PurePosixPath(file.removeprefix(INBOX)).parent.parts)


def _is_for_tidying(folder: str) -> bool:
    said = [word for word in words(folder) if not word.isdecimal() and word not in MONTHS]
    return bool(said) and _TIDYING.issuperset(said)
