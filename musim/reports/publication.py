"""Everything that one origin's feeds and bulletin are made from."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd
from pandas.api.types import union_categoricals

from musim.climate.analysis import analyse
from musim.climate.dependable_flow import dependable_flow
from musim.climate.spi import forecast_spi
from musim.columns.arrivals import ARRIVALS
from musim.columns.base import SERIES_KEY
from musim.columns.class_scores import ACCURACY_CLASSES, CLASS_TABLE
from musim.columns.climate import DRY_SPELLS
from musim.columns.observations import INDICES
from musim.columns.outlook_scores import ACCURACY_OUTLOOKS, RELIABILITY, SEASONAL_SKILL
from musim.settings.bulletin import BulletinSettings
from musim.translations import Language
from musim.variables import Variables

Batches = Callable[[], Iterable[pd.DataFrame]]


@dataclass(frozen=True, eq=False)
class Publication:
    """One origin's tables and what describes them. Values are unrounded, and any table may be empty.

    `forecasts`, `outlooks` and `fits` hold the newest revision of this origin, with the further columns `kind`
    and `run`; `forecasts` holds every model. `observations` is `CHECKED`. `track_record` is `SCORES` for the
    published forecasts at lead 1. `inputs` has `arrival`, `file` and `checksum` for each input file. `stations`
    lists every station, with its id as the name where it has no other. `arrivals` is what `musim inputs` shows.
    `boundaries` and `template` are the files that `bulletin` names. `today` is the project's date at the run.

    A table that would not fit in memory is in `long_tables`, under its field's name, as batches of stations in order.
    Its field then has only some rows: `forecasts` the published ones, and `accuracy` those of the published model and
    of each model's first lead.
    """

    origin: str
    run: int
    created: datetime
    version: str
    title: str
    language: Language
    settings: Mapping[str, Any]
    credits: tuple[str, ...]
    variables: Variables
    stations: pd.DataFrame
    inputs: pd.DataFrame
    observations: pd.DataFrame
    forecasts: pd.DataFrame
    outlooks: pd.DataFrame
    fits: pd.DataFrame
    accuracy: pd.DataFrame
    accuracy_recent: pd.DataFrame
    accuracy_network: pd.DataFrame
    track_record: pd.DataFrame
    alerts: pd.DataFrame
    drift: pd.DataFrame
    accuracy_outlooks: pd.DataFrame = field(default_factory=ACCURACY_OUTLOOKS.empty)
    seasonal_skill: pd.DataFrame = field(default_factory=SEASONAL_SKILL.empty)
    reliability: pd.DataFrame = field(default_factory=RELIABILITY.empty)
    accuracy_classes: pd.DataFrame = field(default_factory=ACCURACY_CLASSES.empty)
    class_table: pd.DataFrame = field(default_factory=CLASS_TABLE.empty)
    dry_spells: pd.DataFrame = field(default_factory=DRY_SPELLS.empty)
    indices: pd.DataFrame = field(default_factory=INDICES.empty)
    arrivals: pd.DataFrame = field(default_factory=ARRIVALS.empty)
    bulletin: BulletinSettings = field(default_factory=BulletinSettings)
    boundaries: bytes | None = None
    template: bytes | None = None
    today: date | None = None
    long_tables: Mapping[str, Batches] = field(default_factory=dict)

    def in_batches(self, name: str) -> Iterable[pd.DataFrame]:
        """All the rows of the table in that field."""
        return self.long_tables[name]() if name in self.long_tables else [getattr(self, name)]

    def members(self) -> pd.DataFrame:
        """Every model's `mean` and `weight`, by series and lead. The table is long, so its text is categorical."""
        names = [*SERIES_KEY, "model", "lead", "mean", "weight"]
        pieces = [
            rows[names].astype(dict.fromkeys(names[:3], "category")).copy()
            for rows in chain([self.forecasts[:0]], self.in_batches("forecasts"))
        ]
        texts = {name: union_categoricals([piece.pop(name) for piece in pieces]) for name in names[:3]}
        return pd.concat(pieces, ignore_index=True).assign(**texts)[names]

    @property
    def current_month(self) -> str:
        """The month of publication. A forecast for an earlier one comes after its month has passed."""
        return f"{self.today or self.created:%Y-%m}"

    @cached_property
    def published(self) -> pd.DataFrame:
        """Each series' published forecasts, without the other models'."""
        is_published = self.forecasts["published"]
        return self.forecasts if is_published.all() else self.forecasts[is_published]

    @cached_property
    def analysis(self) -> pd.DataFrame:
        """`ANALYSIS`: the last 12 months against each station's record."""
        return analyse(self.observations, self.origin, self.variables, self.dry_spells)

    @cached_property
    def spi_forecasts(self) -> pd.DataFrame:
        """`SPI_FORECASTS`: the drought index that the published rain forecasts imply."""
        return forecast_spi(self.observations, self.published, self.outlooks)

    @cached_property
    def dependable_flow(self) -> pd.DataFrame:
        """`DEPENDABLE_FLOW` of each river."""
        return dependable_flow(self.observations, self.origin)
