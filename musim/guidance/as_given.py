"""Guidance as it came, in the form of Musim's own forecasts: rates and anomalies become amounts, and nothing else."""

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import FORECASTS, OUTLOOK_MONTHS, OUTLOOKS
from musim.columns.guidance import PREFIX
from musim.periods import month_numbers, month_text
from musim.variables import Variables


def by_month(guidance: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """`GUIDANCE` with its `lead`, its origin's `month_number` as `issue`, and `monthly`: the value for a mean month.

    An anomaly stays one.
    """
    first, issue = month_numbers(guidance["period"]), month_numbers(guidance["origin"])
    months = guidance["months"].to_numpy()
    days = (_first_days(first + months) - _first_days(first)).astype(np.int64)
    total = guidance["value"].to_numpy(np.float64) * np.where(guidance["per_day"], days, 1)
    monthly = np.where(_adds_up(guidance, variables), total / months, guidance["value"])
    return guidance.assign(issue=issue, lead=first - issue, monthly=monthly)


def as_forecasts(
    guidance: pd.DataFrame, checked: pd.DataFrame, variables: Variables
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`GUIDANCE` as rows of `FORECASTS` and of `OUTLOOKS`, with its `kind`, and with no limits.

    The normal, and climatology's forecast, are the calendar month's mean up to each row's origin. An anomaly is added
    to that, and left out where there is none. Three single months in a row make an outlook too.
    """
    guidance = guidance if "kind" in guidance else guidance.assign(kind="issued")
    rows = by_month(guidance.reset_index(drop=True), variables)
    if len(rows):
        rows = _in_amounts(rows, checked, variables)
    if rows.empty:
        return FORECASTS.empty().assign(kind=guidance["kind"][:0]), OUTLOOKS.empty().assign(kind=guidance["kind"][:0])
    months = rows[rows["months"] == 1].reset_index(drop=True)
    key = ["model", *SERIES_KEY, "origin", "lead", "kind"]
    seasons = pd.concat([rows[rows["months"] == OUTLOOK_MONTHS], _three_in_a_row(months)])
    seasons = _outlooks(seasons.drop_duplicates(key, ignore_index=True), variables)
    forecasts = FORECASTS.conform(months.assign(published=False, climatology=months["normal"]))
    return forecasts.assign(kind=months["kind"]), OUTLOOKS.conform(seasons).assign(kind=seasons["kind"])


def _first_days(months: Integers) -> np.ndarray:
    return (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")


def _adds_up(rows: pd.DataFrame, variables: Variables) -> "pd.Series[bool]":
    return rows["variable"].isin([variable.name for variable in variables if variable.aggregation == "sum"])


def _in_amounts(rows: pd.DataFrame, checked: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """The rows with `model`, and with `mean` and `normal` for a mean month."""
    series = rows.groupby(SERIES_KEY).ngroup().to_numpy().astype(np.int64)
    named = rows[SERIES_KEY].assign(series=series).drop_duplicates()
    past = checked.loc[checked["usable"], [*SERIES_KEY, "period", "value"]].merge(named)
    past = past.assign(month=month_numbers(past["period"]))[["series", "month", "value"]].sort_values("month")
    issue, first = rows["issue"].to_numpy(), (rows["issue"] + rows["lead"]).to_numpy()
    calendar = past.assign(group=past["series"] * 12 + past["month"] % 12)
    normals, years = zip(*(_mean_until(calendar, series * 12 + (first + n) % 12, issue) for n in range(3)), strict=True)
    normal = np.where(rows["months"] == 1, normals[0], np.mean(normals, axis=0))
    bounds = {name: variables[name].bounds for name in rows["variable"].unique()}
    low, high = (rows["variable"].map({name: both[end] for name, both in bounds.items()}) for end in (0, 1))
    mean = np.where(rows["anomaly"], np.clip(normal + rows["monthly"], low, high), rows["monthly"])
    pairs = past.merge(past.assign(month=past["month"] + 12), on=["series", "month"])
    changes = pairs.assign(group=pairs["series"], value=(pairs["value_x"] - pairs["value_y"]).abs())
    scale, _ = _mean_until(changes, series, issue)
    rows = rows.assign(model=PREFIX + rows["source"], mean=mean, normal=normal, normal_years=years[0], scale=scale)
    return rows.dropna(subset="mean")


def _mean_until(values: pd.DataFrame, groups: Integers, months: Integers) -> tuple[Floats, Integers]:
    """For each group and month, the mean and the number of that group's values up to that month."""
    values = values.sort_values(["group", "month"])
    span = 12 * 10_000  # More months than any year can number.
    keys = (values["group"] * span + values["month"]).to_numpy()
    start, end = np.searchsorted(keys, groups * span), np.searchsorted(keys, groups * span + months, side="right")
    totals = np.append(np.nan, values.groupby("group")["value"].cumsum())
    return totals[end] / np.where(end > start, end - start, np.nan), (end - start).astype(np.int64)


def _three_in_a_row(months: pd.DataFrame) -> pd.DataFrame:
    """The mean of each three single months that follow one another, from one origin and of one kind."""
    key = ["model", *SERIES_KEY, "origin", "kind", "lead"]
    joined = months
    for step in (1, 2):
        later = months[[*key, "mean", "normal"]].assign(lead=months["lead"] - step)
        joined = joined.merge(later, on=key, suffixes=("", str(step)))
    means = {name: (joined[name] + joined[f"{name}1"] + joined[f"{name}2"]) / 3 for name in ("mean", "normal")}
    return joined.assign(**means)[months.columns]


def _outlooks(rows: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    factor = np.where(_adds_up(rows, variables), OUTLOOK_MONTHS, 1)
    last = rows["issue"] + rows["lead"] + OUTLOOK_MONTHS - 1
    return rows.assign(
        first_period=rows["period"],
        last_period=last.map({month: month_text(month) for month in last.unique()}),
        mean=factor * rows["mean"],
        normal=factor * rows["normal"],
        climatology=factor * rows["normal"],
    )
