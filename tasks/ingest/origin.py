"""Which month a project forecasts from."""

from datetime import date

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.errors import InputError, SettingError
from musim.periods import month_numbers, month_text, months_between
from tasks.context.run import Run

# The share of the active series that must report a month to make it the origin. A judgement: one early or mistyped
# report must not move the origin, and late stations must not stop it.
QUORUM = 0.25


def latest_origin(checked: pd.DataFrame, today: date) -> str | None:
    """The latest ended month that a quarter of the series active in the year before it have reported."""
    rows = checked.loc[checked["usable"] & (checked["period"] < f"{today:%Y-%m}"), [*SERIES_KEY, "period"]]
    if rows.empty:
        return None
    months, series = month_numbers(rows["period"]), rows.groupby(SERIES_KEY).ngroup().to_numpy()
    for month in np.unique(months)[::-1]:
        active = np.unique(series[(months >= month - 12) & (months < month)])
        if active.size and np.isin(active, series[months == month]).mean() >= QUORUM:
            return month_text(int(month))
    return month_text(int(months.max()))


def no_observations(run: Run) -> InputError:
    """The fault of a project that has nothing to forecast from, with whatever the run refused."""
    remedy = "Put files in inbox/ or add a source to musim.toml, and see what a file holds with `musim read`"
    listed = "\n  - ".join([remedy, *run.summary.problems, *run.summary.warnings]).rstrip(".")
    return InputError(str(run.project.root), "there is no whole month of observations yet", listed)


def choose_origin(checked: pd.DataFrame, latest: str, asked: str | None) -> str:
    """The origin that was asked for, which must lie within the observations, or else the latest."""
    months = checked.loc[checked["usable"], "period"]
    if asked and not months.min() <= asked <= months.max():
        cause = f"{asked} is outside the observations, which run from {months.min()} to {months.max()}"
        raise SettingError("--origin", cause, "Give a month within them")
    return asked or latest


def backfill_origins(run: Run, checked: pd.DataFrame, latest: str, first: str, last: str) -> list[str]:
    """The months from `first` to `last` at which the project had something to forecast from."""
    earliest = checked["period"].min()
    origins = months_between(max(first, earliest), min(last, latest))
    if not origins:
        cause = f"{first} to {last} is outside the project's origins, which run from {earliest} to {latest}"
        raise SettingError("--from", cause, "Give months within them")
    if (origins[0], origins[-1]) != (first, last):
        run.summary.warnings.append(f"Only {origins[0]} to {origins[-1]} can be backfilled from these observations.")
    return origins
