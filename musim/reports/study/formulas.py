"""A model's working as spreadsheet formulas, in the textbook form that a student would type.

In a formula, `{level}` is this row's cell in that column, `{level-1}` the cell one row up, and `{alpha}` a parameter.
"""

from dataclasses import dataclass, replace

import numpy as np

from musim.arrays import Floats
from musim.models.boxcox import back_transform
from musim.models.registry import CheckedFit
from musim.models.smoothing import SmoothingFit
from musim.models.smoothing.estimation import state_path


@dataclass(frozen=True, eq=False)
class Working:
    """One column: Musim's own values, and for each row the formula that gives the same, or "" for a plain number."""

    values: Floats
    formulas: list[str]


def working(fit: CheckedFit, horizon: int) -> dict[str, Working]:
    """The columns for the series and `horizon` periods more, which a smoothing model passes through as gaps."""
    actual = np.r_[fit.series.values, np.full(horizon, np.nan)]
    columns = {"actual": Working(actual, [""] * len(actual))}
    if isinstance(fit.inner, SmoothingFit):
        columns |= _smoothing(fit.inner, horizon, fit.lam)
    else:
        columns["fitted"] = Working(np.r_[fit.fitted, np.full(horizon, np.nan)], [""] * len(actual))
    error = actual - columns["fitted"].values
    percentage = 100 * np.abs(error) / np.where(actual == 0, np.nan, np.abs(actual))
    return columns | {
        "error": _throughout(error, "{actual}-{fitted}"),
        "absolute": _throughout(np.abs(error), "ABS({error})"),
        "squared": _throughout(error**2, "{error}^2"),
        "percentage": _throughout(percentage, "100*ABS({error}/{actual})"),
    }


def _throughout(values: Floats, formula: str) -> Working:
    return Working(values, [formula] * len(values))


def _smoothing(fit: SmoothingFit, horizon: int, lam: float | None) -> dict[str, Working]:
    values = np.r_[fit.series.values, np.full(horizon, np.nan)]
    fitted, level, slope, seasonal = state_path(replace(fit.series, values=values), fit.spec, fit.start, fit.weights)
    y, own_fit = ("{actual}", "fitted") if lam is None else ("{transformed}", "fitted_transformed")
    states = {"level": level, "slope": slope, "seasonal": seasonal, own_fit: fitted}
    if fit.spec.family == "brown":
        alpha = fit.weights["alpha"]
        behind = slope * (1 - alpha) / (alpha or 1)
        states |= {"once": level - behind, "twice": level - 2 * behind}
    observed, missing = _updates(fit, y, own_fit, True), _updates(fit, y, own_fit, False)
    starts, columns = _starts(fit, y), {}
    for name in observed:
        later = [(missing if np.isnan(value) else observed)[name] for value in values[fit.start.at + 1 :]]
        columns[name] = Working(states[name], [starts.get(name, "")] * (fit.start.at + 1) + later)
    if lam is None:
        return columns
    there, back = ("LN({actual})", "EXP({fitted_transformed})")
    if lam:
        there, back = "({actual}^{lambda}-1)/{lambda}", "MAX({lambda}*{fitted_transformed}+1,0)^(1/{lambda})"
    return {
        "transformed": _throughout(values, there),
        **columns,
        "fitted": _throughout(back_transform(fitted, lam), back),
    }


def _updates(fit: SmoothingFit, y: str, own_fit: str, observed: bool) -> dict[str, str]:
    """Each column's formula, in the order of the columns, for a period that was observed or is missing."""
    if fit.spec.family == "brown":
        return _brown(fit, y if observed else f"{{{own_fit}}}") | {own_fit: "{level-1}+{slope-1}"}
    if fit.spec.family == "ses":
        return {"level": f"{{alpha}}*{y}+(1-{{alpha}})*{{level-1}}" if observed else "{level-1}", own_fit: "{level-1}"}
    slope = "{phi}*{slope-1}" if "phi" in fit.weights else "{slope-1}"
    trend, term = f"({{level-1}}+{slope})", f"{{seasonal-{fit.season}}}"
    remove, add = "/*" if fit.multiplicative else "-+"
    seasonless, forecast = (f"({y}{remove}{term})", f"{trend}{add}{term}") if fit.season > 1 else (y, trend[1:-1])
    base = trend if fit.spec.arguments.get("update") == "hyndman" else "{level}"
    formulas = {
        "level": f"{{alpha}}*{seasonless}+(1-{{alpha}})*{trend}" if observed else trend[1:-1],
        "slope": f"{{beta}}*({{level}}-{{level-1}})+(1-{{beta}})*{slope}" if observed else slope,
        "seasonal": f"{{gamma}}*({y}{remove}{base})+(1-{{gamma}})*{term}" if observed else term,
        own_fit: forecast,
    }
    return {name: formula for name, formula in formulas.items() if name != "seasonal" or fit.season > 1}


def _brown(fit: SmoothingFit, y: str) -> dict[str, str]:
    return {
        "once": f"{{alpha}}*{y}+(1-{{alpha}})*{{once-1}}",
        "twice": "{alpha}*{once}+(1-{alpha})*{twice-1}",
        "level": "2*{once}-{twice}",
        # The two are equal, but the textbook's divides by zero at α = 1.
        "slope": "{alpha}/(1-{alpha})*({once}-{twice})" if fit.weights["alpha"] < 1 else "{twice}-{twice-1}",
    }


def _starts(fit: SmoothingFit, y: str) -> dict[str, str]:
    """Formulas for the starting state. One from a decomposition, or from seasons with gaps, stays a plain number."""
    values, at, season = fit.series.values, fit.start.at, fit.season

    def shifted(rows: int) -> str:
        return f"{y[:-1]}{rows:+d}}}"

    if fit.spec.family in ("ses", "brown"):
        return dict.fromkeys(("level", "once", "twice", "fitted", "fitted_transformed"), y)
    if fit.spec.family == "holt":
        return {"level": y, "slope": f"{y}-{shifted(-1)}" if np.isfinite(values[at - 1]) else ""}
    if fit.spec.arguments.get("start") != "textbook" or np.isnan(values[at + 1 - season : at + 1 + season]).any():
        return {}
    first, second = f"{shifted(1 - season)}:{y}", f"{shifted(1)}:{shifted(season)}"
    return {
        "level": f"AVERAGE({first})",
        "slope": f"(SUM({second})-SUM({first}))/{season}^2",
        "seasonal": f"{y}{'/' if fit.multiplicative else '-'}{{first_level}}",
    }
