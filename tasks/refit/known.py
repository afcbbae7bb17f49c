"""All that the forecasts from one origin are made of, and the series cut from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from musim.alerts.accepted import accepted_shifts
from musim.batches import in_station_batches
from musim.columns.base import SERIES_KEY
from musim.periods import month_number, month_numbers, month_text
from musim.quality.checks import as_known_at
from musim.quality.flags import HELD, has_flag
from musim.quality.notes import held_notes
from musim.series import Series
from musim.settings.project import Settings
from storage import queries, tables
from tasks.context.run import Run
from tasks.context.stage_results import Ingested

SeriesKey = tuple[str, str]


def looking_back(run: Run, ingested: Ingested, origin: str) -> Ingested:
    """The same months, with those up to the origin judged as if no later one had come."""
    keep_suspect = run.settings.quality.keep_suspect
    return ingested._replace(checked=as_known_at(ingested.checked, origin, run.variables, keep_suspect=keep_suspect))


@dataclass(frozen=True, eq=False)
class Known:
    """`checked` may go on past the origin, which makes a forecast a hindcast; nothing else does.

    `ended` are the series that are no longer forecast, and `steps` the first month of each accepted level shift.
    """

    origin: str
    settings: Settings
    checked: pd.DataFrame
    indices: pd.DataFrame
    guidance: pd.DataFrame
    stations: pd.DataFrame
    ended: set[SeriesKey]
    steps: Mapping[SeriesKey, str]

    @classmethod
    def at(cls, run: Run, checked: pd.DataFrame, origin: str) -> "Known":
        """What the store holds for that origin, given the months that `looking_back` gives."""
        indices, guidance = run.store.read(tables.INDICES).drop(columns="run"), queries.guidance(run.store)
        return cls(
            origin,
            run.settings,
            checked,
            indices[indices["period"] <= origin].sort_values(["index", "period"], ignore_index=True),
            guidance[guidance["origin"] <= origin],
            queries.stations(run.store, set(checked["station"].unique())),
            queries.ended_series(run.store, checked, origin),
            accepted_shifts(run.store.read(tables.ALERTS).drop(columns="run"), origin),
        )

    def series(self) -> list[Series]:
        """Each series that had begun by the origin, cut there."""
        return [series for rows in in_station_batches(self.checked) for series in self._series_of(rows)]

    def _series_of(self, rows: pd.DataFrame) -> list[Series]:
        past, variables = rows[rows["period"] <= self.origin], self.settings.known_variables
        end, months = month_number(self.origin), month_numbers(past["period"])
        values, held = past["value"].where(past["usable"]).to_numpy(), held_notes(past, in_project=True)
        rows_of: dict[Any, Any] = past.groupby(SERIES_KEY).indices
        found = []
        for key, rows in rows_of.items():
            seen = rows[np.isfinite(values[rows])]
            first = int(months[seen].min(initial=end))
            record = np.full(end - first + 1, np.nan)
            record[months[seen] - first] = values[seen]
            notes = (held[key],) if key in held else ()
            step = pd.Period(self.steps[key], "M") if key in self.steps else None
            start = pd.Period(month_text(first), "M")
            found.append(Series(key[0], variables[key[1]], start, record, notes=notes, step=step))
        return found

    def with_later_months(self) -> set[SeriesKey]:
        """The series that have a value after the origin, if only a held one."""
        later = self.checked[self.checked["period"] > self.origin]
        later = later[later["usable"] | has_flag(later["flag"], HELD)]
        return set(later[SERIES_KEY].drop_duplicates().itertuples(index=False, name=None))
