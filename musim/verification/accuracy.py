"""Accuracy from sums that can be added up, so that years of scores never have to be read again."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, TOTALS
from musim.verification.sums import ratio, summed

KEY = ["station", "variable", "model", "kind", "lead"]
ROUNDING = 1e-12  # A variance under this share of the mean square is the rounding of double precision.


def totals(scores: pd.DataFrame) -> pd.DataFrame:
    """`TOTALS` of the scores that have an actual."""
    rows = scores[scores["actual"].notna() & scores["mean"].notna()]
    if rows.empty:
        return TOTALS.empty()
    terms = error_terms(rows["actual"].to_numpy(), rows["mean"].to_numpy())
    return summed(rows[KEY].assign(**terms, **_reference_terms(rows), **_distribution_terms(rows)), TOTALS, KEY)


def add_totals(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The `TOTALS` of all the parts' scores together. Only one part is in memory at a time."""
    result = TOTALS.empty()
    for part in parts:
        if not part.empty:
            result = summed(pd.concat([result, part[TOTALS.names]], ignore_index=True), TOTALS, KEY)
    return result


def accuracy(totals: pd.DataFrame) -> pd.DataFrame:
    """The `ACCURACY` of those totals. A measure that is undefined, such as r of one forecast, is NaN."""
    return ACCURACY.conform(
        totals[KEY].assign(
            **point_measures(totals),
            **relative_measures(totals),
            mase=ratio(totals["scaled"], totals["n_scaled"]),
            crps=ratio(totals["crps"], totals["n_limits"]),
        )
    )


def network_accuracy(totals: pd.DataFrame, window: str) -> pd.DataFrame:
    """The `ACCURACY_NETWORK` of those totals."""
    return across_series(accuracy(totals).assign(window=window))


def across_series(rows: pd.DataFrame) -> pd.DataFrame:
    """`ACCURACY_NETWORK` from the series' own. Skill and MASE are medians, as a ratio of a few errors has no bound."""
    summary = rows.groupby([*KEY[1:], "window"], as_index=False).agg(
        series=("n", "size"),
        n=("n", "sum"),
        skill=("skill", "median"),
        mase=("mase", "median"),
        cover80=("cover80", "mean"),
        cover95=("cover95", "mean"),
        rpss=("rpss", "mean"),
    )
    return ACCURACY_NETWORK.conform(summary)


def error_terms(actual: Floats, forecast: Floats) -> dict[str, Floats]:
    """What each pair adds to the sums behind `point_measures`."""
    error = actual - forecast
    return {
        "n": np.ones(len(actual), dtype=np.int64),
        "n_zero": (actual == 0).astype(np.int64),
        "error": error,
        "absolute": np.abs(error),
        "squared": error**2,
        "relative": np.abs(np.divide(error, actual, out=np.zeros(len(actual)), where=actual != 0)),
        "actual": actual,
        "actual_squared": actual**2,
        "forecast": forecast,
        "forecast_squared": forecast**2,
        "product": actual * forecast,
    }


def point_measures(sums: pd.DataFrame) -> dict[str, pd.Series]:
    """The errors of the mean, from summed `error_terms`. Lower is better, but for r, and for bias nearer zero.

    With e = actual - forecast: MAPE = 100 mean|e / actual| without actuals of 0, and SDE = √(Σe² / (n - 1)).
    """
    n = sums["n"]
    mse = ratio(sums["squared"], n)
    return {
        "n": n,
        "mae": ratio(sums["absolute"], n),
        "mse": mse,
        "rmse": mse**0.5,
        "mape": 100 * ratio(sums["relative"], n - sums["n_zero"]),
        "n_zero": sums["n_zero"],
        "sde": ratio(sums["squared"], n - 1) ** 0.5,
        "r": _correlation(sums),
        "bias": ratio(sums["error"], n),
    }


def relative_measures(sums: pd.DataFrame) -> dict[str, pd.Series]:
    """Skill over climatology, the limits' coverage, and the terciles' skill over a third each."""
    return {
        "skill": 1 - ratio(sums["paired_squared"], sums["climatology_squared"]) ** 0.5,
        "cover80": ratio(sums["inside80"], sums["n_limits"]),
        "cover95": ratio(sums["inside95"], sums["n_limits"]),
        "rpss": 1 - ratio(sums["rps"], sums["rps_reference"]),
    }


def squared_errors(scores: pd.DataFrame) -> dict[str, pd.Series]:
    """The forecast's squared errors and climatology's, where both made a forecast: the terms of `skill`."""
    return {
        "paired_squared": (scores["actual"] - scores["mean"]).where(scores["climatology"].notna()) ** 2,
        "climatology_squared": (scores["actual"] - scores["climatology"]) ** 2,
    }


def _correlation(sums: pd.DataFrame) -> pd.Series:
    def variation(name: str) -> pd.Series:
        centred = sums[f"{name}_squared"] - ratio(sums[name] ** 2, sums["n"])
        return centred.where(centred > ROUNDING * sums[f"{name}_squared"])  # a constant has no correlation

    covariation = sums["product"] - ratio(sums["actual"] * sums["forecast"], sums["n"])
    return (covariation / (variation("actual") * variation("forecast")) ** 0.5).clip(-1, 1)


def _reference_terms(rows: pd.DataFrame) -> dict[str, pd.Series]:
    scaled = ratio((rows["actual"] - rows["mean"]).abs(), rows["scale"])
    return {**squared_errors(rows), "n_scaled": scaled.notna(), "scaled": scaled}


def _distribution_terms(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "n_limits": rows["lo95"].notna(),
        "inside80": rows["actual"].between(rows["lo80"], rows["hi80"]),
        "inside95": rows["actual"].between(rows["lo95"], rows["hi95"]),
        "crps": rows["crps"],
        "rps": rows["rps"],
        "rps_reference": rows["rps_reference"],
    }
