"""What one stage hands to a later one."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd


class Ingested(NamedTuple):
    """The checked monthly values, and why each refused file and failed source gave less than it should."""

    checked: pd.DataFrame
    refused: Mapping[str, str]
    failed_sources: Mapping[str, str]


class Refitted(NamedTuple):
    """The forecasts that a refit has staged: how many series, from which origin, and of which periods.

    `revises` says that the store already held forecasts from that origin.
    """

    series: int = 0
    origin: str = ""
    periods: frozenset[str] = frozenset()
    revises: bool = False


NOTHING_REFITTED = Refitted()
