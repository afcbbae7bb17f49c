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
from musim.climate.normals import normals, period_texts, tercile_limits
from musim.columns.base import Table
from musim.columns.forecasts import QUANTILES
from musim.distribution import Distribution
from musim.forecasting import probabilities
from musim.forecasting.fitting import SeriesFits
from musim.forecasting.outlooks import OUTLOOK_MONTHS, outlook
from musim.series import Series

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
    models, normal = len(predictions), normals(series, horizon)
    forecast = Distribution(np.concatenate([prediction.quantiles for prediction in predictions.values()]))
    names = [name for name in predictions for _ in range(horizon)]
    terciles = tercile_limits(normal.mean, normal.sd, normal.years, series.variable)
    baseline = predictions["climatology"].mean if "climatology" in predictions else np.full(horizon, np.nan)
    return {
        **_key(series, names),
        "period": _periods_ahead(series, horizon) * models,
        "lead": np.tile(np.arange(1, horizon + 1), models),
        "published": [name == fitted.published for name in names],
        **_weights(fitted, list(predictions)),
        "mean": np.concatenate([prediction.mean for prediction in predictions.values()]),
        **_distribution(series, forecast, np.tile(normal.mean, models), *np.tile(terciles.T, models)),
        **(probabilities.amount_classes(forecast) if _is_monthly_rain(series) else {}),
        "normal_years": np.tile(normal.years, models),
        "normal_period": period_texts(normal.first, normal.last, normal.years) * models,
        "climatology": np.tile(baseline, models),
        "scale": np.full(len(names), _seasonal_naive_error(series)),
    }


def outlook_rows(fitted: SeriesFits) -> Block:
    """The published model's three-month outlooks, for a monthly series."""
    series, horizon = fitted.series, fitted.horizon
    if not fitted.published or series.frequency != "month" or horizon < OUTLOOK_MONTHS:
        return {}
    seasons = outlook(fitted.predictions[fitted.published], normals(series, horizon), series.variable)
    count, periods = len(seasons.mean), _periods_ahead(series, horizon)
    return {
        **_key(series, [fitted.published] * count),
        "first_period": periods[:count],
        "last_period": periods[-count:],
        "lead": np.arange(1, count + 1),
        "mean": seasons.mean,
        **_distribution(series, seasons.distribution, seasons.normal, *seasons.terciles.T),
        "normal_period": seasons.normal_period,
    }


def fit_rows(fitted: SeriesFits) -> Block:
    """A row for each model that was tried, or one row that says why the series was skipped."""
    if fitted.refusal:
        note = fitted.refusal.cause
        return {**_key(fitted.series, [""]), "published": [False], "status": [fitted.status], "note": [note]}
    fits, failures = fitted.fits, fitted.failures
    names = [*fits, *failures]
    return {
        **_key(fitted.series, names),
        "published": [name == fitted.published for name in names],
        "status": ["fitted"] * len(fits) + ["failed"] * len(failures),
        "description": [fit.description for fit in fits.values()] + [""] * len(failures),
        "parameters": [_as_json(fit.parameters) for fit in fits.values()] + [""] * len(failures),
        "note": ["; ".join(fitted.notes(name)) for name in fits] + [error.cause for error in failures.values()],
    }


def _key(series: Series, models: list[str]) -> Block:
    shared = {"station": series.station, "variable": series.variable.name, "origin": str(series.origin)}
    return {"model": models, **{name: [value] * len(models) for name, value in shared.items()}}


def _periods_ahead(series: Series, horizon: int) -> list[str]:
    ordinals = series.start.ordinal + len(series.values) + np.arange(horizon)
    return list(map(str, ordinals.astype(f"datetime64[{series.start.freqstr[0]}]")))


def _is_monthly_rain(series: Series) -> bool:
    return series.variable.name == "rainfall" and series.frequency == "month"


def _distribution(series: Series, forecast: Distribution, normal: Floats, low: Floats, high: Floats) -> Block:
    return {
        **dict(zip(QUANTILES, forecast.quantiles.T, strict=True)),
        "normal": normal,
        "tercile_low": low,
        "tercile_high": high,
        **probabilities.terciles(forecast, low, high, series.variable.bounds),
        **(probabilities.sifat_classes(forecast, normal) if _is_monthly_rain(series) else {}),
    }


def _weights(fitted: SeriesFits, models: list[str]) -> Block:
    if not fitted.combination or "auto" not in models:
        return {}
    horizon = fitted.horizon
    shares = fitted.combination.weights(horizon)
    texts = ["; ".join(f"{name} {share[lead]:.2f}" for name, share in shares.items()) for lead in range(horizon)]
    return {
        "weight": np.concatenate([shares.get(name, np.full(horizon, np.nan)) for name in models]),
        "weights": [text if name == "auto" else "" for name in models for text in texts],
    }


def _seasonal_naive_error(series: Series) -> float:
    errors = np.abs(series.values[series.season :] - series.values[: -series.season])
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else math.nan


def _as_json(parameters: Mapping[str, float]) -> str:
    return json.dumps({name: float(value) if math.isfinite(value) else None for name, value in parameters.items()})
