"""Each three-month outlook beside what happened, and the sums and accuracy that those scores give."""

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import REFERENCE
from musim.columns.guidance import is_guidance
from musim.columns.outlook_scores import (
    ACCURACY_OUTLOOKS,
    OUTLOOK_SCORES,
    OUTLOOK_TOTALS,
    RELIABILITY,
    RELIABILITY_TOTALS,
)
from musim.periods import month_numbers
from musim.variables import Variables
from musim.verification.accuracy import KEY, relative_measures, squared_errors
from musim.verification.sums import ratio, summed
from musim.verification.terciles import observed_tercile, ranked_probability_scores

RELIABILITY_KEY = ["variable", "kind", "lead", "tercile", "bin"]
BINS = 10


def three_month_actuals(actuals: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """The total or mean of every three months on end that all have a `value`, dated by the last of them."""
    rows = actuals[[*SERIES_KEY, "period", "value"]].dropna().sort_values([*SERIES_KEY, "period"], ignore_index=True)
    steps = pd.DataFrame({"series": rows.groupby(SERIES_KEY).ngroup(), "month": month_numbers(rows["period"])}).diff(2)
    divisors = {name: 1 if variables[name].aggregation == "sum" else 3 for name in rows["variable"].unique()}
    totals = rows["value"] + rows["value"].shift(1) + rows["value"].shift(2)
    whole = (steps["series"] == 0) & (steps["month"] == 2)
    return rows.assign(value=totals / rows["variable"].map(divisors).astype(float))[whole]


def score_outlooks(outlooks: pd.DataFrame, actuals: pd.DataFrame) -> pd.DataFrame:
    """`OUTLOOK_SCORES` for each outlook (with its `kind`) whose last month is among `three_month_actuals`."""
    if outlooks.empty or actuals.empty:
        return OUTLOOK_SCORES.empty()
    rows = outlooks.assign(period=outlooks["last_period"]).merge(
        actuals.rename(columns={"value": "actual"}), on=[*SERIES_KEY, "period"], validate="m:1"
    )
    same_outlook = [*SERIES_KEY, "period", "lead", "kind"]
    reference = rows[same_outlook].merge(rows.loc[rows["model"] == "climatology", [*same_outlook, "mean"]], how="left")
    inside = {
        f"inside{level}": rows["actual"].between(rows[f"lo{level}"], rows[f"hi{level}"]).where(rows["lo95"].notna())
        for level in (80, 95)
    }
    rows["published"] = ~is_guidance(rows["model"]) & (rows.get("role", "") != REFERENCE)
    climatology = reference["mean"].fillna(rows["normal"])
    return OUTLOOK_SCORES.conform(rows.assign(climatology=climatology, tercile=observed_tercile(rows), **inside))


def outlook_totals(scores: pd.DataFrame) -> pd.DataFrame:
    """`OUTLOOK_TOTALS` of the scores that have an actual."""
    rows = scores.dropna(subset=["actual", "mean"])
    terms = rows.assign(
        n=1,
        squared=(rows["actual"] - rows["mean"]) ** 2,
        n_limits=rows["inside95"].notna(),
        **squared_errors(rows),
        **ranked_probability_scores(rows, rows["tercile"].to_numpy()),
    )
    return summed(terms, OUTLOOK_TOTALS, KEY)


def outlook_accuracy(totals: pd.DataFrame) -> pd.DataFrame:
    """The `ACCURACY_OUTLOOKS` of those totals. A measure that is undefined is NaN."""
    rmse = ratio(totals["squared"], totals["n"]) ** 0.5
    return ACCURACY_OUTLOOKS.conform(totals.assign(rmse=rmse, **relative_measures(totals)))


def reliability_totals(scores: pd.DataFrame) -> pd.DataFrame:
    """`RELIABILITY_TOTALS` of the published outlooks whose terciles were scored."""
    rows = scores[scores["published"]].dropna(subset=["actual", "tercile"])
    chances = {"below": rows["p_below"], "near": 1 - rows["p_below"] - rows["p_above"], "above": rows["p_above"]}
    terms = [
        rows[RELIABILITY_KEY[:3]].assign(
            tercile=name,
            bin=np.clip(chance * BINS, 0, BINS - 1).astype("int64"),
            n=1,
            probability=chance,
            happened=rows["tercile"] == number,
        )
        for number, (name, chance) in enumerate(chances.items())
    ]
    return summed(pd.concat(terms), RELIABILITY_TOTALS, RELIABILITY_KEY)


def reliability(totals: pd.DataFrame) -> pd.DataFrame:
    """The points of a reliability diagram, `RELIABILITY`. True probabilities equal their frequencies."""
    shares = {"probability": totals["probability"] / totals["n"], "frequency": totals["happened"] / totals["n"]}
    return RELIABILITY.conform(totals.assign(**shares))
