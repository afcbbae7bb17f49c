"""Rounding to what a series can bear.

All values of a series share one number of decimals, so rounding never swaps two limits.
"""

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import OWN_UNIT, SERIES_KEY, Table
from musim.columns.forecasts import AMOUNT_CLASSES, SIFAT_CLASSES, TERCILES
from musim.reports.publication import Publication
from musim.reports.table_files import in_chunks

# All four are judgements of what a reader can use.
VALUE_DIGITS = 3  # Significant digits that a series' mean value keeps.
MOST_EXTRA_DECIMALS = 3  # Further decimals that its smallest value may claim.
SCORE_DIGITS = 4  # Significant digits of a score in the variable's unit.
PLAIN_DECIMALS = 3  # Decimals of probabilities and of scores without a unit.


def series_decimals(publication: Publication) -> "pd.Series[float]":
    """Each series' decimals: its variable's, or more where its values are small.

    The mean size of its non-zero values keeps three significant digits, and the smallest keeps one, unless that
    takes over three further decimals: then it is the noise of arithmetic.
    """
    sizes = pd.concat(map(_sizes, in_chunks(publication.observations))).groupby(SERIES_KEY)
    typical = VALUE_DIGITS - 1 - _magnitude((sizes["sum"].sum() / sizes["count"].sum()).to_numpy())
    smallest = sizes["min"].min()
    usual = [publication.variables[name].decimals for name in smallest.index.get_level_values("variable")]
    decimals = np.maximum(usual, typical)
    return pd.Series(
        np.clip(-_magnitude(smallest.to_numpy()), decimals, decimals + MOST_EXTRA_DECIMALS), smallest.index
    )


def rounded(rows: pd.DataFrame, table: Table, decimals: Floats | None) -> pd.DataFrame:
    """Round a table whose rows have these `decimals`. With None, its values are scores and keep significant digits."""
    columns = {}
    for column in table.columns:
        if column.type != "number" or column.unit in ("degrees", "m"):
            continue
        values = rows[column.name].to_numpy()
        if column.unit.startswith(OWN_UNIT):
            places = np.maximum(SCORE_DIGITS - 1 - _magnitude(values), 0) if decimals is None else decimals
            columns[column.name] = _round(values, places)
        else:
            columns[column.name] = _round(values, PLAIN_DECIMALS)
    for classes in (TERCILES, AMOUNT_CLASSES, SIFAT_CLASSES):
        names = [column.name for column in classes]
        if set(names) <= set(columns):
            columns.update(zip(names, _round_chances(rows[names].to_numpy()).T, strict=True))
    return rows.assign(**columns)


def _sizes(observations: pd.DataFrame) -> pd.DataFrame:
    rows = observations.loc[observations["usable"] & (observations["value"].abs() > 0), [*SERIES_KEY, "value"]]
    return rows.assign(value=rows["value"].abs()).groupby(SERIES_KEY)["value"].agg(["sum", "count", "min"])


def _magnitude(values: Floats) -> Floats:
    """The power of ten of the leading digit, or 0 where there is none."""
    return np.floor(np.log10(np.abs(values), out=np.zeros(len(values)), where=np.isfinite(values) & (values != 0)))


def _round(values: Floats, decimals: Floats | int) -> Floats:
    # Powers of ten are exact only up to 1e22. Adding zero turns -0.0 into 0.0.
    factor = 10.0 ** np.minimum(decimals, 22)
    result: Floats = np.rint(values * factor) / factor + 0.0
    return result


def _round_chances(chances: Floats) -> Floats:
    """Round the running total, so that the classes still add up to one."""
    totals = _round(np.cumsum(chances, axis=1), PLAIN_DECIMALS)
    return _round(np.diff(totals, axis=1, prepend=0), PLAIN_DECIMALS)
