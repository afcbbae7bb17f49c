"""Score: set every forecast, outlook and piece of guidance beside its actual, and again when that actual changes.

An actual changes when it is corrected, held, released or withdrawn. A score that no longer stands gets an empty actual.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.batches import station_batches
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import OUTLOOK_MONTHS
from musim.columns.guidance import is_guidance
from musim.disk import checksum
from musim.guidance import as_forecasts
from musim.periods import add_months, month_numbers, month_text
from musim.readers.register import Register
from musim.variables import Variables
from musim.verification.outlooks import score_outlooks, three_month_actuals
from musim.verification.scores import score as score_forecasts
from storage import queries, tables
from storage.precision import trimmed
from storage.store import Store
from storage.tables import Stored
from storage.writer import Writer, new_rows
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.context.stage_results import NOTHING_REFITTED, Refitted

_ACTUAL = [*SERIES_KEY, "period", "value"]
_GUIDANCE = [*SERIES_KEY, "period", "model", "kind", "lead", "mean", "normal"]


@dataclass(frozen=True)
class Scoring:
    """How monthly forecasts, or outlooks, are scored, and where their scores and checksums are stored.

    `dated_by` is the column of the month that completes a forecast's actual.
    """

    forecasts: Stored
    dated_by: str
    score: Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame]
    scores: Stored
    scored: Stored
    months: int = 1


MONTHS = Scoring(tables.FORECASTS, "period", score_forecasts, tables.SCORES, tables.SCORED)
OUTLOOKS = Scoring(
    tables.OUTLOOKS, "last_period", score_outlooks, tables.OUTLOOK_SCORES, tables.OUTLOOKS_SCORED, OUTLOOK_MONTHS
)


@stage
def score(run: Run, checked: pd.DataFrame, refitted: Refitted = NOTHING_REFITTED) -> None:
    """Score the new forecasts, and the stored ones whose actuals are new or have changed."""
    run.summary.scored += update_scores(run.store, checked, run.variables, refitted)


def update_scores(store: Writer, checked: pd.DataFrame, variables: Variables, refitted: Refitted) -> int:
    """Stage the scores that are new or differ, and say how many of them are of single months."""
    guided_months, guided_outlooks = as_forecasts(queries.guidance(store), checked, variables)
    guided_outlooks = guided_outlooks.assign(period=guided_outlooks["last_period"])
    periods = {*store.counts(tables.FORECASTS, "period"), *store.counts(tables.SCORES, "period")}
    periods |= {*guided_months["period"].unique(), *guided_outlooks["period"].unique()}
    needed = {add_months(period, -back) for period in periods for back in range(OUTLOOK_MONTHS)}
    usable = checked[_ACTUAL][checked["usable"] & checked["period"].isin(needed)]
    totals = three_month_actuals(usable, variables)
    _Scorer(store, OUTLOOKS, variables, totals[totals["period"].isin(periods)], guided_outlooks).update(refitted)
    return _Scorer(store, MONTHS, variables, usable[usable["period"].isin(periods)], guided_months).update(refitted)


class _Scorer:
    """Brings one table of scores up to date, a batch of stations and a portion of months at a time."""

    def __init__(
        self, store: Writer, scoring: Scoring, variables: Variables, actuals: pd.DataFrame, guidance: pd.DataFrame
    ) -> None:
        self._store, self._scoring, self._variables, self._actuals = store, scoring, variables, actuals
        self._observed = set(actuals["period"].unique())
        self._guidance = guidance[guidance["period"].isin(self._observed)]
        self._register = queries.register(store)

    def update(self, refitted: Refitted) -> int:
        """Stage the scores that are new or differ, and count them."""
        store, count = self._store, 0
        with store.adding(self._scoring.scores) as add, store.adding(tables.TRACK_RECORD) as add_to_record:
            for scores in self._changes(refitted):
                add(scores)
                if self._scoring is MONTHS:
                    first = scores[scores["published"] & (scores["lead"] == 1)]
                    add_to_record(first.drop_duplicates(list(tables.TRACK_RECORD.key), keep="last"))
                count += int(scores["actual"].notna().sum())
        return count

    def _changes(self, refitted: Refitted) -> Iterator[pd.DataFrame]:
        """Score again the months whose actuals or guidance have changed, and the refitted origin in the others."""
        store, scoring = self._store, self._scoring
        due = _changed_months(store, scoring.scored, self._actuals, self._guidance)
        if refitted.revises:  # A revision may void scores of the forecasts that it replaces.
            parts = [part for part in store.parts(tables.FORECASTS) if part.may_hold({"origin": [refitted.origin]})]
            due |= self._observed & {period for part in parts for period in part.counts["period"]}
        fresh = (self._observed & refitted.periods) - due
        batches = self._batches(due, refitted.origin if fresh else "")
        for stations in batches:
            if fresh:
                where = {"origin": [refitted.origin], "station": stations, scoring.dated_by: fresh}
                yield self._scores(_own(self._register, store.read(scoring.forecasts, **where)), fresh)
            for periods in store.in_portions(tables.FORECASTS, "period", due, 1 / len(batches)):
                yield self._rescored(stations, periods)

    def _batches(self, due: set[str], origin: str) -> list[list[str]]:
        """The stations with something to score. All the names that one station has had are in one batch."""
        store = self._store
        names = store.stations(tables.FORECASTS, period=due) | store.stations(tables.REVISIONS, origin=[origin])
        names |= store.stations(self._scoring.scores, period=due) | set(self._guidance["station"].unique())
        spelt = pd.Series(sorted(names), dtype="str")
        ids = self._register.resolve(spelt)
        return [spelt[ids.isin(batch)].tolist() for batch in station_batches(ids)]

    def _scores(self, forecasts: pd.DataFrame, periods: Collection[str]) -> pd.DataFrame:
        scores = self._scoring.score(forecasts, self._actuals[self._actuals["period"].isin(periods)])
        return trimmed(self._scoring.scores, scores, self._variables)

    def _rescored(self, stations: list[str], periods: list[str]) -> pd.DataFrame:
        """The stored scores of those months that no longer stand, made void, and then those that are new or differ."""
        store, scoring = self._store, self._scoring
        revisions, where = queries.revisions_for(store, periods, stations), {scoring.dated_by: periods}
        forecasts = _own(
            self._register, queries.of_revisions(store, scoring.forecasts, revisions, station=stations, **where)
        )
        guidance = self._guidance[self._guidance["station"].isin(stations)]
        scores = pd.concat([self._scores(rows, periods) for rows in (forecasts, guidance)], ignore_index=True)
        stored = store.read(scoring.scores, period=periods, station=stations)
        if stored.empty:
            return scores
        standing = stored.dropna(subset="actual").merge(scores[list(scoring.scores.key)], how="left", indicator=True)
        void = standing[standing["_merge"] == "left_only"].drop(columns="_merge")
        if len(void):
            void = void[~_outlives_its_forecast(store, scoring, void, self._actuals)].assign(actual=np.nan)
        changed = new_rows(scoring.scores, scores, trimmed(scoring.scores, stored, self._variables))
        return pd.concat([void, changed], ignore_index=True)


def _own(register: Register, forecasts: pd.DataFrame) -> pd.DataFrame:
    """Musim's own forecasts, under the register's ids, so that a station keeps its track record when it gets an alias.

    Where two of a station's names were forecast from one origin, its id counts, or else the first name. The guidance
    among an origin's members is left out: it is scored from its own table.
    """
    rows = forecasts[~is_guidance(forecasts["model"])]
    ids = register.resolve(rows["station"])
    if (ids == rows["station"]).all():
        return rows
    rows = rows.assign(station=ids, alias=rows["station"].mask(ids == rows["station"], ""))
    key = [*SERIES_KEY, "origin", "kind"]
    return rows.merge(rows[[*key, "alias"]].sort_values("alias").drop_duplicates(key))


def _changed_months(store: Writer, scored: Stored, actuals: pd.DataFrame, guidance: pd.DataFrame) -> set[str]:
    """The months whose actuals or guidance differ from those last scored. Their new checksums are staged."""
    hashes = pd.concat(
        pd.Series(pd.util.hash_pandas_object(rows, index=False).to_numpy(), rows["period"])
        for rows in (actuals, guidance[_GUIDANCE])
    )
    before = store.read(scored)
    now = dict.fromkeys(before["period"], "") | {
        str(period): checksum(np.sort(hashes.to_numpy()[rows]).tobytes())
        for period, rows in hashes.groupby(level=0).indices.items()
    }
    changed = new_rows(scored, pd.DataFrame(now.items(), columns=["period", "checksum"]), before)
    store.add(scored, changed)
    return set(changed["period"])


def _outlives_its_forecast(store: Store, scoring: Scoring, scores: pd.DataFrame, actuals: pd.DataFrame) -> Mask:
    """Which scores still hold although `musim repair` has given up their forecasts: those with the same actual."""
    issued = month_numbers(scores["period"]) - scores["lead"].to_numpy() - (scoring.months - 1)
    rows = scores.assign(origin=list(map(month_text, issued)), value=scores["actual"])
    revisions = store.read(tables.REVISIONS, origin=set(rows["origin"]))

    def among(others: pd.DataFrame, key: list[str]) -> Mask:
        return pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))

    is_lost = ~among(revisions, [*SERIES_KEY, "origin", "kind"]) & ~is_guidance(rows["model"]).to_numpy()
    return np.asarray(is_lost & among(actuals, _ACTUAL))
