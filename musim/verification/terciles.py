"""Which third of past years an actual fell in, and what that says of the probabilities that were given."""

import numpy as np
import pandas as pd

from musim.arrays import Floats

BELOW, NEAR, ABOVE = 0, 1, 2


def observed_tercile(rows: pd.DataFrame) -> Floats:
    """Each `actual`'s tercile, from its forecast's limits. An actual that equals a limit is in the middle third.

    Where a third of past years were rainless, "a third each" is not the climate, and beating it would be no skill.
    Such rows get NaN, as do those without probabilities.
    """
    actual, low, high = (rows[name].to_numpy(dtype=np.float64) for name in ("actual", "tercile_low", "tercile_high"))
    scored = np.isfinite(actual) & (low < high) & (low != 0) & rows["p_below"].notna().to_numpy()
    return np.select([~scored, actual < low, actual > high], [np.nan, BELOW, ABOVE], NEAR)


def ranked_probability_scores(rows: pd.DataFrame, tercile: Floats) -> dict[str, Floats]:
    """The ranked probability score of each row's terciles, and that of a third each. Lower is better.

    It is Σ (cumulative probability - cumulative outcome)².
    """
    below, above = (np.where(np.isnan(tercile), np.nan, tercile == side) for side in (BELOW, ABOVE))
    return {
        "rps": (rows["p_below"].to_numpy() - below) ** 2 + (rows["p_above"].to_numpy() - above) ** 2,
        "rps_reference": (1 / 3 - below) ** 2 + (1 / 3 - above) ** 2,
    }
