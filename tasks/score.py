"""Score: set every stored forecast beside its actual, and again when that actual is corrected."""

import hashlib

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.verification.scores import score as score_forecasts
from storage import queries, tables
from storage.writer import Writer, new_rows
from tasks.context.prefect_task import stage
from tasks.context.run import Run


@stage
def score(run: Run, checked: pd.DataFrame) -> None:
    run.summary.scored += update_scores(run.store, checked)


def update_scores(store: Writer, checked: pd.DataFrame) -> int:
    """Stage the scores that are new or differ, and say how many."""
    periods = set(store.counts(tables.FORECASTS, "period"))
    actuals = checked.loc[checked["usable"] & checked["period"].isin(periods), [*SERIES_KEY, "period", "value"]]
    changed = _changed_months(store, actuals)
    fresh, revised = _staged_forecasts(store, set(actuals["period"]) - changed)
    count = _add(store, score_forecasts(fresh, actuals))
    for portion in store.in_portions(tables.FORECASTS, "period", changed | revised):
        count += _score_again(store, portion, actuals[actuals["period"].isin(portion)])
    return count


def _changed_months(store: Writer, actuals: pd.DataFrame) -> set[str]:
    """The months whose actuals differ from those last scored."""
    before = store.read(tables.SCORED)
    now = dict.fromkeys(before["period"], "") | {
        str(period): _checksum(rows) for period, rows in actuals.groupby("period")
    }
    changed = new_rows(tables.SCORED, pd.DataFrame(now.items(), columns=["period", "checksum"]), before)
    store.add(tables.SCORED, changed)
    return set(changed["period"])


def _checksum(rows: pd.DataFrame) -> str:
    return hashlib.sha256(pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy().tobytes()).hexdigest()


def _staged_forecasts(store: Writer, settled: set[str]) -> tuple[pd.DataFrame, set[str]]:
    """This run's forecasts of months whose actuals have not changed, as hindcasts are.

    At an origin's first forecasts they need only be scored. Later ones may void older scores, so their months are
    returned instead, to be scored in full.
    """
    parts = store.parts(tables.FORECASTS)
    staged = [part for part in parts if part.run == store.run]
    origins = {origin for part in staged for origin in part.counts["origin"]}
    months = settled & {period for part in staged for period in part.counts["period"]}
    if any(part.run < store.run and part.may_hold({"origin": origins}) for part in parts):
        return tables.FORECASTS.table.empty(), months
    return store.read(tables.FORECASTS, origin=origins, period=months), set()


def _score_again(store: Writer, periods: list[str], actuals: pd.DataFrame) -> int:
    key = list(tables.SCORES.key)
    scores = score_forecasts(queries.forecasts_for(store, periods), actuals)
    held = store.read(tables.SCORES, period=periods)
    standing = held.dropna(subset="actual").merge(scores[key], how="left", indicator=True)
    _add(store, standing[standing["_merge"] == "left_only"].assign(actual=float("nan")))
    return _add(store, new_rows(tables.SCORES, scores, held))


def _add(store: Writer, scores: pd.DataFrame) -> int:
    store.add(tables.SCORES, scores)
    store.add(tables.TRACK_RECORD, scores[scores["published"] & (scores["lead"] == 1)])
    return len(scores)
