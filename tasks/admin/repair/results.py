"""Repairing forecasts and scores. A forecast that was issued cannot be issued again; scores can be made again."""

from collections.abc import Collection

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.translations.text import Text
from storage import queries, tables
from storage.catalog import Part
from storage.salvage import WHOLE_RUN
from storage.tables import Stored
from storage.writer import Writer
from tasks.admin.repair.report import Report

_FITTED = (tables.FORECASTS, tables.OUTLOOKS, tables.FITS)
_SCORES = (
    *(tables.SCORES, tables.SCORED, tables.TRACK_RECORD, tables.OUTLOOK_SCORES, tables.OUTLOOKS_SCORED),
    *(tables.SETTLED, tables.ARCHIVED, tables.CLASS_COUNTS),
    *(tables.OUTLOOK_TOTALS, tables.SEASON_TOTALS, tables.RELIABILITY_TOTALS),
)
RESULTS = (tables.REVISIONS, *_FITTED, *_SCORES)


def repair_results(store: Writer, missed: Collection[Part], report: Report) -> None:
    """Stage what makes the next run refit and score again whatever the `missed` parts held, where it can."""
    for run in sorted({part.run for part in missed}):
        lost = {part.table: part for part in missed if part.run == run}
        if tables.FORECASTS.name in lost:
            _forget_revisions(store, lost[tables.FORECASTS.name], report)
        elif own := [lost[stored.name] for stored in (tables.REVISIONS, *_FITTED) if stored.name in lost]:
            _revise(store, own, report)
    if any(part.table in {WHOLE_RUN, *(stored.name for stored in _SCORES)} for part in missed):
        _score_again(store, missed)
        report.rebuilt.append(Text("repair.scores"))


def _forget_revisions(store: Writer, lost: Part, report: Report) -> None:
    """Give up the revisions whose forecasts are gone, so that a run or a backfill sees that they are missing."""
    made = pd.concat(_of_run(store, stored, lost.run) for stored in (tables.REVISIONS, tables.FITS))
    made = made.drop_duplicates([*SERIES_KEY, "origin"])
    for part in [part for part in store.parts(tables.REVISIONS) if part.run == lost.run]:
        store.give_up(part)
    for origin in lost.counts["origin"]:
        facts = {"origin": origin, "count": int((made["origin"] == origin).sum()), "run": lost.run}
        if origin == queries.live_origin(store):
            report.lost.append(Text("repair.live_forecasts", **facts))
        else:
            report.lost.append(Text("repair.forecasts", **facts))


def _revise(store: Writer, lost: list[Part], report: Report) -> None:
    """Copy a run's forecasts into revisions that match no inputs, so that they count and the live ones are refitted."""
    run, live = lost[0].run, queries.live_origin(store)
    has_revisions = all(part.table != tables.REVISIONS.name for part in lost)
    for origin in {origin for part in lost for origin in part.counts["origin"]}:
        for part in lost:
            is_made_again = origin == live or part.table == tables.REVISIONS.name
            facts = {"table": part.table, "origin": origin}
            if is_made_again:
                report.rebuilt.append(Text("repair.fitted_again", **facts))
            else:
                report.lost.append(Text("repair.fitted", **facts))
        if origin == live or not has_revisions:
            key = [*SERIES_KEY, "origin", "kind"]
            later = store.read(tables.REVISIONS, origin=[origin]).query("run > @run")[key].assign(is_revised=True)
            for stored in _FITTED:
                rows = _of_run(store, stored, run).merge(later, how="left")
                rows = rows[rows["is_revised"].isna()]
                store.add(stored, rows)
                if stored is tables.FORECASTS:
                    store.add(tables.REVISIONS, rows[rows["published"]].drop_duplicates(key).assign(checksum=""))


def _score_again(store: Writer, missed: Collection[Part]) -> None:
    """Have the next run score the months again whose scores are missed, and add up the old ones anew."""
    for scores, scored in ((tables.SCORES, tables.SCORED), (tables.OUTLOOK_SCORES, tables.OUTLOOKS_SCORED)):
        periods = {period for part in missed if part.table == scores.name for period in part.counts["period"]}
        if any(part.table == WHOLE_RUN for part in missed):
            periods = set(store.read(scored)["period"])
        store.add(scored, pd.DataFrame({"period": sorted(periods), "checksum": "lost"}))
    if any(part.table in (WHOLE_RUN, tables.TRACK_RECORD.name) for part in missed):
        for portion in store.in_portions(tables.SCORES, "period", store.counts(tables.SCORES, "period")):
            rows = store.read(tables.SCORES, period=portion, lead=[1])
            rows = rows[rows["published"]].sort_values("actual", na_position="first")
            store.update(tables.TRACK_RECORD, rows.drop_duplicates(list(tables.TRACK_RECORD.key), keep="last"))
    store.replace(tables.ARCHIVED, tables.ARCHIVED.table.empty())


def _of_run(store: Writer, stored: Stored, run: int) -> pd.DataFrame:
    return store.read_from(stored, [part for part in store.parts(stored) if part.run == run])
