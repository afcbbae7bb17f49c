"""Refitting a batch of series, as the monthly run does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS
from musim.forecasting import guidance_rows, rows
from musim.forecasting.fitting import SeriesFits, fit_with_fallback
from musim.guidance import SeriesGuidance
from musim.models.auto.indices import Indices
from musim.models.spec import parse_model, spec_text
from musim.series import Series
from musim.variables import Variables

ALWAYS_FITTED = ("auto", "hw-add", "hw-mul", "arima", "climatology")


@dataclass(frozen=True)
class Job:
    """A series, the model whose forecast of it is to be published, and its guidance if it has any."""

    series: Series
    model: str = "auto"
    guidance: SeriesGuidance | None = None

    def fit(self, indices: Indices, horizon: int, also: Iterable[str] = ALWAYS_FITTED) -> SeriesFits:
        """Fit its model, and those in `also` beside it."""
        blend = self.guidance.blend if self.guidance else None
        return fit_with_fallback(self.series, spec_text(parse_model(self.model)), horizon, indices, also, blend)


@dataclass(frozen=True)
class FailedFit:
    """A fit that failed through no fault of its series: its worker was lost, or a model has a defect."""

    station: str
    variable: str
    note: str


@dataclass(frozen=True, eq=False)
class Refit:
    """Tables of `FORECASTS`, `OUTLOOKS` and `FITS`, and the fits that the next run should try again."""

    forecasts: pd.DataFrame
    outlooks: pd.DataFrame
    fits: pd.DataFrame
    failed: tuple[FailedFit, ...] = ()


def refit(jobs: Sequence[Job], indices: pd.DataFrame | None, horizon: int) -> Refit:
    """Fit each job's own model and the standing ones. A series' rows do not depend on the rest of the batch."""
    known = Indices.of(indices)
    return tabulate(jobs, (job.fit(known, horizon) for job in jobs))


def tabulate(jobs: Sequence[Job], all_fits: Iterable[SeriesFits]) -> Refit:
    """The tables of those jobs, from their fits. These are taken one at a time, so that they need not all be kept."""
    forecasts, outlooks, fits, failed = [], [], [], []
    for job, fitted in zip(jobs, all_fits, strict=True):
        forecasts += [rows.forecast_rows(fitted), *guidance_rows.forecast_rows(fitted, job.guidance)]
        outlooks.append(rows.outlook_rows(fitted))
        fits += [rows.fit_rows(fitted), *guidance_rows.fit_rows(fitted, job.guidance)]
        failed += [FailedFit(*job.series.key, defect.cause) for defect in fitted.defects.values()]
    tables = rows.join(forecasts, FORECASTS), rows.join(outlooks, OUTLOOKS), rows.join(fits, FITS)
    return Refit(*tables, tuple(dict.fromkeys(failed)))


def warm_up() -> None:
    """Compile or load the models' machine code, by refitting a simulated series with and without a gap."""
    months = np.arange(96)
    whole = 200 + 100 * np.sin(months * np.pi / 6) + np.random.default_rng(0).normal(0, 20, months.size)
    start, rainfall = pd.Period("2000-01", "M"), Variables()["rainfall"]
    records = (whole, np.where(months == 50, np.nan, whole))
    refit([Job(Series("warm-up", rainfall, start, values)) for values in records], None, 12)
