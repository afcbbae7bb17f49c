"""Everything that one origin's feeds and bulletin are made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from musim.translations import Language
from musim.variables import Variables


@dataclass(frozen=True, eq=False)
class Publication:
    """One origin's tables and what describes them. Values are unrounded, and any table may be empty.

    `forecasts`, `outlooks` and `fits` hold the newest revision of this origin, with the further columns `kind`
    and `run`; `forecasts` holds every model. `observations` is `CHECKED`. `track_record` is `SCORES` for the
    published forecasts at lead 1. `inputs` has `arrival`, `file` and `checksum` for each input file. `stations`
    lists every station, with its id as the name where it has no other.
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
