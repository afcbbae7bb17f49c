"""Score: set every forecast, outlook and piece of guidance beside its actual, and again when that actual changes.

An actual changes when it is corrected, held, released or withdrawn. A score that no longer stands gets an empty actual.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import OUTLOOK_MONTHS
from musim.columns.guidance import is_guidance
from musim.disk import checksum
from musim.guidance import as_forecasts
from musim.periods import add_months, month_numbers, month_text
from musim.variables import Variables
from musim.verification.outlooks import score_outlooks, three_month_actuals
from musim.verification.scores import score as score_forecasts
from storage import queries, tables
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
    """How monthly forecasts, or outlooks, are found and scored, and where their scores and checksums are stored."""

    forecasts: Stored
    of_months: Callable[[Store, Collection[str]], pd.DataFrame]
    score: Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame]
    scores: Stored
    scored: Stored
    months: int = 1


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
    usable = checked.loc[checked["usable"] & checked["period"].isin(needed), _ACTUAL]
    months = Scoring(tables.FORECASTS, queries.forecasts_for, score_forecasts, tables.SCORES, tables.SCORED)
    outlooks = Scoring(
        tables.OUTLOOKS, _outlooks_for, score_outlooks, tables.OUTLOOK_SCORES, tables.OUTLOOKS_SCORED, OUTLOOK_MONTHS
    )
    totals = three_month_actuals(usable, variables)
    _update(store, outlooks, totals[totals["period"].isin(periods)], guided_outlooks, refitted)
    return _update(store, months, usable[usable["period"].isin(periods)], guided_months, refitted)


def _update(store: Writer, scoring: Scoring, actuals: pd.DataFrame, guidance: pd.DataFrame, refitted: Refitted) -> int:
    """Score again the months whose actuals or guidance have changed, and score the refitted origin in the others."""
    observed = set(actuals["period"].unique())
    guidance = guidance[guidance["period"].isin(observed)]
    due, count = _changed_months(store, scoring.scored, actuals, guidance), 0
    if refitted.revises:  # A revision may void scores of the forecasts that it replaces.
        parts = [part for part in store.parts(tables.FORECASTS) if part.may_hold({"origin": [refitted.origin]})]
        due |= observed & {period for part in parts for period in part.counts["period"]}
    elif fresh := (observed & refitted.periods) - due:
        forecasts = _own(store, store.read(scoring.forecasts, origin=[refitted.origin]))
        count += _add(store, scoring, scoring.score(forecasts, actuals[actuals["period"].isin(fresh)]))
    for portion in store.in_portions(tables.FORECASTS, "period", due):
        wanted = actuals[actuals["period"].isin(portion)]
        scores = [scoring.score(rows, wanted) for rows in (_own(store, scoring.of_months(store, portion)), guidance)]
        count += _replace(store, scoring, portion, pd.concat(scores, ignore_index=True), wanted)
    return count


def _own(store: Store, forecasts: pd.DataFrame) -> pd.DataFrame:
    """Musim's own forecasts, under the register's ids, so that a station keeps its track record when it gets an alias.

    Where two of a station's names were forecast from one origin, its id counts, or else the first name. The guidance
    among an origin's members is left out: it is scored from its own table.
    """
    rows = forecasts[~is_guidance(forecasts["model"])]
    ids = queries.register(store).resolve(rows["station"])
    if (ids == rows["station"]).all():
        return rows
    rows = rows.assign(station=ids, alias=rows["station"].mask(ids == rows["station"], ""))
    key = [*SERIES_KEY, "origin", "kind"]
    return rows.merge(rows[[*key, "alias"]].sort_values("alias").drop_duplicates(key))


def _outlooks_for(store: Store, periods: Collection[str]) -> pd.DataFrame:
    """Every outlook that counts and ends in one of those months."""
    parts = [part for part in store.parts(tables.FORECASTS) if part.may_hold({"period": periods})]
    found = [tables.OUTLOOKS.table.empty()]
    for origins in store.in_portions(tables.OUTLOOKS, "origin", {o for part in parts for o in part.counts["origin"]}):
        rows = queries.of_revisions(store, tables.OUTLOOKS, store.read(tables.REVISIONS, origin=origins))
        found.append(rows[rows["last_period"].isin(periods)])
    return pd.concat(found, ignore_index=True)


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


def _replace(store: Writer, scoring: Scoring, periods: list[str], scores: pd.DataFrame, actuals: pd.DataFrame) -> int:
    """Make these the scores of those months, by voiding the stored ones that they lack and adding those that differ."""
    stored = store.read(scoring.scores, period=periods)
    standing = stored.dropna(subset="actual").merge(scores[list(scoring.scores.key)], how="left", indicator=True)
    lacking = standing[standing["_merge"] == "left_only"].drop(columns="_merge")
    if len(lacking):
        _add(store, scoring, lacking[~_outlives_its_forecast(store, scoring, lacking, actuals)].assign(actual=np.nan))
    return _add(store, scoring, new_rows(scoring.scores, scores, stored))


def _outlives_its_forecast(store: Store, scoring: Scoring, scores: pd.DataFrame, actuals: pd.DataFrame) -> Mask:
    """Which scores still hold although `musim repair` has given up their forecasts: those with the same actual."""
    issued = month_numbers(scores["period"]) - scores["lead"].to_numpy() - (scoring.months - 1)
    rows = scores.assign(origin=list(map(month_text, issued)), value=scores["actual"])
    revisions = store.read(tables.REVISIONS, origin=set(rows["origin"]))

    def among(others: pd.DataFrame, key: list[str]) -> Mask:
        return pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))

    is_lost = ~among(revisions, [*SERIES_KEY, "origin", "kind"]) & ~is_guidance(rows["model"]).to_numpy()
    return np.asarray(is_lost & among(actuals, _ACTUAL))


def _add(store: Writer, scoring: Scoring, scores: pd.DataFrame) -> int:
    store.add(scoring.scores, scores)
    if scoring.scores is tables.SCORES:
        store.add(tables.TRACK_RECORD, scores[scores["published"] & (scores["lead"] == 1)])
    return len(scores)
