"""The tables that a user of `musim forecast` can ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import FITS_STORED_ONLY, published_outlooks
from musim.errors import SettingError, suggest
from musim.forecasting.batch import Refit
from musim.series import Series
from musim.translations.text import Text

VIEWS = ("forecasts", "outlooks", "members", "fits")
LEADING = "station name variable origin period first_period last_period lead model mean lo80 hi80 lo95 hi95 unit"


def check_view(show: str) -> None:
    """Refuse a name that is not one of `VIEWS`."""
    if show not in VIEWS:
        raise SettingError("--show", Text("refit.no_such_table", name=show), suggest(show, VIEWS))


@dataclass(frozen=True, eq=False)
class Views:
    """The results for some series, from which each of `VIEWS` is cut."""

    result: Refit
    series: Sequence[Series]

    def table(self, show: str) -> pd.DataFrame:
        """One of `VIEWS`, with each station's name and unit, and the columns that matter most first."""
        labels = [(each.station, each.variable.name, each.name, each.variable.unit) for each in self.series]
        named = self._rows(show).merge(pd.DataFrame(labels, columns=[*SERIES_KEY, "name", "unit"]), how="left")
        first = [name for name in LEADING.split() if name in named]
        return named[[*first, *named.columns.drop(first)]]

    def _rows(self, show: str) -> pd.DataFrame:
        if show == "outlooks":
            return published_outlooks(self.result.outlooks)
        if show == "fits":
            return self.result.fits.drop(columns=list(FITS_STORED_ONLY))
        fitted = self.result.fits[[*SERIES_KEY, "model", "description", "note"]]
        rows = self.result.forecasts.drop(columns=["climatology", "scale"]).merge(fitted, how="left")
        return rows if show == "members" else rows[rows["published"]].drop(columns=["published", "weight"])
