"""Which series need a forecast at an origin: those whose inputs differ from the last one's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from musim import __version__
from musim.columns.base import SERIES_KEY
from musim.disk import checksum
from musim.forecasting import Job
from musim.periods import month_number, month_numbers, month_text
from musim.series import Series
from musim.settings.project import Settings
from musim.variables import Variables


@dataclass(frozen=True)
class Planned:
    """A forecast to be made: its kind, issued or hindcast, and a checksum of all that it is made from."""

    job: Job
    kind: str
    checksum: str


def plan_run(
    checked: pd.DataFrame, origin: str, settings: Settings, indices: pd.DataFrame, newest: pd.DataFrame
) -> list[Planned]:
    """The forecasts whose inputs differ from those of `newest`, which is each series' last revision.

    A forecast is issued unless its series already has a later month.
    """
    made = newest.set_index(SERIES_KEY)[["checksum", "kind"]].to_dict("index")
    shared = _shared_inputs(settings, indices)
    plans = []
    for series, has_later in _series_at(checked, origin, settings.known_variables):
        plan = _planned(series, "hindcast" if has_later else "issued", settings, shared)
        last = made.get((series.station, series.variable.name))
        if not last or last["checksum"] != plan.checksum or (last["kind"], plan.kind) == ("hindcast", "issued"):
            plans.append(plan)
    return plans


def plan_backfill(
    checked: pd.DataFrame, origin: str, settings: Settings, indices: pd.DataFrame, newest: pd.DataFrame
) -> list[Planned]:
    """Hindcasts for the series with no forecast at that origin, or only a hindcast from other inputs."""
    issued = set(newest.loc[newest["kind"] == "issued", SERIES_KEY].itertuples(index=False, name=None))
    made = newest.set_index(SERIES_KEY)["checksum"].to_dict()
    shared = _shared_inputs(settings, indices)
    plans = []
    for series, _ in _series_at(checked, origin, settings.known_variables):
        key, plan = (series.station, series.variable.name), _planned(series, "hindcast", settings, shared)
        if key not in issued and made.get(key) != plan.checksum:
            plans.append(plan)
    return plans


def _series_at(checked: pd.DataFrame, origin: str, variables: Variables) -> Iterator[tuple[Series, bool]]:
    """Each series that had begun by the origin, cut there, and whether it has a value after it."""
    end, months = month_number(origin), month_numbers(checked["period"])
    values = checked["value"].where(checked["usable"]).to_numpy()
    rows_of: dict[Any, Any] = checked.groupby(SERIES_KEY).indices
    for (station, variable), rows in rows_of.items():
        if months[rows].min() > end:
            continue
        seen = rows[np.isfinite(values[rows])]
        past = seen[months[seen] <= end]
        first = int(months[past].min(initial=end))
        record = np.full(end - first + 1, np.nan)
        record[months[past] - first] = values[past]
        yield Series(station, variables[variable], pd.Period(month_text(first), "M"), record), len(past) < len(seen)


def _shared_inputs(settings: Settings, indices: pd.DataFrame) -> str:
    text = f"{__version__} {settings.horizon} {indices.to_csv(index=False, lineterminator=' ')}"
    return checksum(text.encode())


def _planned(series: Series, kind: str, settings: Settings, shared: str) -> Planned:
    variable = series.variable
    model = settings.model_for(series.station, variable.name)
    text = f"{shared} {model} {variable.aggregation} {variable.bounds} {series.start}"
    return Planned(Job(series, model), kind, checksum(text.encode() + series.values.tobytes()))
