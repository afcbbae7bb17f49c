"""What the monitors look at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from musim.alerts.alert import Finding
from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS
from musim.columns.guidance import GUIDANCE
from musim.columns.observations import STATIONS
from musim.columns.scores import SCORES
from musim.variables import Variables


@dataclass(frozen=True, eq=False)
class Evidence:
    """The tables and input faults of one origin. Any table may be empty.

    `observations` is `CHECKED`, the whole record. `track_record` is `SCORES` of the published forecasts at lead 1,
    one per series and month. `forecasts`, `outlooks` and `fits` are this origin's. `wanted_models` has station,
    variable and model. `refused` and `failed_sources` give the `Text` of each file and source that is at fault now,
    and `findings` what else the ingest stage found. `guidance` is `GUIDANCE`, all that stands.
    `live_origin` is that of the last monthly run, if there has been one.
    """

    origin: str
    today: date
    variables: Variables
    observations: pd.DataFrame
    stations: pd.DataFrame = field(default_factory=STATIONS.empty)
    track_record: pd.DataFrame = field(default_factory=SCORES.empty)
    forecasts: pd.DataFrame = field(default_factory=FORECASTS.empty)
    outlooks: pd.DataFrame = field(default_factory=OUTLOOKS.empty)
    fits: pd.DataFrame = field(default_factory=FITS.empty)
    wanted_models: pd.DataFrame = field(default_factory=FITS.empty)
    refused: Mapping[str, str] = field(default_factory=dict)
    failed_sources: Mapping[str, str] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    guidance: pd.DataFrame = field(default_factory=GUIDANCE.empty)
    live_origin: str = ""
