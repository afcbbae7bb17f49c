"""What one stage hands to a later one."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from musim.alerts.alert import Finding


class Ingested(NamedTuple):
    """The checked monthly values, and what is wrong with the inputs now.

    `refused` and `failed_sources` say why each file and source gave less than it should. `findings` are the arrivals
    and stations that call for an alert.
    """

    checked: pd.DataFrame
    refused: Mapping[str, str]
    failed_sources: Mapping[str, str]
    findings: tuple[Finding, ...] = ()


class Refitted(NamedTuple):
    """The forecasts that a refit has staged: how many series, from which origin, and of which periods.

    `revises` says that the store already held forecasts from that origin.
    """

    series: int = 0
    origin: str = ""
    periods: frozenset[str] = frozenset()
    revises: bool = False


NOTHING_REFITTED = Refitted()
