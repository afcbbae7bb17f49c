"""Refitting a batch of series, as the monthly run does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS
from musim.forecasting import rows
from musim.forecasting.fitting import SeriesFits, fit_with_fallback
from musim.models.auto.indices import Indices
from musim.models.spec import parse_model, spec_text
from musim.series import Series
from musim.variables import Variables

ALWAYS_FITTED = ("auto", "hw-add", "hw-mul", "arima", "climatology")


@dataclass(frozen=True)
class Job:
    """A series, and the model whose forecast of it is to be published."""

    series: Series
    model: str = "auto"


@dataclass(frozen=True)
class LostFit:
    """A series whose worker died or hung, so that it has only climatology's forecast."""

    station: str
    variable: str
    note: str


@dataclass(frozen=True, eq=False)
class Refit:
    """Tables of `FORECASTS`, `OUTLOOKS` and `FITS`, and the fits that were lost on the way."""

    forecasts: pd.DataFrame
    outlooks: pd.DataFrame
    fits: pd.DataFrame
    lost: tuple[LostFit, ...] = ()


def refit(jobs: Sequence[Job], indices: pd.DataFrame | None, horizon: int) -> Refit:
    """Fit each job's own model and the standing ones. A series' rows do not depend on the rest of the batch."""
    known = Indices.of(indices)
    return tabulate(
        fit_with_fallback(job.series, spec_text(parse_model(job.model)), horizon, known, ALWAYS_FITTED) for job in jobs
    )


def tabulate(all_fits: Iterable[SeriesFits]) -> Refit:
    """The tables of some series' fits."""
    forecasts, outlooks, fits = [], [], []
    for fitted in all_fits:
        forecasts.append(rows.forecast_rows(fitted))
        outlooks.append(rows.outlook_rows(fitted))
        fits.append(rows.fit_rows(fitted))
    return Refit(rows.join(forecasts, FORECASTS), rows.join(outlooks, OUTLOOKS), rows.join(fits, FITS))


def warm_up() -> None:
    """Compile or load the models' machine code, by refitting a simulated series with and without a gap."""
    months = np.arange(96)
    whole = 200 + 100 * np.sin(months * np.pi / 6) + np.random.default_rng(0).normal(0, 20, months.size)
    start, rainfall = pd.Period("2000-01", "M"), Variables()["rainfall"]
    records = (whole, np.where(months == 50, np.nan, whole))
    refit([Job(Series("warm-up", rainfall, start, values)) for values in records], None, 12)
