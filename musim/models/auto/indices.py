"""The climate indices as a series' forecast may see them: nothing after its origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.periods import month_numbers, month_text
from musim.series import Series
from musim.translations.text import Text

INDEX_NAMES = ("nino34", "dmi")
# About the month-to-month autocorrelation of the two indices, so a stand-in fades as the index itself would.
FADING = 0.85
LATEST_MONTHS = 12  # An index that is later than this is dropped: by then its stand-in has faded to a seventh.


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

    def last_known(self, name: str, origin: int) -> int | None:
        """The index's latest month up to the origin, if it has one. Months are `month_number`s."""
        months = self.records[name][0] if name in self.records else np.zeros(0, np.int64)
        count = np.searchsorted(months, origin, side="right")
        return int(months[count - 1]) if count else None

    def usable(self, origin: int) -> dict[str, Floats]:
        """Each index that is recent enough, for the same run of months up to the origin.

        The run starts with a neutral month. In a gap, the last value stands in and fades.
        """
        lasts = {name: self.last_known(name, origin) for name in self.records}
        names = [name for name, last in lasts.items() if last is not None and origin - last <= LATEST_MONTHS]
        months = np.arange(min((self.records[name][0][0] for name in names), default=origin) - 1, origin + 1)
        columns = {}
        for name in names:
            known, values = self.records[name]
            last = np.searchsorted(known, months, side="right") - 1
            columns[name] = values[last] * FADING ** np.where(last < 0, np.inf, months - known[last])
        return columns

    def notes(self, series: Series) -> list[str]:
        """What a forecast of this series has to assume about the indices."""
        if series.frequency != "month":
            return [Text("refit.indices_monthly")] if self.records else []
        start, origin = series.months
        notes: list[str] = []
        for name, (known, _) in self.records.items():
            last = self.last_known(name, origin)
            if last is None or origin - last > LATEST_MONTHS:
                notes.append(Text("refit.index_absent", index=name, months=LATEST_MONTHS))
                continue
            if last < origin:
                notes.append(Text("refit.index_late", index=name, period=month_text(last)))
            if known[0] > start:
                notes.append(Text("refit.index_starts", index=name, period=month_text(known[0])))
        return notes


NO_INDICES = Indices()
