"""The operator's word on single values: accept, reject or correct. The stored observations stay as they came."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from musim.arrays import Integers, Mask
from musim.columns.base import SERIES_KEY
from musim.columns.observations import CHECKED, MONTHLY
from musim.errors import suggest
from musim.quality.checks import flag_values
from musim.quality.decisions_file import DECISIONS, read_decisions
from musim.quality.flags import NEW_LEVEL, SUSPECT_FLAGS, add_flags, without_flags
from musim.translations.text import Text
from musim.variables import Variables

__all__ = ["DECISIONS", "read_decisions", "review", "unapplied"]

KEY = [*SERIES_KEY, "period"]
FLAGS = {"accept": "accepted", "reject": "rejected", "correct": "corrected"}
Shifts = Mapping[tuple[str, str], str]


def review(
    monthly: pd.DataFrame,
    decisions: pd.DataFrame,
    variables: Variables,
    *,
    keep_suspect: bool = False,
    shifts: Shifts | None = None,
) -> pd.DataFrame:
    """Apply the decisions to a MONTHLY table and check it, which gives CHECKED.

    `shifts` holds the first month of each series' accepted level shift, from which values need not wait to be believed.
    """
    table = monthly if decisions.empty or monthly.empty else _decided(monthly, decisions, variables)
    if shifts:
        table = table.assign(flag=add_flags(table["flag"], {NEW_LEVEL: _first_months(table, shifts)}))
    checked = flag_values(table, variables, keep_suspect=keep_suspect)
    return checked[CHECKED.names] if len(checked) else CHECKED.empty()


def unapplied(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> list[Text]:
    """A warning for each decision that `review` passes over."""
    if decisions.empty:
        return []
    words = {"accept": Text("quality.accept"), "reject": Text("quality.reject"), "correct": Text("quality.correct")}
    matched, obstacles = _match(monthly, decisions, variables)
    return [
        Text("quality.no_effect", decision=words[row["decision"]], obstacle=obstacle, **{key: row[key] for key in KEY})
        for row, obstacle in zip(matched.to_dict("records"), obstacles, strict=True)
        if obstacle
    ]


def _decided(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """The table with the corrected values put in, and each decision as a flag."""
    matched, obstacles = _match(monthly, decisions, variables)
    matched = matched[[not obstacle for obstacle in obstacles]].drop_duplicates(KEY)
    table, rows = _with_rows_for(monthly, matched)
    decision = matched["decision"].to_numpy()
    corrected = rows[decision == "correct"]
    table.loc[corrected, "value"] = matched["value"].to_numpy()[decision == "correct"]
    table.loc[corrected, "flag"] = ""
    flags = without_flags(table["flag"].iloc[rows], SUSPECT_FLAGS)
    table.loc[rows.tolist(), "flag"] = add_flags(flags, {flag: decision == word for word, flag in FLAGS.items()})
    return table if len(table) == len(monthly) else table.sort_values(KEY, ignore_index=True)


def _match(monthly: pd.DataFrame, decisions: pd.DataFrame, variables: Variables) -> tuple[pd.DataFrame, list[str]]:
    """Each decision with its `row` in `monthly` (NaN if none); and each one's obstacle, or "" if it applies."""
    places = np.flatnonzero(monthly["station"].isin(decisions["station"]))
    nearby = monthly.iloc[places][KEY].assign(row=places, stored=monthly["value"].to_numpy()[places])
    present = nearby.groupby("station")["variable"].unique().map(sorted).to_dict()
    names = [
        _variable(text, present.get(station, []), variables)
        for station, text in zip(decisions["station"], decisions["variable"], strict=True)
    ]
    spans = nearby.groupby(SERIES_KEY)["period"].agg(first="min", last="max").reset_index()
    matched = decisions.assign(variable=names).merge(nearby, on=KEY, how="left").merge(spans, on=SERIES_KEY, how="left")
    # Two lines can come to one value through two names of its station or its variable.
    rivals = matched.drop_duplicates([*KEY, "decision", "value"]).groupby(KEY).size().rename("rivals")
    matched = matched.join(rivals, on=KEY)
    return matched, [_obstacle(row, present.get(row["station"], []), variables) for _, row in matched.iterrows()]


def _variable(text: str, present: list[str], variables: Variables) -> str:
    """The variable that the operator means, by any of its names."""
    if text in present:
        return text
    if known := variables.named(text):
        return known.name
    return next((name for name in present if name.casefold() == text.casefold()), text)


def _obstacle(match: pd.Series, present: list[str], variables: Variables) -> str:
    low, high = variables[match["variable"]].bounds
    stored, named = match["stored"], match["value"]
    if not present:
        return Text("quality.no_station")
    if pd.isna(match["first"]):
        return Text("quality.no_variable", variable=match["variable"], remedy=suggest(match["variable"], present))
    if match["rivals"] > 1:
        return Text("quality.rival_decision")
    if match["decision"] == "correct":
        return "" if match["first"] <= match["period"] <= match["last"] else Text("quality.outside_record")
    if pd.isna(stored):
        return Text("quality.no_value")
    if not pd.isna(named) and not _rounds_to(stored, named):
        return Text("quality.other_value", named=named, stored=stored)
    if match["decision"] == "accept" and not (np.isfinite(stored) and low <= stored <= high):
        return Text("quality.cannot_be", variable=match["variable"], value=stored)
    return ""


def _rounds_to(stored: float, named: float) -> bool:
    """Whether `named` is `stored` as a person would copy it, to however many decimals."""
    decimals = len(np.format_float_positional(named, trim="-").partition(".")[2])
    return bool(abs(stored - named) <= 0.5 * 10.0**-decimals * (1 + 1e-9))


def _with_rows_for(monthly: pd.DataFrame, matched: pd.DataFrame) -> tuple[pd.DataFrame, Integers]:
    """`monthly` with a row added for each correction that fills a gap, and every decision's row."""
    rows = matched["row"].to_numpy(np.float64, copy=True)
    new = np.isnan(rows)
    rows[new] = len(monthly) + np.arange(new.sum())
    added = MONTHLY.conform(matched.loc[new, KEY].assign(days=0, arrival=0))
    return pd.concat([monthly, added], ignore_index=True), rows.astype(np.int64)


def _first_months(table: pd.DataFrame, shifts: Shifts) -> Mask:
    """The first row with a value at or after each shift."""
    since = pd.DataFrame([(*series, month) for series, month in shifts.items()], columns=[*SERIES_KEY, "since"])
    places = np.flatnonzero(table["station"].isin(since["station"]) & table["value"].notna())
    rows = table.iloc[places].assign(row=places).merge(since, on=SERIES_KEY)
    first = rows[rows["period"] >= rows["since"]].sort_values("period").drop_duplicates(SERIES_KEY)["row"]
    found = np.zeros(len(table), dtype=bool)
    found[first] = True
    return found
