"""Rebuilding the arrivals, their observations and the months from the kept files."""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.disk import checksum
from musim.errors import InputError
from musim.readers.register import Register
from musim.translations.text import Text
from storage import observations, queries, tables
from storage.arrivals import INBOX, Arrival, Arrivals, Holds, Sighting, day_of_run
from storage.catalog import Part
from storage.salvage import WHOLE_RUN
from tasks.admin.repair.report import Report
from tasks.context.run import Run
from tasks.ingest.contents import Reader
from tasks.ingest.folders import Folders
from tasks.ingest.inbox import list_inbox
from tasks.ingest.months import Months
from tasks.ingest.precedence import among
from tasks.ingest.staging import Staging, rebuild_indices

_READ_FROM_FILES = (tables.OBSERVATIONS, tables.REPEATS, tables.SET_ASIDE, tables.DESCRIBED, tables.GUIDANCE)
ABOUT_ARRIVALS = (*_READ_FROM_FILES, tables.INPUTS, tables.PATHS, tables.MONTHLY, tables.REBUILT, tables.INDICES)


def rebuild_observations(run: Run, missed: Collection[Part], report: Report) -> None:
    """Stage again whatever the `missed` parts held of the arrivals, and the months that follow from it."""
    store, arrivals, register = run.store, Arrivals(run.store), queries.register(run.store)
    report.lost += [_lost_file(arrivals, part) for part in missed if not part.table]
    hit = {part.table for part in missed}
    if hit.isdisjoint({WHOLE_RUN, *(stored.name for stored in ABOUT_ARRIVALS)}):
        return
    for number in sorted({part.run for part in missed if part.table == tables.INPUTS.name}):
        _enter_again(run, arrivals, register, number)
        report.lost.append(Text("repair.of_run", run=number, what=Text("repair.inputs")))
    for arrival in arrivals:
        if not arrival.void and arrival.arrival > getattr(arrivals.at(arrival.path), "arrival", 0):
            arrivals.paths[arrival.path] = Sighting(arrival.path, arrival.arrival, arrival.read_as, arrival.rule)
    names = {WHOLE_RUN, *(stored.name for stored in _READ_FROM_FILES)}
    if runs := {part.run for part in missed if part.table in names}:
        due = [each for each in arrivals if not each.void and each.holds != "indices" and each.read_in in {0, *runs}]
        _read_again(run, arrivals, register, due, report)
    differences, _ = Months(run, arrivals, register).update()
    report.rebuilt.append(Text("repair.months"))
    if len(gone := differences[differences["value"].isna()]):
        report.lost.append(
            Text("repair.values", count=len(gone), first=gone["period"].min(), last=gone["period"].max())
        )
    if hit & {WHOLE_RUN, tables.INDICES.name}:
        rebuild_indices(store, arrivals)
    arrivals.save(store)


def _read_again(run: Run, arrivals: Arrivals, register: Register, due: list[Arrival], report: Report) -> None:
    """Read the kept files again. One whose rule is not known must give just what it gave before."""
    reader, staging, folders = Reader(run, register), Staging(run, arrivals, register), Folders(run.settings, register)
    unread = []
    for arrival in due:
        data, content = run.store.kept(arrival.checksum), None
        rule = arrival.rule or (folders.rule(arrival.path, arrival.read_as) if arrival.file.startswith(INBOX) else "{}")
        with suppress(InputError):  # It is then reported as lost.
            content = reader.read(arrival.holds, data, arrival.read_as, rule) if data else None
        if content and (arrival.rule or content.checksum == arrival.reading):
            arrival.reading = ""
            staging.add(arrival, content, is_new=False)
            report.rebuilt.append(Text("repair.read_again", file=arrival.path, number=arrival.arrival))
        else:
            unread.append(arrival)
    staging.flush()
    for arrival in unread:
        if (count := _keep_months(run, arrival, register, staging.months)) or arrival.read_in:
            report.lost.append(Text("repair.unread", file=arrival.path, number=arrival.arrival, count=count))


def _keep_months(run: Run, arrival: Arrival, register: Register, months: pd.DataFrame) -> int:
    """Let an arrival's monthly values stand in for its lost observations. Returns how many do."""
    left = register.applied(observations.given_by(run.store, [arrival]))
    own = months[(months["arrival"] == arrival.arrival) & months["value"].notna()]
    own = own[~among(own, left, [*SERIES_KEY, "period"])]
    run.store.add(tables.REPEATS, own.assign(resolution="month", start=pd.to_datetime(own["period"])))
    return len(own)


def _enter_again(run: Run, arrivals: Arrivals, register: Register, lost_run: int) -> None:
    """Enter the arrivals of a run whose `inputs` are lost, from the rows that they gave, so that their order holds."""
    store, files = run.store, _unclaimed_files(run, arrivals, register)
    seen = store.read_from(tables.PATHS, [part for part in store.parts(tables.PATHS) if part.run == lost_run])
    names = dict(zip(seen["arrival"], seen["file"], strict=True))
    kinds: dict[Holds, list[tables.Stored]] = {
        "observations": [tables.OBSERVATIONS, tables.REPEATS, tables.SET_ASIDE],
        "guidance": [tables.GUIDANCE],
    }
    for holds, sources in kinds.items():
        rows = pd.concat(store.read_from(t, [p for p in store.parts(t) if p.run == lost_run]) for t in sources)
        for key, own in rows[~rows["arrival"].isin([each.arrival for each in arrivals])].groupby("arrival"):
            number = int(str(key))
            name, content = files.pop(_fingerprint(own), (names.get(number, f"#{number}"), ""))
            earlier = [each.arrival for each in arrivals if each.path == name and each.arrival < number]
            now = datetime.now(UTC).isoformat(timespec="seconds")
            entry = Arrival(
                number, name, content, holds, now, _day_of(run, lost_run), name, name, max(earlier, default=0)
            )
            arrivals.add(entry).read_in = lost_run


def _unclaimed_files(run: Run, arrivals: Arrivals, register: Register) -> dict[str, tuple[str, str]]:
    """The path and checksum of each file of the inbox that no arrival accounts for, by its `_fingerprint`."""
    reader, folders, files = Reader(run, register), Folders(run.settings, register), {}
    claimed = {arrival.checksum for arrival in arrivals}
    for file in (INBOX + name for name in list_inbox(run.project.inbox).files):
        data, seen = (run.project.root / file).read_bytes(), arrivals.paths.get(file, Sighting(file, 0, file))
        if checksum(data) not in claimed:
            with suppress(InputError):  # The next run refuses it.
                holds, rule = folders.place_of(seen.read_as).holds, folders.rule(file, seen.read_as)
                rows = reader.read(holds, data, seen.read_as, rule).rows
                files[_fingerprint(rows)] = (file, checksum(data))
    return files


def _fingerprint(rows: pd.DataFrame) -> str:
    """A checksum of the values that some rows give each series, in any order."""
    values = rows.dropna(subset="value").reindex(columns=[*SERIES_KEY, "value"]).astype({"value": float})
    return checksum(pd.util.hash_pandas_object(values, index=False).sort_values().to_numpy().tobytes())


def _day_of(run: Run, number: int) -> str:
    runs = run.store.read(tables.RUNS).set_index("run")
    return day_of_run(runs.loc[number]) if number in runs.index else str(run.today)


def _lost_file(arrivals: Arrivals, part: Part) -> Text:
    names = [arrival.path for arrival in arrivals if arrival.checksum == part.sha256]
    return Text("repair.original", file=names[-1] if names else part.file)
