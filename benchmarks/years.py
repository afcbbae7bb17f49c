"""A large project with years of scores behind it, made in minutes, for `runs.py years` to run its next month on.

Fitting every past origin would take hours. So one station of each simulated climate is fitted, and its forecasts stand
for the others'. Ingesting, storing and scoring are the product's own. The last twelve origins count as issued.
"""

import numpy as np
import pandas as pd

from musim.batches import station_batches
from musim.columns.base import SERIES_KEY
from musim.forecasting import Job, refit
from musim.periods import add_months
from storage import tables
from storage.archives import archive_totals
from storage.precision import trimmed
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.context.stage_results import Refitted
from tasks.ingest.inbox import list_inbox
from tasks.ingest.stage import take_in
from tasks.publish.ledger import Ledger
from tasks.refit.known import Known
from tasks.score import update_scores

CLIMATES = 10


def age(project, origins):
    with holding(Project.at(project)) as run:
        checked = take_in(run, {}, list_inbox(run.project.inbox)).checked
        run.commit("run", "")
        stations, last = sorted(checked["station"].unique()), checked["period"].max()
        fitted = checked[checked["station"].isin(stations[:CLIMATES])]
        for back in reversed(range(origins)):
            origin, kind = add_months(last, -back), "issued" if back < 12 else "hindcast"
            result = refit([Job(series) for series in Known.at(run, fitted, origin).series()], None, 12)
            copy_results(run, result, stations, kind)
            refitted = Refitted(len(stations), origin, frozenset(result.forecasts["period"]))
            update_scores(run.store, checked, run.variables, refitted)
            run.commit("run" if back == 0 else "backfill", origin)
        archive_totals(run.store, last)
        ledger = Ledger(run.store)  # Or the measured run would find that month's feed owing, and write two.
        ledger.record(tables.OWN_FEED, last, done=True)
        ledger.commit()


def copy_results(run, result, stations, kind):
    like = pd.DataFrame({"copy": stations, "station": np.resize(stations[:CLIMATES], len(stations))})
    revisions = result.fits.loc[result.fits["published"], [*SERIES_KEY, "origin", "model"]].assign(checksum="copied")
    for stored, rows in (
        (tables.REVISIONS, revisions),
        (tables.FORECASTS, result.forecasts),
        (tables.OUTLOOKS, result.outlooks),
        (tables.FITS, result.fits),
    ):
        with run.store.adding(stored) as add:
            for batch in station_batches(stations):
                copies = like[like["copy"].isin(batch)].merge(trimmed(stored, rows.assign(kind=kind), run.variables))
                add(copies.assign(station=copies["copy"]))
