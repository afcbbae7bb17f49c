"""Telling what each file is: an arrival that the store has, perhaps moved or copied, or a new one."""

from collections import defaultdict
from collections.abc import Collection, Container
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import PurePosixPath

import pandas as pd

from musim.disk import checksum
from musim.errors import InputError
from musim.readers.register import Register
from musim.translations.text import Text, loads
from storage import tables
from storage.arrivals import SOURCES, Arrival, Arrivals, Holds, Sighting
from tasks.context.run import Run
from tasks.fetch.sources import Download
from tasks.ingest.contents import Content, Reader
from tasks.ingest.folders import Folders, for_earlier_version, rule_of
from tasks.ingest.inbox import modified, read_file
from tasks.ingest.refusals import Refusals
from tasks.ingest.set_aside import day_of_resending
from tasks.ingest.staging import Staging


class Intake:
    """Takes in one run's files and downloads.

    Content decides what is new. A file that is renamed, moved, copied or read under another rule keeps its number,
    and so its place in the order: none of that can undo a later correction.
    """

    def __init__(self, run: Run, arrivals: Arrivals, register: Register, refusals: Refusals) -> None:
        self._run, self._arrivals, self._refusals = run, arrivals, refusals
        self._folders, self._reader = Folders(run.settings, register), Reader(run, register)
        self.staging = Staging(run, arrivals, register)
        self._by_checksum: dict[str, list[Arrival]] = defaultdict(list)
        for arrival in arrivals:
            self._by_checksum[arrival.checksum] += [] if arrival.void else [arrival]
        self._known: dict[str, Arrival] = {}
        self._unknown: dict[str, str] = {}

    @property
    def present(self) -> dict[str, Arrival]:
        """The arrival that each file of the project now holds."""
        return self._known

    def recognise(self, files: Collection[str], absent: Container[str]) -> None:
        """Match the files with the store's arrivals, and follow those that have moved from `absent` paths."""
        for file in files:
            with self._refusals.catching(file):
                content, last = checksum(self._bytes(file)), self._arrivals.at(file)
                if last and last.checksum == content:
                    self._known[file] = last
                else:
                    self._unknown[file] = content
        for file, arrival in self._known.items():
            if arrival.path == file or self._known.get(arrival.path) is not arrival:
                self._set_rule(arrival, self._sighting(file, self._arrivals.paths[file], stations=()))
        gone: dict[int, list[Sighting]] = defaultdict(list)
        for seen in self._arrivals.paths.values():
            gone[seen.arrival] += [seen] if seen.file in absent else []
        for file in list(self._unknown):
            with self._refusals.catching(file):
                self._follow_move(file, gone)

    def read_again(self, *kinds: Holds) -> None:
        """Read each arrival again whose rule, variables or Musim version have changed, from its kept file."""
        for arrival in self._arrivals:
            # A withdrawn one is still compared with its later versions.
            is_needed = arrival.stands or (arrival.state, arrival.holds) == ("withdrawn", "observations")
            if is_needed and arrival.rule and self._will_hold(arrival) in kinds:
                self._read_again(arrival)
        self.staging.flush()

    def take_files(self, *kinds: Holds) -> None:
        """Take in the files of those kinds, in the order of their names."""
        for file in sorted([*self._known, *self._unknown]):
            if self._folders.place_of(file).holds in kinds:
                with self._refusals.catching(file):
                    self._take_known(file) if file in self._known else self._take_unknown(file)

    def take_download(self, source: str, download: Download) -> None:
        """Take in what a source has given. The same bytes again are the same arrival.

        Guidance is only kept here, with its rule. `read_again` reads it, once the stations are known.
        """
        file = f"{SOURCES}{source}/{download.name}"
        with self._refusals.catching(file):
            if content := self._reader.of_download(download, file):
                last, guidance = self._arrivals.at(file), download.guidance
                rule = rule_of(guidance.options, guidance.source) if guidance else ""
                if last is None or last.checksum != checksum(download.data):
                    self._enter(Sighting(file, 0, file, rule), download.data, content, last)
                elif guidance:
                    last.rule = rule
                elif not last.withdrawn:
                    self.staging.add(last, content, is_new=False)
                self._run.summary.warnings += [fault.text for fault in content.refused]

    def report(self) -> None:
        """Tell of the files in the inbox that are withdrawn, or of which parts are refused."""
        for file, arrival in self._known.items():
            if arrival.withdrawn:
                self._run.summary.notes.append(Text("ingest.withdrawn_file", file=file, number=arrival.arrival))
            elif arrival.problem and file not in self._refusals.reasons:
                self._refusals.add(file, loads(arrival.problem_text) or arrival.problem)

    def _follow_move(self, file: str, gone: dict[int, list[Sighting]]) -> None:
        """If the file has `gone` from elsewhere, it keeps its reading unless its new place says otherwise."""
        sources = [seen for twin in self._twins(file) for seen in gone[twin.arrival] if not seen.moved]
        if not sources:
            return
        source = min(sources, key=lambda seen: self._folders.refiles(file, seen.read_as, self._stations))
        arrival, sighting = self._arrivals[source.arrival], self._sighting(file, source, self._stations)
        station = self._folders.place_of(sighting.read_as).station
        folder = self._folders.may_name_a_station(file, source.file)
        if folder and sighting.read_as != file and station in self._stations:
            self._run.summary.notes.append(Text("ingest.tidied", file=file, station=station, folder=folder))
        self._arrivals.paths[file], source.moved = sighting, True
        if self._known.get(arrival.path) is not arrival:
            self._try_new_name(arrival, sighting)
            self._set_rule(arrival, sighting)
        self._known[file] = arrival
        del self._unknown[file]

    def _try_new_name(self, arrival: Arrival, sighting: Sighting) -> None:
        """Read a renamed file under its new name if that gives another year or month, and not if it gives none."""
        renamed = str(PurePosixPath(sighting.read_as).with_name(PurePosixPath(sighting.file).name))
        if renamed != sighting.read_as and arrival.holds == "observations":
            with suppress(InputError):
                content = self._reader.read(arrival.holds, self._bytes(sighting.file), renamed, sighting.rule)
                if content.checksum != arrival.reading:
                    sighting.read_as, arrival.options = renamed, ""

    def _set_rule(self, arrival: Arrival, sighting: Sighting) -> None:
        """Give an arrival its present path and rule, and that rule to the earlier versions that were read alike."""
        if sighting.rule != arrival.rule:
            for earlier in self._arrivals.earlier_versions(arrival):
                alike = earlier.rule == arrival.rule and (arrival.rule or earlier.options == arrival.options)
                if alike and self._known.get(earlier.path) is not earlier:
                    earlier.rule = for_earlier_version(sighting.rule, earlier.rule)
        arrival.path, arrival.rule, arrival.read_as = sighting.file, sighting.rule, sighting.read_as
        self._arrivals.paths[sighting.file] = replace(sighting, arrival=arrival.arrival)

    def _read_again(self, arrival: Arrival) -> None:
        """While a file is refused, what was last read from it stands."""
        holds = self._will_hold(arrival)
        conditions = self._reader.conditions(holds, arrival.rule)
        if conditions == arrival.options:
            return
        is_present, faults = self._known.get(arrival.path) is arrival, Refusals()
        is_latest_download = arrival.file.startswith(SOURCES) and self._arrivals.at(arrival.file) is arrival
        is_in_use = arrival.stands and (is_present or is_latest_download)
        with (self._refusals if is_in_use else faults).catching(arrival.path):
            data = self._bytes(arrival.path) if is_present else self._run.store.kept(arrival.checksum)
            if data is not None:
                self.staging.add(arrival, self._reader.read(holds, data, arrival.read_as, arrival.rule), is_new=False)
            arrival.options = conditions
        for reason in faults.reasons.values():
            arrival.options = conditions
            if arrival.stands:
                self._run.summary.warnings.append(Text("ingest.not_read_again", number=arrival.arrival, reason=reason))

    def _take_known(self, file: str) -> None:
        arrival, seen = self._known[file], self._arrivals.paths[file]
        sighting = self._sighting(file, seen, stations=())
        if sighting.rule != arrival.rule and not self._reads_alike(arrival, sighting):
            self._enter_file(sighting, None)
        else:
            self._see(sighting, arrival, sent_again=seen.modified not in ("", self._modified(file)))

    def _take_unknown(self, file: str) -> None:
        for twin in self._twins(file):
            sighting = self._sighting(file, Sighting(twin.path, twin.arrival, twin.read_as), stations=None)
            if self._reads_alike(twin, sighting):
                if self._known.get(twin.path) is not twin:
                    self._set_rule(twin, sighting)
                self._see(sighting, twin, sent_again=True)
                return
        seen = self._arrivals.paths.get(file, Sighting(file, 0, file))
        self._enter_file(self._sighting(file, seen, stations=()), self._arrivals.at(file))

    def _reads_alike(self, arrival: Arrival, copy: Sighting) -> bool:
        """Whether a copy of an arrival's file says the same. One whose new name hides its year does."""
        holds = self._folders.place_of(copy.read_as).holds
        try:
            content = self._reader.read(holds, self._bytes(copy.file), copy.file, copy.rule)
        except InputError:
            return copy.rule == arrival.rule
        if content.checksum == arrival.reading:
            return True
        # A withdrawn or an older arrival may not have been read by this version, so compare like with like.
        with suppress(InputError):
            own = self._reader.read(arrival.holds, self._bytes(copy.file), arrival.read_as, arrival.rule or copy.rule)
            return own.checksum == content.checksum and (bool(arrival.rule) or copy.read_as == arrival.read_as)
        return False

    def _see(self, sighting: Sighting, arrival: Arrival, *, sent_again: bool) -> None:
        """Note that a path holds an arrival, which comes anew if that lets in values that were set aside."""
        aside = self._set_aside.get(arrival.arrival)
        stamp = "" if aside is None else self._modified(sighting.file)
        self._known[sighting.file] = arrival
        self._arrivals.paths[sighting.file] = replace(sighting, arrival=arrival.arrival, modified=stamp)
        came = date.fromisoformat(arrival.day)
        if aside is not None and (day := day_of_resending(aside, came, self._run.today, sent_again=sent_again)):
            self._enter_file(sighting, arrival, day)

    def _enter_file(self, sighting: Sighting, follows: Arrival | None, day: date | None = None) -> None:
        data, holds = self._bytes(sighting.file), self._folders.place_of(sighting.read_as).holds
        content = self._reader.read(holds, data, sighting.read_as, sighting.rule)
        twin = self._withdrawn_twin(sighting, content, follows)
        arrival = self._enter(sighting, data, content, follows or twin, day, withdrawn=twin is not None)
        self._known[sighting.file] = arrival
        arrival.options = self._reader.conditions(holds, sighting.rule)
        if arrival.arrival in self.staging.with_set_aside:
            self._arrivals.paths[sighting.file].modified = self._modified(sighting.file)

    def _withdrawn_twin(self, sighting: Sighting, content: Content, last: Arrival | None) -> Arrival | None:
        """The withdrawn arrival whose rows a file only gives again, as it does when Excel has saved it once more."""
        if last is None:
            twins = (each for each in self._arrivals if each.state == "withdrawn" and each.reading == content.checksum)
            return next(twins, None)
        if last.state == "withdrawn" and (data := self._run.store.kept(last.checksum)):
            with suppress(InputError):  # Then it does not say what this one does.
                before = self._reader.read(content.holds, data, sighting.read_as, sighting.rule)
                return last if before.has_the_rows_of(content) else None
        return None

    def _enter(
        self,
        sighting: Sighting,
        data: bytes,
        content: Content,
        follows: Arrival | None,
        day: date | None = None,
        *,
        withdrawn: bool = False,
    ) -> Arrival:
        """Keep a file, and give it the next number."""
        arrival = Arrival(
            self._arrivals.next_number,
            sighting.file,
            self._run.store.keep(data),
            content.holds,
            received=datetime.now(UTC).isoformat(timespec="seconds"),
            day=str(day or self._run.today),
            path=sighting.file,
            read_as=sighting.read_as,
            follows=follows.arrival if follows else 0,
            rule=sighting.rule,
            withdrawn=withdrawn,
        )
        self.staging.add(arrival, content, is_new=True)
        self._arrivals.paths[sighting.file] = replace(sighting, arrival=arrival.arrival, modified="")
        self._by_checksum[arrival.checksum].append(arrival)
        return self._arrivals.add(arrival)

    def _twins(self, file: str) -> list[Arrival]:
        """The arrivals with a file's bytes, the latest first. A file that is changed back to older bytes is news."""
        last = self._arrivals.at(file)
        twins = reversed(self._by_checksum[self._unknown[file]])
        return [twin for twin in twins if last is None or twin.arrival > last.arrival]

    def _sighting(self, file: str, seen: Sighting, stations: Container[str] | None) -> Sighting:
        """How a file is read now that was read as `seen` says. `stations` is for `Folders.refiles`."""
        read_as = file if self._folders.refiles(file, seen.read_as, stations) else seen.read_as
        return replace(seen, file=file, read_as=read_as, rule=self._folders.rule(file, read_as), moved=False)

    def _will_hold(self, arrival: Arrival) -> Holds:
        return arrival.holds if arrival.file.startswith(SOURCES) else self._folders.place_of(arrival.read_as).holds

    def _bytes(self, file: str) -> bytes:
        return read_file(self._run.project.root / file, file)

    def _modified(self, file: str) -> str:
        return modified(self._run.project.root / file)

    @cached_property
    def _stations(self) -> set[str]:
        return set(self.staging.months["station"].unique())

    @cached_property
    def _set_aside(self) -> dict[int, pd.DataFrame]:
        rows = self._arrivals.standing_rows(self._run.store.read(tables.SET_ASIDE))
        return {int(str(number)): own for number, own in rows.groupby("arrival")}
