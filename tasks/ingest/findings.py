"""What among the arrivals calls for an alert: changed history, a new station, or a file that is suspect as a whole."""

from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd

from musim.alerts.alert import Finding
from musim.alerts.inputs import input_finding
from musim.columns.base import SERIES_KEY
from musim.periods import add_months
from musim.quality.flags import has_flag
from musim.quality.notes import suspect_files
from musim.readers.register import Register
from musim.translations.text import Text, join
from storage import tables
from storage.arrivals import Arrival, Arrivals
from storage.writer import Writer
from tasks.context.run import Run
from tasks.ingest.precedence import among

# The latest months, in which a changed value is an ordinary correction. A judgement: reports are revised that long.
RECENT_MONTHS = 3
# How many changed values an alert quotes, and how many its details keep. Judgements.
QUOTED, KEPT = 3, 20
_MONTH = [*SERIES_KEY, "period"]


def note_changes(
    store: Writer, arrivals: Arrivals, register: Register, differences: pd.DataFrame, by: Collection[int], latest: str
) -> None:
    """Stage the `differences` in which the arrivals `by` overruled another's value. `latest` was the last month then.

    A value that goes back to what it was before such a change does not change history again, if that was meant: the
    file undoes its own change, or brings nothing new. Otherwise it has undone a correction, however recent.
    """
    rows = differences[differences["arrival"].isin(by) & has_flag(differences["flag"], "conflict")]
    rows = rows.dropna(subset=["old", "value"]).rename(columns={"value": "new"})
    if len(rows):
        undone = register.applied(store.read(tables.CHANGES)).rename(columns={"old": "new", "new": "old"})
        goes_back = among(rows, undone, [*_MONTH, "old", "new"])
        history = (rows["period"] <= add_months(latest, -RECENT_MONTHS)).to_numpy(copy=True)
        history[goes_back] = [
            bool(arrivals[own].added) and not (other in arrivals and arrivals[other].path == arrivals[own].path)
            for own, other in zip(rows["arrival"][goes_back], rows["old_arrival"][goes_back], strict=True)
        ]
        store.add(tables.CHANGES, rows.assign(history=history))


def changed_history(store: Writer, arrivals: Arrivals, register: Register, months: pd.DataFrame) -> Iterator[Finding]:
    """A finding for each standing arrival whose changes to old months are still in force."""
    changes = register.applied(store.read(tables.CHANGES))
    changes = changes[changes["arrival"].isin([each.arrival for each in arrivals if each.stands])]
    changes = changes.drop_duplicates(_MONTH, keep="last").query("history").sort_values(_MONTH)
    now = months[months["station"].isin(changes["station"].unique())].rename(columns={"value": "new"})
    for number, rows in changes[among(changes, now, [*_MONTH, "new"])].groupby("arrival"):
        arrival = arrivals[int(str(number))]
        values: list[Any] = rows[[*_MONTH, "old", "new"]].head(KEPT).to_dict("records")
        quoted = join("; ", (Text("ingest.old_and_new", **value) for value in values[:QUOTED]))
        if len(rows) > QUOTED:
            quoted = Text("common.and_more", shown=quoted, count=len(rows) - QUOTED)
        text = Text("ingest.history_changed", file=arrival.path, count=len(rows), values=quoted, number=arrival.arrival)
        yield _about(arrival, "history_changed", text, count=len(rows), values=values)


def new_stations(
    store: Writer, arrivals: Arrivals, register: Register, months: pd.DataFrame, before: list[str]
) -> Iterator[Finding]:
    """A finding for each station that is not in the register, and that the project did not begin with."""
    if not store.parts(tables.FIRST_STATIONS):
        store.add(tables.FIRST_STATIONS, pd.DataFrame({"station": before or months["station"].unique()}))
    first, present = set(store.read(tables.FIRST_STATIONS)["station"]), set(months["station"].unique())
    new = months.loc[months["station"].isin(present - first - register.ids), ["station", "arrival"]]
    for station, number in new.groupby("station")["arrival"].min().items():
        arrival = arrivals[number]
        nearest = register.nearest(str(station), first & present)
        hint = Text("ingest.nearest_station", nearest=nearest) if nearest else ""
        text = Text("ingest.new_station", file=arrival.path, station=station, hint=hint, number=number)
        yield input_finding("new_station", text, station=str(station), file=arrival.path, nearest=nearest)


def suspect_arrivals(run: Run, arrivals: Arrivals, checked: pd.DataFrame) -> Iterator[Finding]:
    """One finding for each arrival that has values held because of the file as a whole."""
    files = suspect_files(checked, run.variables)
    for number in sorted({file.arrival for file in files if file.arrival in arrivals}):
        own, arrival = [file for file in files if file.arrival == number], arrivals[number]
        cause = join("; ", (file.text for file in own))
        text = Text("ingest.suspect_file", file=arrival.path, cause=cause, number=number)
        yield _about(arrival, "suspect_file", text, count=sum(file.values for file in own))


def _about(arrival: Arrival, kind: str, text: Text, **facts: Any) -> Finding:
    """The subject has the number, since one file name may serve every month."""
    subject = f"{arrival.file} #{arrival.arrival}"
    return input_finding(kind, text, subject=subject, arrival=arrival.arrival, file=arrival.path, **facts)
