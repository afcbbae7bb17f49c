"""Score: set every stored forecast beside its actual, and again when that actual is corrected."""

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.disk import checksum
from musim.verification.scores import score as score_forecasts
from storage import queries, tables
from storage.writer import Writer, new_rows
from tasks.context.prefect_task import stage
from tasks.context.run import Run
from tasks.context.stage_results import NOTHING_REFITTED, Refitted


@stage
def score(run: Run, checked: pd.DataFrame, refitted: Refitted = NOTHING_REFITTED) -> None:
    """Score the new forecasts, and the stored ones whose actuals are new or corrected."""
    run.summary.scored += update_scores(run.store, checked, refitted)


def update_scores(store: Writer, checked: pd.DataFrame, refitted: Refitted) -> int:
    """Stage the scores that are new or differ, and say how many."""
    periods = set(store.counts(tables.FORECASTS, "period"))
    actuals = checked.loc[checked["usable"] & checked["period"].isin(periods), [*SERIES_KEY, "period", "value"]]
    changed = _changed_months(store, actuals)
    unchanged = (set(actuals["period"]) - changed) & refitted.periods
    # An origin's first forecasts need only be scored. A revision may void older scores, so its months are redone.
    fresh, revised = (set[str](), unchanged) if refitted.revises else (unchanged, set[str]())
    count = _add(store, score_forecasts(store.read(tables.FORECASTS, origin=[refitted.origin], period=fresh), actuals))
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
    return checksum(pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy().tobytes())


def _score_again(store: Writer, periods: list[str], actuals: pd.DataFrame) -> int:
    key = list(tables.SCORES.key)
    scores = score_forecasts(queries.forecasts_for(store, periods), actuals)
    stored = store.read(tables.SCORES, period=periods)
    standing = stored.dropna(subset="actual").merge(scores[key], how="left", indicator=True)
    _add(store, standing[standing["_merge"] == "left_only"].assign(actual=float("nan")))
    return _add(store, new_rows(tables.SCORES, scores, stored))


def _add(store: Writer, scores: pd.DataFrame) -> int:
    store.add(tables.SCORES, scores)
    store.add(tables.TRACK_RECORD, scores[scores["published"] & (scores["lead"] == 1)])
    return len(scores)
