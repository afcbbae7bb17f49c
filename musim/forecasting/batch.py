"""Refitting a batch of series, as the monthly run does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS
from musim.forecasting import rows
from musim.forecasting.fitting import Contest, hold_contest
from musim.models.auto import Drivers
from musim.models.spec import parse_model, spec_text
from musim.series import Series
from musim.variables import Variables

ALWAYS_FITTED = ("auto", "hw-add", "hw-mul", "arima", "climatology")


@dataclass(frozen=True)
class Job:
    series: Series
    model: str = "auto"


@dataclass(frozen=True, eq=False)
class Refit:
    """Tables of `FORECASTS`, `OUTLOOKS` and `FITS`."""

    forecasts: pd.DataFrame
    outlooks: pd.DataFrame
    fits: pd.DataFrame


def refit(jobs: Sequence[Job], indices: pd.DataFrame | None, horizon: int) -> Refit:
    """Fit each job's own model and the standing ones. A series' rows do not depend on the rest of the batch."""
    drivers = Drivers.of(indices)
    return tabulate(
        hold_contest(job.series, spec_text(parse_model(job.model)), horizon, drivers, ALWAYS_FITTED) for job in jobs
    )


def tabulate(contests: Iterable[Contest]) -> Refit:
    forecasts, outlooks, fits = [], [], []
    for contest in contests:
        forecasts.append(rows.forecast_rows(contest))
        outlooks.append(rows.outlook_rows(contest))
        fits.append(rows.fit_rows(contest))
    return Refit(rows.join(forecasts, FORECASTS), rows.join(outlooks, OUTLOOKS), rows.join(fits, FITS))


def warm_up() -> None:
    """Compile or load the models' machine code, by refitting a simulated series with and without a gap."""
    months = np.arange(96)
    whole = 200 + 100 * np.sin(months * np.pi / 6) + np.random.default_rng(0).normal(0, 20, months.size)
    start, rainfall = pd.Period("2000-01", "M"), Variables()["rainfall"]
    records = (whole, np.where(months == 50, np.nan, whole))
    refit([Job(Series("warm-up", rainfall, start, values)) for values in records], None, 12)
