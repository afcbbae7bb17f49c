"""The climate indices as a series' forecast may see them: nothing after its origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.periods import month_number, month_numbers, month_text
from musim.series import Series
from musim.translations.text import Text

INDEX_NAMES = ("nino34", "dmi")
# About the month-to-month autocorrelation of the two indices, so a stand-in fades as the index itself would.
FADING = 0.85
LATEST_MONTHS = 12  # An index that is later than this is dropped: by then its stand-in has faded to a seventh.
# The months before a series from which the indices' own behaviour is learnt. A judgement: few ships measured the
# tropical Pacific before about 1950.
LEAD_IN_MONTHS = 840


@dataclass(frozen=True, eq=False)
class Indices:
    """For each index, its month numbers in order and their values."""

    records: Mapping[str, tuple[Integers, Floats]] = field(default_factory=dict)

    @classmethod
    def of(cls, indices: pd.DataFrame | None) -> "Indices":
        """The indices in a table of `INDICES`. Where a month comes twice, the later row counts."""
        if indices is None or indices.empty:
            return cls()
        usable = np.isfinite(indices["value"]) & indices["index"].isin(INDEX_NAMES)
        known = indices[usable].drop_duplicates(["index", "period"], keep="last")
        groups = known.sort_values("period").groupby("index")
        return cls({str(name): (month_numbers(g["period"]), g["value"].to_numpy(float)) for name, g in groups})

    def beside(self, series: Series) -> tuple[dict[str, Floats], list[str]]:
        """Each usable index, monthly from well before the series starts until its origin, and what was assumed."""
        if series.frequency != "month":
            return {}, [Text("refit.indices_monthly")] if self.records else []
        start = month_number(str(series.start))
        months = start + np.arange(-LEAD_IN_MONTHS, len(series.values))
        columns = {}
        notes: list[str] = []
        for name, (known, values) in self.records.items():
            last = np.searchsorted(known, months, side="right") - 1
            age = np.where(last < 0, np.inf, months - known[last])
            if age[-1] > LATEST_MONTHS:
                notes.append(Text("refit.index_absent", index=name, months=LATEST_MONTHS))
                continue
            columns[name] = values[last] * FADING**age
            if age[-1]:
                notes.append(Text("refit.index_late", index=name, period=month_text(known[last[-1]])))
            if known[0] > start:
                notes.append(Text("refit.index_starts", index=name, period=month_text(known[0])))
        return columns, notes


NO_INDICES = Indices()
Drivers, NO_DRIVERS = Indices, NO_INDICES
