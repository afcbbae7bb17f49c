"""From a user's table to studies, and from studies to a ranking or a file."""

import warnings
from collections.abc import Iterator, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from musim.errors import ModelError, MusimError, MusimWarning, SettingError
from musim.models.base import ModelSpec
from musim.models.spec import parse_model
from musim.periods import Frequency
from musim.reading import Frame
from musim.reports.study import check_study_file, write_study
from musim.series import Series
from musim.splitting import Season, split_series
from musim.study import backtest
from musim.study.candidates import Study, candidate_models, make_study
from musim.study.ranking import ranking
from musim.translations import Language
from musim.translations.text import Text
from musim.variables import Variables

USUAL_HORIZON: dict[Frequency, int] = {"year": 3, "month": 12, "day": 7}
LONGEST_HORIZON: dict[Frequency, int] = {"year": 120, "month": 120, "day": 366}
FEWEST_VALUES = 4  # Three to fit single smoothing, and one to score it.
# An ARIMA model with more coefficients than this takes about a second to fit, so a study of it uses fewer origins.
LARGE_ARIMA, FEW_ORIGINS = 5, 8


def compare(
    table: Frame,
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
    keep_suspect: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Rank models on each series by their errors on periods that they have not seen.

    Args:
        table: Observations as `musim.read` returns them, or any DataFrame or Series that it could read.
        models: Model texts, such as "hw-add(start=textbook)". By default every method. Climatology and the naive
            forecasts always take part.
        model: The same as `models`, under the name that `musim.forecast` uses.
        horizon: Periods to forecast. By default 12 months, 3 years or 7 days.
        holdout: Score on this many last periods, from one origin. By default rolling origins are used.
        origin: Ignore everything after this period.
        frequency: "month", "year" or "day". By default that of the table's periods.
        season: The season's length in periods, or "acf" to read it from the autocorrelations. By default a year.
        variables: The known variables, if the table has declared ones.
        out: Also write the whole study to this page (.html) or workbook (.xlsx).
        language: "en" or "id", for the page or the workbook.
        keep_suspect: Use the values that would be held as very probably wrong.
        **options: How to read the table, as for `musim.read`: `variable`, `unit`, `columns` and so on.

    Returns:
        A row per series and model, the best first. Measures are on unseen periods unless they start with `in_sample_`.

    >>> import musim
    >>> years = [str(year) for year in range(2011, 2021)]
    >>> flow = [50, 54, 59, 61, 66, 71, 74, 80, 83, 88]
    >>> table = pd.DataFrame({"station": "A", "variable": "discharge", "period": years, "value": flow})
    >>> musim.compare(table, ["holt"])["model"].tolist()
    ['holt', 'naive', 'climatology']
    """
    if out is not None:
        check_study_file(Path(out), language)
    texts = [text for given in (models, model) for text in ([given] if isinstance(given, str) else given or ())]
    options |= {"variables": variables, "origin": origin, "frequency": frequency, "season": season}
    every = split_series(table, keep_suspect=keep_suspect, **options)
    studies = list(make_studies(every, [parse_model(text) for text in texts], horizon, holdout))
    if out is not None:
        write_study(studies, Path(out), language)
    return ranking(studies)


def make_studies(
    every: Sequence[Series], named: Sequence[ModelSpec], horizon: int | None, holdout: int | None
) -> Iterator[Study]:
    """Each series' study. One that cannot be studied is left out with a warning, unless that leaves none."""
    if not every:
        raise ModelError.of(Text("comparing.the_table"), "comparing.no_series")
    longest = LONGEST_HORIZON[every[0].frequency]
    for flag, periods in (("--horizon", horizon), ("--holdout", holdout)):
        if periods is not None and not (isinstance(periods, Integral) and 1 <= periods <= longest):
            raise SettingError.of(flag, "comparing.impossible_count", given=str(periods), longest=longest)
    ahead, faults = horizon or USUAL_HORIZON[every[0].frequency], 0
    for series in every:
        try:
            plan = _plan(series.with_evident_bounds(), ahead, holdout, _origins(named))
        except MusimError as fault:
            faults += 1
            if faults == len(every):
                raise
            warnings.warn(Text("comparing.left_out", fault=fault), MusimWarning, stacklevel=2)
        else:
            yield make_study(plan, candidate_models(series, named), ahead)


def _origins(named: Sequence[ModelSpec]) -> int:
    sizes = [sum(p + q for p, _, q in filter(None, (spec.order, spec.seasonal_order))) for spec in named]
    return FEW_ORIGINS if max(sizes, default=0) > LARGE_ARIMA else backtest.MOST_ORIGINS


def _plan(series: Series, horizon: int, holdout: int | None, origins: int) -> backtest.Backtest:
    if series.observed < FEWEST_VALUES:
        raise ModelError.of(series.place, "comparing.too_short", needed=FEWEST_VALUES, count=series.observed)
    return backtest.holdout(series, holdout) if holdout else backtest.rolling_origins(series, horizon, origins)
