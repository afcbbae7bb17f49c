"""Simulated guidance."""

import numpy as np
import pandas as pd

from musim.columns.guidance import GUIDANCE
from musim.periods import add_months
from tests.musim.forecasting.helpers import monsoon_mean, periods


def guidance_rows(values, origins, lead=1, source="model", station="A", variable="rainfall", **form):
    columns = {"source": source, "station": station, "variable": variable, "origin": list(origins), "value": values}
    columns["period"] = [add_months(origin, lead) for origin in origins]
    return GUIDANCE.conform(pd.DataFrame(columns | {"months": 1, "per_day": False, "anomaly": False} | form))


def skilful(rain, r, lead=1, seed=0, wet=1.4, **options):
    """Guidance for rain that starts in 2001-01: too wet, and with about that correlation to the true anomaly."""
    normal = monsoon_mean(len(rain))
    share = rain / normal - 1
    noise = np.random.default_rng([seed, 99]).normal(0, share.std(), len(rain))
    values = wet * normal * (1 + 0.5 * (r * share + np.sqrt(1 - r**2) * noise))
    return guidance_rows(values[lead:], periods(len(rain) - lead).astype(str), lead, **options)
