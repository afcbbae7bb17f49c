"""The operator's word on single values: accept, reject or correct. The stored observations stay as they came."""

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.observations import MONTHLY
from musim.quality.checks import flag_values
from musim.quality.decisions_file import DECISIONS, read_decisions
from musim.quality.flags import without_suspicion
from musim.variables import Variables

__all__ = ["DECISIONS", "read_decisions", "review", "unapplied"]

KEY = [*SERIES_KEY, "period"]
FLAGS = {"accept": "accepted", "reject": "rejected", "correct": "corrected"}


def review(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """Apply the decisions to a MONTHLY table and check it.

    A corrected value is checked like any other, and a rejected one sways no check.
    """
    if decisions.empty or monthly.empty:
        return flag_values(monthly, variables)
    matched = _match(monthly, decisions, variables)
    matched = matched[matched["obstacle"] == ""]
    table, rows = _with_rows_for(monthly, matched)
    decision = matched["decision"].to_numpy()
    corrected, accepted, rejected = (rows[decision == word] for word in ("correct", "accept", "reject"))

    value = table["value"].to_numpy(np.float64, copy=True)
    value[corrected] = matched["value"].to_numpy()[decision == "correct"]
    table.loc[corrected, "flag"] = FLAGS["correct"]
    judged = value.copy()
    judged[rejected] = np.nan
    checked = flag_values(table.assign(value=judged), variables).assign(value=value)

    checked.loc[accepted, "usable"] = True
    for word, own in (("accept", accepted), ("reject", rejected)):
        if len(own):
            checked.loc[own, "flag"] = [
                without_suspicion(f"{flag};{FLAGS[word]}") for flag in checked["flag"].iloc[own]
            ]
    return checked if len(checked) == len(monthly) else checked.sort_values(KEY, ignore_index=True)


def unapplied(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> list[str]:
    """A warning for each decision that `review` passes over."""
    if decisions.empty:
        return []
    matched = _match(monthly, decisions, variables)
    return [
        f"The decision to {row.decision} {row.station} {row.variable} {row.period} has no effect: {row.obstacle}"
        for row in matched[matched["obstacle"] != ""].itertuples()
    ]


def _match(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """Each decision with its `row` in `monthly` (NaN if none), and the `obstacle` to applying it, if any."""
    places = np.flatnonzero(monthly["station"].isin(decisions["station"]))
    nearby = monthly.iloc[places][KEY].assign(row=places, stored=monthly["value"].to_numpy()[places])
    spans = nearby.groupby(SERIES_KEY)["period"].agg(first="min", last="max").reset_index()
    matched = decisions.merge(nearby, on=KEY, how="left").merge(spans, on=SERIES_KEY, how="left")
    return matched.assign(obstacle=[_obstacle(row, variables) for _, row in matched.iterrows()])


def _obstacle(match: pd.Series, variables: Variables) -> str:
    low, high = variables[match["variable"]].bounds
    stored, named = match["stored"], match["value"]
    if pd.isna(match["first"]):
        return "there is no such series. Check the station's id, whose leading zeros Excel may have dropped"
    if match["decision"] == "correct":
        inside = match["first"] <= match["period"] <= match["last"]
        return "" if inside else "the month lies outside the series' record. Put new months in the inbox"
    if pd.isna(stored):
        return "that month has no value. To supply one, write 'correct' and the value"
    if not pd.isna(named) and not _rounds_to(stored, named):
        return (
            f"it names the value {named:g}, but the value is {stored:g}. Decide again, or write 'correct' to change it"
        )
    if match["decision"] == "accept" and not (np.isfinite(stored) and low <= stored <= high):
        return f"{match['variable']} cannot be {stored:g}. Correct or reject it"
    return ""


def _rounds_to(stored: float, named: float) -> bool:
    """Whether `named` is `stored` as a person would copy it, to however many decimals."""
    decimals = len(np.format_float_positional(named, trim="-").partition(".")[2])
    return bool(abs(stored - named) <= 0.5 * 10.0**-decimals * (1 + 1e-9))


def _with_rows_for(monthly: pd.DataFrame, matched: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """`monthly` with a row added for each correction that fills a gap, and every decision's row."""
    rows = matched["row"].to_numpy(np.float64, copy=True)
    new = np.isnan(rows)
    rows[new] = len(monthly) + np.arange(new.sum())
    added = MONTHLY.conform(matched.loc[new, KEY].assign(days=0, arrival=0))
    return pd.concat([monthly, added], ignore_index=True), rows.astype(np.int64)
