"""Comparing a file that has been saved over with its last version."""

import pandas as pd

from musim.readers.register import Register
from musim.translations.text import Text
from storage import observations, tables
from storage.arrivals import INBOX, Arrival, Arrivals
from storage.observations import OBSERVATION
from tasks.context.run import Run
from tasks.ingest.precedence import among, as_spelt, is_unchanged, with_ids
from tasks.ingest.put_right import put_right


def compare_versions(
    run: Run, arrivals: Arrivals, register: Register, incoming: pd.DataFrame, months: pd.DataFrame
) -> tuple[pd.DataFrame, set[str]]:
    """Stage the incoming rows that their file's last version had already, and what they put right in it.

    Returns the other incoming rows, and the months in which something was put right. `months` are the stored ones.
    """
    pairs = [(arrivals[number], arrivals.parent(arrivals[number])) for number in incoming["arrival"].unique()]
    parents = {arrival.arrival: parent for arrival, parent in pairs if parent}
    if not parents:
        return incoming, set()
    earlier = with_ids(observations.given_by(run.store, list(parents.values())), register)
    changes = register.applied(run.store.read(tables.CHANGES))
    own, theirs = incoming.groupby("arrival").indices, earlier.groupby("arrival").indices
    retracted = [tables.RETRACTED.table.empty()]
    for number, parent in parents.items():
        if arrivals[number].file.startswith(INBOX) and parent.arrival in theirs:
            overruled = changes[
                changes["arrival"].isin([each.arrival for each in arrivals.ancestors(arrivals[number])])
            ]
            wrong = put_right(
                earlier.take(theirs[parent.arrival]), incoming.take(own[number]), overruled, months, register
            )
            if len(wrong):
                retracted.append(as_spelt(_in_every_version(run, arrivals, register, parent, wrong)).assign(by=number))
                run.summary.notes.append(_note(arrivals[number], wrong))
    unchanged, found = is_unchanged(incoming, earlier, arrivals), pd.concat(retracted)
    run.store.add(tables.REPEATS, as_spelt(incoming[unchanged]))
    run.store.add(tables.RETRACTED, found)
    return incoming[~unchanged], set(found["period"])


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
    first = " ".join(wrong.iloc[0][["station", "variable", "period"]])
    return Text("ingest.put_right", file=arrival.path, count=len(wrong), first=first)
