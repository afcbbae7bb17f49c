"""A series' fits as rows of `FORECASTS`, `OUTLOOKS` and `FITS`.

Rows are plain arrays until a whole batch is joined: a DataFrame per series would cost more than its models.
"""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.climate.normals import period_texts, tercile_limits
from musim.columns.base import Table
from musim.columns.forecasts import NOT_APPLICABLE, OUTLOOK_MONTHS, QUANTILES, REFERENCE
from musim.distribution import Distribution
from musim.forecasting import probabilities
from musim.forecasting.fitting import SeriesFits
from musim.forecasting.outlooks import outlook, outlook_bounds, outlook_normals
from musim.models.base import NotApplicable
from musim.series import Series
from musim.translations import text
from musim.variables import Range

Block = dict[str, Any]


def join(blocks: Sequence[Block], table: Table) -> pd.DataFrame:
    """One table from blocks of equally long columns. A column that a block lacks is absent in its rows."""
    filled = [block for block in blocks if block]
    if not filled:
        return table.empty()
    columns = {}
    for column in table.columns:
        absent = "" if column.type == "string" else np.nan
        parts = [block.get(column.name, [absent] * len(block["model"])) for block in filled]
        columns[column.name] = [x for part in parts for x in part] if column.type == "string" else np.concatenate(parts)
    return table.conform(pd.DataFrame(columns))


def forecast_rows(fitted: SeriesFits) -> Block:
    """Every fitted model's forecast, the published one first."""
    if not fitted.published:
        return {}
    series, horizon = fitted.series, fitted.horizon
    predictions = {name: fitted.predictions[name] for name in (fitted.published, *fitted.fits)}
    models, normal = len(predictions), fitted.normals
    forecast = Distribution(np.concatenate([prediction.quantiles for prediction in predictions.values()]))
    names = [name for name in predictions for _ in range(horizon)]
    terciles = tercile_limits(normal.distribution, normal.years)
    baseline = predictions["climatology"].mean if "climatology" in predictions else np.full(horizon, np.nan)
    return {
        **key_columns(series, names),
        "period": _periods_ahead(series, horizon) * models,
        "lead": np.tile(np.arange(1, horizon + 1), models),
        "published": [name == fitted.published for name in names],
        **_parts_of_auto(fitted, list(predictions)),
        "mean": np.concatenate([prediction.mean for prediction in predictions.values()]),
        **_distribution(series, forecast, normal.mean, terciles, series.variable.bounds),
        **(probabilities.amount_classes(forecast) if _is_monthly_rain(series) else {}),
        "normal_years": np.tile(normal.years, models),
        "normal_period": period_texts(normal.first, normal.last, normal.years) * models,
        "climatology": np.tile(baseline, models),
        "scale": np.full(len(names), _seasonal_naive_error(series)),
    }


def outlook_rows(fitted: SeriesFits) -> Block:
    """The three-month outlooks of a monthly series: the published model's, then climatology's to measure them by."""
    series, horizon = fitted.series, fitted.horizon
    if not fitted.published or series.frequency != "month" or horizon < OUTLOOK_MONTHS:
        return {}
    names = [name for name in dict.fromkeys((fitted.published, "climatology")) if name in fitted.fits]
    outlooks, models = [outlook(fitted.predictions[name], series.variable) for name in names], len(names)
    normal, periods = outlook_normals(fitted.normals, series.variable), _periods_ahead(series, horizon)
    forecast, count = Distribution(np.concatenate([each.distribution.quantiles for each in outlooks])), len(normal.mean)
    return {
        **key_columns(series, [name for name in names for _ in range(count)]),
        "role": [""] * count + [REFERENCE] * count * (models - 1),
        "first_period": periods[:count] * models,
        "last_period": periods[-count:] * models,
        "lead": np.tile(np.arange(1, count + 1), models),
        "mean": np.concatenate([each.mean for each in outlooks]),
        **_distribution(series, forecast, normal.mean, normal.terciles, outlook_bounds(series.variable)),
        "normal_period": normal.period * models,
    }


def fit_rows(fitted: SeriesFits) -> Block:
    """A row for each model that was tried, or one row that says why the series was skipped."""
    if fitted.refusal:
        notes = note_columns([[fitted.refusal.cause, *fitted.series.notes]])
        return {**key_columns(fitted.series, [""]), "published": [False], "status": [fitted.status], **notes}
    fits, defects = fitted.fits, fitted.defects
    failures = {name: error for name, error in fitted.failures.items() if name not in fits}
    names, blanks = [*fits, *failures], [""] * len(failures)
    return {
        **key_columns(fitted.series, names),
        "published": [name == fitted.published for name in names],
        "status": ["defect" if name in defects else "fitted" if name in fits else "failed" for name in names],
        "description": [fit.description for fit in fits.values()] + blanks,
        "parameters": [_as_json(fit.parameters) for fit in fits.values()] + blanks,
        **note_columns([*map(fitted.notes, fits), *([error.cause] for error in failures.values())]),
        "failure": [NOT_APPLICABLE if isinstance(failures.get(name), NotApplicable) else "" for name in names],
    }


def note_columns(by_row: list[list[str]]) -> Block:
    """The columns of `FITS` that hold each row's notes, in English and in translatable form."""
    notes = [text.join("; ", notes) if len(notes) > 1 else next(iter(notes), "") for notes in by_row]
    return {"note": list(map(str, notes)), "note_text": list(map(text.dumps, notes))}


def key_columns(series: Series, models: list[str]) -> Block:
    """The columns that name the series, its origin and each row's model."""
    shared = {"station": series.station, "variable": series.variable.name, "origin": str(series.origin)}
    return {"model": models, **{name: [value] * len(models) for name, value in shared.items()}}


def _periods_ahead(series: Series, horizon: int) -> list[str]:
    ordinals = series.start.ordinal + len(series.values) + np.arange(horizon)
    return list(map(str, ordinals.astype(f"datetime64[{series.start.freqstr[0]}]")))


def _is_monthly_rain(series: Series) -> bool:
    return series.variable.name == "rainfall" and series.frequency == "month"


def _distribution(series: Series, forecast: Distribution, normal: Floats, terciles: Floats, bounds: Range) -> Block:
    """The quantiles and probabilities of several models' forecasts, which share their normals and tercile limits."""
    models = len(forecast.quantiles) // len(normal)
    normal, (low, high) = np.tile(normal, models), np.tile(terciles.T, models)
    return {
        **dict(zip(QUANTILES, forecast.quantiles.T, strict=True)),
        "normal": normal,
        "tercile_low": low,
        "tercile_high": high,
        **probabilities.terciles(forecast, low, high, bounds),
        **(probabilities.sifat_classes(forecast, normal) if _is_monthly_rain(series) else {}),
    }


def _parts_of_auto(fitted: SeriesFits, models: list[str]) -> Block:
    """The members' weights, and what each climate index adds to the mean."""
    if not fitted.combination or "auto" not in models:
        return {}
    horizon = fitted.horizon
    shares, absent = fitted.combination.weights(horizon), np.full(horizon, np.nan)
    texts = ["; ".join(f"{name} {share[lead]:.2f}" for name, share in shares.items()) for lead in range(horizon)]
    return {
        **{
            f"{index}_effect": np.concatenate([effect if name == "auto" else absent for name in models])
            for index, effect in fitted.combination.effects(horizon).items()
        },
        "weight": np.concatenate([shares.get(name, absent) for name in models]),
        "weights": [text if name == "auto" else "" for name in models for text in texts],
    }


def _seasonal_naive_error(series: Series) -> float:
    errors = np.abs(series.values[series.season :] - series.values[: -series.season])
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else math.nan


def _as_json(parameters: Mapping[str, float]) -> str:
    return json.dumps({name: float(value) if math.isfinite(value) else None for name, value in parameters.items()})
