"""A river's dependable flow (debit andalan): what four years in five reach in each calendar month."""

import numpy as np
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.climate import DEPENDABLE_FLOW
from musim.periods import month_numbers

DISCHARGE = "discharge"
RELIABILITY = 0.8
# With fewer years even the lowest has an exceedance m / (n + 1) under 80%.
FEWEST_YEARS = 4


def dependable_flow(checked: pd.DataFrame, origin: str) -> pd.DataFrame:
    """`DEPENDABLE_FLOW` from the usable discharge up to the origin.

    The m-th highest of n years is reached with probability m / (n + 1), and Q80 is interpolated between two of them.
    """
    rows = checked[(checked["variable"] == DISCHARGE) & checked["usable"] & (checked["period"] <= origin)]
    months = rows.assign(month=month_numbers(rows["period"]) % 12 + 1).groupby([*SERIES_KEY, "month"], as_index=False)
    flows = months.agg(
        dependable_flow=("value", lambda values: np.quantile(values, 1 - RELIABILITY, method="weibull")),
        years=("value", "size"),
    )
    return DEPENDABLE_FLOW.conform(flows[flows["years"] >= FEWEST_YEARS])
