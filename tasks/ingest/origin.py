"""Which month a project forecasts from."""

import math
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from musim.arrays import Mask
from musim.climate.history import Numbers, compact_months, numbered
from musim.errors import InputError, SettingError
from musim.periods import month_number, month_text, months_between
from musim.quality.flags import HELD, has_flag
from musim.translations.text import Text, join
from storage import queries, tables
from tasks.context.run import Run

# The share of the active series that must report a month to make it the origin. A judgement: one early or mistyped
# report must not move the origin, and late stations must not stop it.
QUORUM = 0.25
# A series is active if it reported in the year before a month, or in this many months up to the origin. A judgement.
RECENT_MONTHS = 3


class Reports(NamedTuple):
    """The month and the series of each value. A held value counts: its report has come."""

    months: Numbers
    series: Numbers

    @classmethod
    def of(cls, checked: pd.DataFrame, today: date) -> "Reports":
        """The reports of months that have ended."""
        chosen = (_is_reported(checked) & (checked["period"] < f"{today:%Y-%m}")).to_numpy()
        return cls(compact_months(checked["period"])[chosen], numbered(checked)[1][chosen])

    def turnout(self, month: int, first: int, last: int) -> tuple[int, int]:
        """Of the series that reported from `first` to `last`: how many have reported `month`, and how many are."""
        active = np.unique(self.series[(self.months >= first) & (self.months <= last)])
        return int(np.isin(active, self.series[self.months == month]).sum()), active.size

    def has_quorum(self, month: int, first: int, last: int) -> bool:
        """Whether enough of the series that reported from `first` to `last` have reported `month`."""
        reported, active = self.turnout(month, first, last)
        return active > 0 and reported >= QUORUM * active


def latest_origin(checked: pd.DataFrame, today: date, published: str = "") -> str | None:
    """The latest ended month that a quarter of the active series have reported, and not before the `published` one."""
    reports = Reports.of(checked, today)
    months: list[int] = np.unique(reports.months)[::-1].tolist()
    if not months:
        return None
    base = next((month for month in months if reports.has_quorum(month, month - 12, month - 1)), months[0])
    base = max(base, month_number(published)) if published else base
    later = (month for month in months if month > base)
    return month_text(next((m for m in later if reports.has_quorum(m, base + 1 - RECENT_MONTHS, base)), base))


def project_origin(run: Run, checked: pd.DataFrame) -> str | None:
    """The project's latest origin, or None without observations. The summary says why, if it is not the latest month.

    It goes back from the published origin only when values of that month have been taken back, or with the calendar.
    """
    live = queries.live_origin(run.store)
    ended = queries.ended_series(run.store, checked, live or f"{run.today:%Y-%m}")
    active = _silenced(checked, queries.of_series(checked, ended)) if ended else checked
    holds = live and live < f"{run.today:%Y-%m}" and not _is_taken_back(run, live, checked)
    origin = latest_origin(active if _is_reported(active).any() else checked, run.today, live if holds else "")
    if origin:
        run.summary.origin_note = _why(run, active, origin, live)
    return origin


def no_observations(run: Run) -> InputError:
    """The fault of a project that has nothing to forecast from, with whatever the run refused."""
    faults = [*run.summary.problems, *run.summary.warnings]
    listed = join("", [Text("ingest.what_happened", faults=join("\n  - ", faults))] if faults else [])
    return InputError.of(str(run.project.root), "ingest.no_observations", listed=listed)


def choose_origin(run: Run, checked: pd.DataFrame, latest: str, asked: str | None) -> str:
    """The origin that was asked for, which must lie within the observations, or else the latest."""
    if not asked:
        return latest
    months = checked.loc[_is_reported(checked), "period"]
    if not months.min() <= asked <= months.max():
        raise SettingError.of("--origin", "ingest.origin_outside", asked=asked, first=months.min(), last=months.max())
    run.summary.origin_note = ""
    return asked


def backfill_origins(
    run: Run, checked: pd.DataFrame, latest: str, first: str, last: str, months: list[int] | None = None
) -> list[str]:
    """The months from `first` to `last` that the project can forecast from; only those calendar `months`, if given."""
    earliest = checked["period"].min()
    origins = months_between(max(first, earliest), min(last, latest))
    if not origins:
        raise SettingError.of("--from", "ingest.backfill_outside", first=first, last=last, start=earliest, end=latest)
    if (origins[0], origins[-1]) != (first, last):
        run.summary.warnings.append(Text("ingest.backfill_cut", first=origins[0], last=origins[-1]))
    chosen = [origin for origin in origins if not months or int(origin[5:]) in months]
    if not chosen:
        raise SettingError.of("--months", "ingest.backfill_no_month", first=origins[0], last=origins[-1])
    run.summary.origin_note = ""
    return chosen


def _silenced(checked: pd.DataFrame, rows: Mask) -> pd.DataFrame:
    """The table as if those rows had never been reported. Dropping them would copy all the others."""
    return checked.assign(usable=checked["usable"] & ~rows, flag=checked["flag"].mask(rows, ""))


def _is_reported(checked: pd.DataFrame) -> "pd.Series[bool]":
    return checked["usable"] | has_flag(checked["flag"], HELD)


def _is_taken_back(run: Run, live: str, checked: pd.DataFrame) -> bool:
    """Whether values of the published month have been withdrawn or put right since it was last published."""
    if not (checked["period"] >= live).any():
        return True
    runs = run.store.read(tables.RUNS)
    since = runs.loc[(runs["command"] == "run") & (runs["origin"] == live), "run"].max()
    parts = [part for part in run.store.parts(tables.MONTHLY) if part.run > since]
    rows = run.store.read_from(tables.MONTHLY, parts, period=[live], flag=[queries.WITHDRAWN])
    rows = rows[(rows["run"] > since) & (queries.register(run.store).resolve(rows["station"]) == rows["station"])]
    return bool(len(rows))


def _why(run: Run, checked: pd.DataFrame, origin: str, live: str) -> str:
    """Why the origin went back, or why it is not later although data has come; empty if that needs no saying."""
    if origin < live:
        return Text("ingest.origin_back", origin=origin, published=live)
    reports, month = Reports.of(checked, run.today), month_number(origin)
    if (reports.months > month).any():
        last = int(reports.months.max())
        reported, active = reports.turnout(last, month + 1 - RECENT_MONTHS, month)
        facts = {"reported": reported, "active": active, "needed": max(math.ceil(QUORUM * active), 1)}
        return Text("ingest.origin_waits", origin=origin, later=month_text(last), **facts)
    if not run.summary.new_files or origin != live:
        return ""
    if len(later := checked.loc[checked["period"] > origin, "period"]):
        return Text("ingest.origin_unfinished", origin=origin, later=later.min())
    return Text("ingest.origin_nothing_later", origin=origin)
