"""Each forecast beside what happened."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import SERIES_KEY
from musim.columns.scores import SCORES
from musim.distribution import Distribution
from musim.verification.accuracy import error_terms, point_measures


def score(forecasts: pd.DataFrame, actuals: pd.DataFrame) -> pd.DataFrame:
    """`SCORES` for each forecast (with its `kind`) whose month is in `actuals`. A NaN value withdraws a score."""
    key = [*SERIES_KEY, "period"]
    if forecasts.empty or actuals.empty:
        return SCORES.empty()
    rows = forecasts.merge(actuals[[*key, "value"]].rename(columns={"value": "actual"}), on=key, validate="m:1")
    actual, stored = rows["actual"].to_numpy(dtype=np.float64), Distribution.stored(rows)
    if "published" not in rows:  # `musim.forecast` gives one model per series
        rows["published"] = True
    rps, rps_reference = _ranked_probability_scores(rows, actual)
    return SCORES.conform(
        rows.assign(pit=stored.pit(actual), crps=stored.crps(actual), rps=rps, rps_reference=rps_reference)
    )


def error_measures(actual: npt.ArrayLike, forecast: npt.ArrayLike) -> dict[str, float]:
    """n, mae, mse, rmse, mape, n_zero, sde, r and bias, over the periods that have both values."""
    actuals, forecasts = np.asarray(actual, dtype=np.float64), np.asarray(forecast, dtype=np.float64)
    both = np.isfinite(actuals) & np.isfinite(forecasts)
    terms = error_terms(actuals[both], forecasts[both])
    sums = pd.DataFrame({name: [term.sum()] for name, term in terms.items()})
    return {name: values.to_numpy()[0].item() for name, values in point_measures(sums).items()}


def _ranked_probability_scores(rows: pd.DataFrame, actual: Floats) -> tuple[Floats, Floats]:
    """The ranked probability score of the forecast's terciles, and that of a third each. Lower is better.

    It is Σ (cumulative probability - cumulative outcome)². Where a third of past years were rainless, "a third each" is
    not the climate, and beating it would be no skill. Such months get no score.
    """
    low, high = rows["tercile_low"].to_numpy(), rows["tercile_high"].to_numpy()
    scored = np.isfinite(actual) & (low < high) & (low != 0) & rows["p_below"].notna().to_numpy()
    below, above = np.where(scored, actual < low, np.nan), np.where(scored, actual > high, np.nan)
    own = (rows["p_below"].to_numpy() - below) ** 2 + (rows["p_above"].to_numpy() - above) ** 2
    return own, (1 / 3 - below) ** 2 + (1 / 3 - above) ** 2
