"""Each forecast beside what happened."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.scores import SCORES
from musim.distribution import Distribution
from musim.verification.accuracy import error_terms, point_measures
from musim.verification.terciles import observed_tercile, ranked_probability_scores


def score(forecasts: pd.DataFrame, actuals: pd.DataFrame) -> pd.DataFrame:
    """`SCORES` for each forecast (with its `kind`) whose month is in `actuals`. A NaN value withdraws a score."""
    key = [*SERIES_KEY, "period"]
    if forecasts.empty or actuals.empty:
        return SCORES.empty()
    rows = forecasts.merge(actuals[[*key, "value"]].rename(columns={"value": "actual"}), on=key, validate="m:1")
    actual, stored = rows["actual"].to_numpy(dtype=np.float64), Distribution.stored(rows)
    if "published" not in rows:  # `musim.forecast` gives one model per series
        rows["published"] = True
    terciles = ranked_probability_scores(rows, observed_tercile(rows))
    return SCORES.conform(rows.assign(pit=stored.pit(actual), crps=stored.crps(actual), **terciles))


def error_measures(actual: npt.ArrayLike, forecast: npt.ArrayLike) -> dict[str, float]:
    """n, mae, mse, rmse, mape, n_zero, sde, r and bias, over the periods that have both values."""
    actuals, forecasts = np.asarray(actual, dtype=np.float64), np.asarray(forecast, dtype=np.float64)
    both = np.isfinite(actuals) & np.isfinite(forecasts)
    terms = error_terms(actuals[both], forecasts[both])
    sums = pd.DataFrame({name: [term.sum()] for name, term in terms.items()})
    return {name: values.to_numpy()[0].item() for name, values in point_measures(sums).items()}
