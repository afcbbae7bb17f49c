"""The files in which the operator speaks: the register, the decisions, and the bulletin's template and boundaries.

Each says what holds now. While one cannot be read, what it last said stays in force.
"""

import pandas as pd

from musim.disk import checksum_of
from musim.quality.decisions import read_decisions
from musim.readers.register import Register, read_register
from storage import queries, tables
from storage.arrivals import INBOX
from tasks.context.run import Run
from tasks.ingest.inbox import Listing, read_file
from tasks.ingest.refusals import Refusals

DECISIONS_FILE = "decisions.csv"


def take_register(run: Run, listing: Listing, refusals: Refusals) -> Register:
    """Stage what stations.csv says, and return the register. Taking the file out of the inbox changes nothing."""
    if listing.register:
        file = INBOX + listing.register
        with refusals.catching(file):
            data = read_file(run.project.root / file, file)
            run.store.replace(tables.STATION_LIST, read_register(data, file))
            run.store.keep(data)
    register = queries.register(run.store)
    run.summary.warnings += register.faults()
    return register


def take_decisions(run: Run, refusals: Refusals) -> None:
    """Stage what decisions.csv says. Without the file there are no decisions."""
    path = run.project.root / DECISIONS_FILE
    if not path.exists():
        run.store.replace(tables.DECISIONS, tables.DECISIONS.table.empty())
        return
    with refusals.catching(DECISIONS_FILE):
        data = read_file(path, DECISIONS_FILE)
        run.store.replace(tables.DECISIONS, read_decisions(data, DECISIONS_FILE))
        run.store.keep(data)


def note_bulletin_files(run: Run) -> None:
    """Stage the checksums of the bulletin's files, so that editing one has the feed published again."""
    paths = {
        name: run.project.root / name
        for name in (run.settings.bulletin.boundaries, run.settings.bulletin.template)
        if name
    }
    stamps = [("", name, checksum_of(path) if path.is_file() else "") for name, path in paths.items()]
    run.store.update(tables.FETCHED, pd.DataFrame(stamps, columns=["source", "key", "stamp"]))
