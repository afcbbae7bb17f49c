"""Storing computed numbers without the digits that are only noise, which do not compress."""

import numpy as np
import pandas as pd

from musim.arrays import Floats, Mask
from musim.columns.base import OWN_UNIT
from musim.columns.forecasts import QUANTILES
from musim.variables import Variables
from storage.tables import Stored

SIGNIFICANT_BITS = 24  # Those of single precision: seven digits.
QUANTILE_BITS = 20  # Six digits. No error is worked out from a quantile alone, and they are most of the store.
# Whatever its size, a value keeps two decimals more than its variable is published with.
SPARE_DECIMALS = 2
# Probabilities, weights and their scores are published to three decimals, of which this is a sixty-fifth.
PLAIN_STEP = 2.0**-16
TYPED_DECIMALS = 4
EXACT = ("actual",)


def trimmed(stored: Stored, rows: pd.DataFrame, variables: Variables) -> pd.DataFrame:
    """Rows of forecasts or scores with their numbers' lowest bits zero.

    They stay doubles, so that a catch of millions of kilograms keeps its last one, and all files read as one table.
    """
    codes, names = pd.factorize(rows["variable"])
    decimals = np.array([variables[name].decimals + SPARE_DECIMALS for name in names])
    coarsest = np.exp2(np.floor(np.log2(10.0**-decimals)))[codes]
    is_certain = _has_no_spread(rows)
    columns = {}
    for column in stored.table.columns:
        if column.type == "number" and column.name not in EXACT:
            values = rows[column.name].to_numpy(np.float64)
            own = np.ldexp(1.0, np.frexp(values)[1] - (QUANTILE_BITS if column.name in QUANTILES else SIGNIFICANT_BITS))
            if column.unit == OWN_UNIT:
                columns[column.name] = np.where(is_certain, values, _to_step(values, np.minimum(own, coarsest)))
            else:
                columns[column.name] = _to_step(values, PLAIN_STEP)
    return rows.assign(**columns)


def _has_no_spread(rows: pd.DataFrame) -> Mask:
    """Which forecasts are of one value, as a constant series' are. Moved at all, they would miss that very value."""
    if "lo95" not in rows:
        return np.zeros(len(rows), dtype=bool)
    low, high = (rows[name].to_numpy(np.float64) for name in ("lo95", "hi95"))
    return np.isclose(low, high, rtol=2.0 ** (2 - QUANTILE_BITS), atol=0)


def _to_step(values: Floats, step: Floats | float) -> Floats:
    """The nearest multiples. A value with few decimals, which may have been typed on a class's limit, stays."""
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        rounded = np.rint(values / step) * step
        return np.where((values.round(TYPED_DECIMALS) == values) | ~np.isfinite(rounded), values, rounded)
