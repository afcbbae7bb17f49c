"""Sums by key. Every accuracy table is worked out from such sums, so that old scores need not be read again."""

from collections.abc import Sequence

import pandas as pd

from musim.columns.base import Table


def summed(terms: pd.DataFrame, table: Table, key: Sequence[str]) -> pd.DataFrame:
    """The table's columns, added up over the rows of `terms` that share a key. An absent term adds nothing."""
    return table.conform(terms[table.names].groupby(list(key), as_index=False).sum())


def ratio(numerator: pd.Series, denominator: pd.Series) -> pd.Series:
    """The quotient, or NaN where there is nothing to divide by."""
    return numerator / denominator.where(denominator > 0)
