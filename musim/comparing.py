"""From a user's table to studies, and from studies to a ranking or a file."""

import warnings
from collections.abc import Iterator, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path

import pandas as pd

from musim.errors import ModelError, MusimError, MusimWarning, SettingError
from musim.models.base import ModelSpec
from musim.models.spec import parse_model
from musim.periods import Frequency
from musim.reports.study import check_study_file, write_study
from musim.series import Series
from musim.splitting import Season, split_series
from musim.study import backtest
from musim.study.candidates import Study, candidates, make_study
from musim.study.ranking import ranking
from musim.translations import Language
from musim.variables import Variables

USUAL_HORIZON: dict[Frequency, int] = {"year": 3, "month": 12, "day": 7}
LONGEST_HORIZON: dict[Frequency, int] = {"year": 120, "month": 120, "day": 366}
FEWEST_VALUES = 4
# An ARIMA model with more coefficients than this takes about a second to fit, so a study of it uses fewer origins.
LARGE_ARIMA, FEW_ORIGINS = 5, 8


def compare(
    table: pd.DataFrame,
    models: str | Sequence[str] | None = None,
    *,
    model: str | Sequence[str] | None = None,
    horizon: int | None = None,
    holdout: int | None = None,
    origin: str | None = None,
    frequency: Frequency | None = None,
    season: Season | None = None,
    variables: Variables | None = None,
    out: str | PathLike[str] | None = None,
    language: Language = "en",
) -> pd.DataFrame:
    """Rank models on each series of a table with the columns station, variable, period and value.

    `models` (or `model`, as `forecast` calls it) are model texts; climatology and the naive forecasts always join
    them. They are scored from rolling origins, or on the last `holdout` periods. `out` also writes the whole study,
    as a page (.html) or a workbook (.xlsx). The result has a row per series and model, the best first.
    """
    if out is not None:
        check_study_file(Path(out), language)
    texts = [text for given in (models, model) for text in ([given] if isinstance(given, str) else given or ())]
    every = split_series(table, variables=variables, origin=origin, frequency=frequency, season=season)
    studies = list(make_studies(every, [parse_model(text) for text in texts], horizon, holdout))
    if out is not None:
        write_study(studies, Path(out), language)
    return ranking(studies)


def make_studies(
    every: Sequence[Series], named: Sequence[ModelSpec], horizon: int | None, holdout: int | None
) -> Iterator[Study]:
    """A series that cannot be studied is left out with a warning, unless that leaves none."""
    if not every:
        raise ModelError("The table", "it has no series to compare methods on", "Check the values and the origin")
    longest = LONGEST_HORIZON[every[0].frequency]
    for flag, periods in (("--horizon", horizon), ("--holdout", holdout)):
        if periods is not None and not (isinstance(periods, Integral) and 1 <= periods <= longest):
            raise SettingError(flag, f"{periods} is not possible", f"Give a whole number from 1 to {longest}")
    ahead, faults = horizon or USUAL_HORIZON[every[0].frequency], 0
    for series in every:
        try:
            plan = _plan(series, ahead, holdout, _origins(named))
        except MusimError as fault:
            faults += 1
            if faults == len(every):
                raise
            warnings.warn(f"Left out: {fault}", MusimWarning, stacklevel=2)
        else:
            yield make_study(plan, candidates(series, named), ahead)


def _origins(named: Sequence[ModelSpec]) -> int:
    sizes = [sum(p + q for p, _, q in filter(None, (spec.order, spec.seasonal_order))) for spec in named]
    return FEW_ORIGINS if max(sizes, default=0) > LARGE_ARIMA else backtest.MOST_ORIGINS


def _plan(series: Series, horizon: int, holdout: int | None, origins: int) -> backtest.Backtest:
    if series.observed < FEWEST_VALUES:
        cause = f"too short to compare methods, which takes {FEWEST_VALUES} values where it has {series.observed}"
        raise ModelError(series.place, cause, "Add more of the record")
    return backtest.holdout(series, holdout) if holdout else backtest.rolling_origins(series, horizon, origins)
