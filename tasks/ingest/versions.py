"""Comparing a file that has been saved over, or sent again under a new name, with its last version."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.readers.register import Register
from musim.translations.text import Text
from storage import observations, tables
from storage.arrivals import INBOX, Arrival, Arrivals
from storage.observations import OBSERVATION
from tasks.context.run import Run
from tasks.ingest.precedence import among, as_spelt, is_unchanged, with_ids
from tasks.ingest.put_right import put_right
from tasks.ingest.renamed import renamed_versions

_MONTH = [*SERIES_KEY, "period"]


def compare_versions(
    run: Run, arrivals: Arrivals, register: Register, incoming: pd.DataFrame, months: pd.DataFrame
) -> tuple[pd.DataFrame, set[str] | None]:
    """Stage the incoming rows that their file's last version had already, and what they put right in it.

    Returns the other incoming rows, and the months whose rows must be chosen anew: None for all of them. `months` are
    the stored ones.
    """
    renamed = renamed_versions(run.store, arrivals, register, incoming, months)
    for number, earlier in renamed.items():
        arrivals[number].follows = earlier
        run.summary.notes.append(Text("ingest.next_version", file=arrivals[number].path, last=arrivals[earlier].path))
    versions = [arrivals[number] for number in incoming["arrival"].unique() if arrivals[number].follows]
    if not versions:
        return incoming, set()
    parents = {arrival.arrival: parent for arrival in versions if (parent := arrivals.parent(arrival))}
    rows = with_ids(observations.given_by(run.store, list(parents.values())), register)
    changes = register.applied(run.store.read(tables.CHANGES))
    saved_over = {number: parent for number, parent in parents.items() if number not in renamed}
    found = pd.concat(_retracted(run, arrivals, register, _pairs(saved_over, rows, incoming), changes, months))
    unchanged = is_unchanged(incoming, rows, arrivals)
    run.store.add(tables.RETRACTED, found)
    run.summary.warnings += _outdated(
        arrivals, incoming[unchanged & incoming["arrival"].isin(renamed)], changes, months
    )
    if _repeats_the_withdrawn(run, arrivals, register, versions, incoming[~unchanged]):
        run.store.add(tables.REPEATS, as_spelt(incoming))
        return incoming[:0], None
    run.store.add(tables.REPEATS, as_spelt(incoming[unchanged]))
    return incoming[~unchanged], set(found["period"])


class _Pair(NamedTuple):
    """The rows of a file's `last` version, and of the arrival `number` that was saved over it."""

    last: Arrival
    number: int
    before: pd.DataFrame
    after: pd.DataFrame


def _pairs(parents: Mapping[int, Arrival], earlier: pd.DataFrame, incoming: pd.DataFrame) -> Iterator[_Pair]:
    own, theirs = (rows.groupby("arrival").indices for rows in (incoming, earlier))
    for number, parent in parents.items():
        if parent.file.startswith(INBOX) and parent.arrival in theirs:
            yield _Pair(parent, number, earlier.iloc[theirs[parent.arrival]], incoming.iloc[own[number]])


def _retracted(
    run: Run,
    arrivals: Arrivals,
    register: Register,
    pairs: Iterable[_Pair],
    changes: pd.DataFrame,
    months: pd.DataFrame,
) -> Iterator[pd.DataFrame]:
    """RETRACTED for each pair of versions. The summary is told of those rows, and of the doubtful ones."""
    yield tables.RETRACTED.table.empty()
    for last, number, before, after in pairs:
        overruled = changes[changes["arrival"].isin([each.arrival for each in arrivals.ancestors(arrivals[number])])]
        wrong, doubtful = put_right(before, after, date.fromisoformat(last.day), overruled, months, register)
        if len(doubtful):
            run.summary.warnings.append(_doubt(arrivals[number], last, doubtful))
        if len(wrong):
            run.summary.notes.append(_note(arrivals[number], wrong))
            yield as_spelt(_in_every_version(run, arrivals, register, last, wrong)).assign(by=number)


def _repeats_the_withdrawn(
    run: Run, arrivals: Arrivals, register: Register, versions: list[Arrival], rows: pd.DataFrame
) -> bool:
    """Whether any of the rows is carried over from a withdrawn version, and so does not come last in the order."""
    followed = {arrival.follows for arrival in versions}
    withdrawn = [arrival for arrival in arrivals.withdrawn_versions() if arrival.arrival in followed]
    given = with_ids(observations.given_by(run.store, withdrawn), register)
    return bool(among(rows, given, [*OBSERVATION, "value"]).any())


def _outdated(arrivals: Arrivals, unchanged: pd.DataFrame, changes: pd.DataFrame, months: pd.DataFrame) -> list[Text]:
    """A warning for each file whose `unchanged` rows still have a monthly value that has been corrected."""
    stale = changes[[*_MONTH, "old", "new"]].rename(columns={"old": "value"})
    rows = unchanged[unchanged["resolution"] == "month"].merge(stale, on=[*_MONTH, "value"])
    now = months[months["period"].isin(rows["period"].unique())].rename(columns={"value": "new", "arrival": "by"})
    rows = rows.merge(now[[*_MONTH, "new", "by"]], on=[*_MONTH, "new"]).drop_duplicates("arrival")
    return [
        Text(
            "ingest.outdated",
            file=arrivals[row["arrival"]].path,
            rival=arrivals[row["by"]].path,
            where=" ".join(row[name] for name in _MONTH),
            old=row["value"],
            new=row["new"],
        )
        for row in rows.to_dict("records")
    ]


def _in_every_version(
    run: Run, arrivals: Arrivals, register: Register, last: Arrival, wrong: pd.DataFrame
) -> pd.DataFrame:
    """The wrong rows of the `last` version, and of those before it as far back as the slip goes."""
    found = [wrong]
    for arrival in arrivals.ancestors(last):
        rows = with_ids(observations.given_by(run.store, [arrival], period=set(wrong["period"])), register)
        found.append(rows[among(rows, found[-1], [*OBSERVATION, "value"])])
        if found[-1].empty:
            break
    return pd.concat(found)


def _note(arrival: Arrival, wrong: pd.DataFrame) -> Text:
    return Text("ingest.put_right", file=arrival.path, count=len(wrong), first=" ".join(wrong.iloc[0][_MONTH]))


def _doubt(arrival: Arrival, last: Arrival, rows: pd.DataFrame) -> Text:
    first = " ".join(rows.iloc[0][_MONTH])
    return Text("ingest.perhaps_put_right", file=arrival.path, first=first, number=last.arrival)
