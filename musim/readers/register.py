"""The register of stations: reading stations.csv, and turning the names that files use into ids."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

import pandas as pd

from musim.columns.stations import REGISTER
from musim.errors import InputError
from musim.readers.context import Context
from musim.readers.formats import grids_of
from musim.readers.stations import station_records, stations_table
from musim.readers.words import folded
from musim.settings.files import ReadOptions
from musim.translations.text import Text
from musim.variables import Variables


def read_register(data: bytes, filename: str) -> pd.DataFrame:
    """REGISTER from stations.csv, in which only the column `station` is needed. Raises InputError."""
    grid = grids_of(data, filename, Context(ReadOptions(), Variables()))[0]
    return stations_table(station_records(grid, strict=True), REGISTER)


def spelling(text: str) -> str:
    """A name without its letter case, its spaces and the `.0` that a spreadsheet adds. Leading zeros stay."""
    return re.sub(r"(?<=\d)[.,]0+$", "", "".join(folded(text).split()))


class Register:
    """Which station each id, name and alias means. An id outranks an alias, and an alias a name.

    >>> register = Register(pd.DataFrame({"station": ["96739"], "name": ["Curug"], "aliases": ["Budiarto"]}))
    >>> [register.id_of(text) for text in ("CURUG", "96739.0", "budi arto", "096739")]
    ['96739', '96739', '96739', '096739']
    """

    def __init__(self, table: pd.DataFrame) -> None:
        ids = table["station"].tolist()
        self.ids = frozenset(ids)
        self._names = dict(zip(ids, table["name"], strict=True))
        aliases = zip(ids, table.get("aliases", [""] * len(ids)), strict=True)
        self._aliases = [(station, alias.strip()) for station, listed in aliases for alias in listed.split("|")]
        self.meanings: dict[str, list[str]] = {}
        for layer in (self._names.items(), self._aliases, zip(ids, ids, strict=True)):
            self.meanings |= _stations_by_spelling(layer)

    def __contains__(self, text: str) -> bool:
        return spelling(text) in self.meanings

    @property
    def shared_names(self) -> list[str]:
        """The spellings that mean more than one station."""
        return sorted(name for name, stations in self.meanings.items() if len(stations) > 1)

    def id_of(self, text: str) -> str:
        """The id that a text means: the text itself if the register lacks it, and "" if two stations share it."""
        stations = [text] if text in self.ids else self.meanings.get(spelling(text), [text])
        return stations[0] if len(stations) == 1 else ""

    def resolve(self, texts: "pd.Series[str]") -> "pd.Series[str]":
        """`id_of` for a whole column."""
        codes, distinct = pd.factorize(texts)
        return pd.Series(pd.array([self.id_of(text) for text in distinct], dtype="str").take(codes), index=texts.index)

    def applied(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with ids as stations, and without those of a shared name."""
        rows = rows.assign(station=self.resolve(rows["station"]))
        return rows[rows["station"] != ""].reset_index(drop=True)

    def shared(self, texts: "pd.Series[str]", place: str) -> list[InputError]:
        """A refusal for each of the texts that two stations share."""
        return [
            InputError.of(place, "register.shared_name", name=text, stations=", ".join(self.meanings[spelling(text)]))
            for text in texts.unique()
            if text and not self.id_of(text)
        ]

    def faults(self) -> list[Text]:
        """A warning for each alias that cannot work, because it also means another station."""
        return [
            Text("register.idle_alias", alias=alias, station=station, other=others[0])
            for station, alias in self._aliases
            if (others := [other for other in self.meanings.get(spelling(alias), []) if other != station])
        ]

    def nearest(self, text: str, unregistered: Iterable[str] = ()) -> str:
        """The station whose id, name or alias is most like a text, as "id (name)"; empty if no station is known."""
        known = _stations_by_spelling((station, station) for station in unregistered) | self.meanings
        match = get_close_matches(spelling(text), known, n=1, cutoff=0)
        station = known[match[0]][0] if match else ""
        name = self._names.get(station, "")
        return f"{station} ({name})" if name not in ("", station) else station


def _stations_by_spelling(names: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    stations: dict[str, set[str]] = defaultdict(set)
    for station, name in names:
        stations[spelling(name)].add(station)
    return {name: sorted(ids) for name, ids in stations.items() if name}
