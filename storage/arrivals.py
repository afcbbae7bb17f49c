"""The arrivals: each file and download as it entered the store, and which of them stand."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

import pandas as pd

from storage import tables
from storage.store import Store
from storage.writer import Writer

Holds = Literal["observations", "indices", "guidance"]
INBOX, SOURCES = "inbox/", "sources/"


@dataclass
class Arrival:
    """A row of `tables.INPUTS`, which says what each field means."""

    arrival: int
    file: str
    checksum: str
    holds: Holds
    received: str
    day: str
    path: str
    read_as: str
    follows: int = 0
    read_in: int = 0
    rule: str = ""
    options: str = ""
    reading: str = ""
    problem: str = ""
    problem_text: str = ""
    withdrawn: bool = False
    void: str = ""
    added: int = 0
    changed: int = 0

    @property
    def state(self) -> str:
        """standing, withdrawn, or why it is void."""
        return self.void or ("withdrawn" if self.withdrawn else "standing")

    @property
    def stands(self) -> bool:
        """Whether its rows count."""
        return self.state == "standing"


@dataclass
class Sighting:
    """A row of `tables.PATHS`: the arrival that a path last held."""

    file: str
    arrival: int
    read_as: str
    rule: str = ""
    modified: str = ""
    moved: bool = False


class Arrivals:
    """Every arrival by its number, and every path. Changes to either stay in memory until `save`."""

    def __init__(self, store: Store) -> None:
        entries = store.read(tables.INPUTS).sort_values("arrival")
        sightings: list[Any] = store.read(tables.PATHS).drop(columns="run").to_dict("records")
        self.paths = {row["file"]: Sighting(**row) for row in sightings}
        self._by_number: dict[int, Arrival] = {}
        older = entries["holds"] == ""
        self.adopts_older = bool(older.any())
        if self.adopts_older:
            self._adopt(store, entries[older])
        counts = dict.fromkeys(["follows", "read_in", "added", "changed"], int)
        rows: list[Any] = entries[~older].drop(columns="run").astype(counts).to_dict("records")
        self._by_number = dict(sorted((self._by_number | {row["arrival"]: Arrival(**row) for row in rows}).items()))
        self._saved = self._state() if not self.adopts_older else None

    def __iter__(self) -> Iterator[Arrival]:
        return iter(list(self._by_number.values()))

    def __getitem__(self, number: int) -> Arrival:
        return self._by_number[number]

    def __contains__(self, number: int) -> bool:
        return number in self._by_number

    @property
    def next_number(self) -> int:
        """The number that the next arrival gets."""
        return max(self._by_number, default=0) + 1

    def add(self, arrival: Arrival) -> Arrival:
        """Enter an arrival."""
        self._by_number[arrival.arrival] = arrival
        return arrival

    def at(self, file: str) -> Arrival | None:
        """The arrival that a path last held."""
        return self._by_number.get(self.paths[file].arrival) if file in self.paths else None

    def ancestors(self, arrival: Arrival) -> Iterator[Arrival]:
        """The arrival that this one is the next version of, the one before that, and so on."""
        while arrival.follows in self._by_number:
            arrival = self._by_number[arrival.follows]
            yield arrival

    def parent(self, arrival: Arrival) -> Arrival | None:
        """The last version of its file before this one that stands."""
        return next((earlier for earlier in self.ancestors(arrival) if earlier.stands), None)

    def withdrawn_versions(self) -> list[Arrival]:
        """The withdrawn arrivals of which a later version has come."""
        followed = {arrival.follows for arrival in self}
        return [arrival for arrival in self if arrival.state == "withdrawn" and arrival.arrival in followed]

    def last_versions(self, before: int) -> dict[int, int]:
        """For each arrival, the number of its latest version. Those from number `before` on are left out."""
        last: dict[int, int] = {}
        for arrival in reversed(self._by_number.values()):
            if arrival.arrival < before:
                own = last.setdefault(arrival.arrival, arrival.arrival)
                last[arrival.follows] = max(last.get(arrival.follows, 0), own)
        return last

    def earlier_versions(self, arrival: Arrival) -> list[Arrival]:
        """Its ancestors, and the earlier arrivals at their paths, which is all that Musim 0.1 noted of them."""
        line = [arrival, *self.ancestors(arrival)]
        numbers, files = {each.arrival for each in line}, {line[-1].file}
        older = [each for each in self if each.arrival < arrival.arrival and not each.void]
        return [each for each in older if each.arrival in numbers or each.file in files]

    def standing_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The stored rows that come from the last reading of an arrival that stands."""
        read_in = {arrival.arrival: arrival.read_in for arrival in self if arrival.stands}
        stands = rows["run"] >= rows["arrival"].map(read_in).astype(float)
        return rows if stands.all() else rows[stands]

    def save(self, store: Writer) -> None:
        """Stage the arrivals and paths that are new or have changed."""
        if (state := self._state()) != self._saved:
            store.update(tables.INPUTS, pd.DataFrame(state[0]))
            store.update(tables.PATHS, pd.DataFrame(state[1]))
            self._saved = state

    def _state(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        return [vars(arrival).copy() for arrival in self], [asdict(each) for each in self.paths.values()]

    def _adopt(self, store: Store, entries: pd.DataFrame) -> None:
        """Complete the entries of Musim 0.1, which also gave a number to each copy and to each new reading."""
        runs = store.read(tables.RUNS).set_index("run")
        # An entry's own run moves on when the settings change. That of its set-aside rows does not.
        first_runs = store.read(tables.SET_ASIDE).groupby("arrival")["run"].min().to_dict()
        originals: dict[tuple[str, str], int] = {}
        last: dict[str, Any] = {}
        rows: list[Any] = entries.to_dict("records")
        for row in rows:
            number, file, content = row["arrival"], row["file"], (row["checksum"], row["reading"])
            same_bytes = file not in last or last[file]["checksum"] == row["checksum"]
            original = originals.setdefault(content, number) if same_bytes and not row["withdrawn"] else number
            void = "read_again" if row["withdrawn"] else "copy" if original != number else ""
            kept = {name: row[name] for name in ("checksum", "options", "reading", "problem", "withdrawn")}
            run = first_runs.get(number, row["run"])
            facts = _circumstances(file, runs.loc[run] if run in runs.index else None)
            self.add(Arrival(number, file, path=file, read_as=file, void=void, **kept, **facts))
            last[file] = row
            if not row["withdrawn"]:
                originals.setdefault(content, number)
                self.paths[file] = Sighting(file, original, file)


def day_of_run(run: Any) -> str:
    """The project's date at a run, from its row of `runs`."""
    settings = json.loads(run["settings"])
    local = datetime.fromisoformat(run["created"]).astimezone(ZoneInfo(settings["timezone"]))
    return settings["as_of"] or f"{local:%Y-%m-%d}"


def _circumstances(file: str, run: Any) -> dict[str, Any]:
    """What an entry of Musim 0.1 holds and when it came, from the record of its run if that has not been lost."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    sources = json.loads(run["settings"])["sources"] if run is not None else []
    folders = [f"{SOURCES}{source['name']}/".casefold() for source in sources if source["kind"] == "indices"]
    is_index = file.casefold().startswith((f"{INBOX}indices/", *folders)) or not file.startswith((INBOX, SOURCES))
    return {
        "holds": "indices" if is_index else "observations",
        "received": now if run is None else run["created"],
        "day": now[:10] if run is None else day_of_run(run),
    }
