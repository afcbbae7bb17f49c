"""Normal forecast distributions, and the check that a series is long enough to have one."""

import numpy as np

from musim.arrays import Floats
from musim.distribution import NORMAL_SCORES
from musim.errors import ModelError
from musim.models.base import Prediction
from musim.series import Series


def normal_prediction(mean: Floats, spread: Floats, shape: Floats) -> Prediction:
    """Errors whose covariance between leads i and j is spread[i] · spread[j] · shape[i, j]."""
    growth = np.sqrt(np.diag(shape))
    return Prediction(mean, mean[:, None] + np.outer(spread * growth, NORMAL_SCORES), shape / np.outer(growth, growth))


def require_values(series: Series, needed: int, model: str, instead: str = "") -> None:
    if series.observed < needed:
        cause = f"too short for {model}, which needs {needed} values and has {series.observed}"
        raise ModelError(series.place, cause, "Add more of the record" + (f", or use {instead}" if instead else ""))
