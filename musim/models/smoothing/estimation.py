"""Estimating a smoothing model's weights, and running it through a series."""

from collections.abc import Mapping

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.base import ModelSpec, NotApplicable, require_values
from musim.models.smoothing.as_r import parameters_as_r
from musim.models.smoothing.compiled import Problem, smooth
from musim.models.smoothing.search import best_parameters
from musim.models.smoothing.start import Start, starting_state
from musim.models.spec import FAMILIES
from musim.series import Series
from musim.translations.text import Text

# The range of φ is that of R's `ets`.
_RANGES = {"alpha": (0.0, 1.0), "beta": (0.0, 1.0), "gamma": (0.0, 1.0), "phi": (0.8, 0.98)}
_NEUTRAL = {"alpha": 0.0, "beta": 0.0, "gamma": 0.0, "phi": 1.0}
# One or two values for the start, and two errors for a spread.
_FEWEST_VALUES = {"ses": 3, "brown": 3, "holt": 4}


def estimate(series: Series, spec: ModelSpec, *, quick: bool = False) -> tuple[Start, dict[str, float]]:
    """The start, and those of alpha, beta, gamma and phi that the model has: as given, or else with the lowest loss."""
    _require_suitable(series, spec)
    start = starting_state(series, spec)
    names = _weight_names(spec)
    fixed = {name: float(spec.arguments[name]) for name in names if name in spec.arguments}
    fixed |= {name: value for name, value in _NEUTRAL.items() if name not in names}
    ranges = tuple((fixed[name], fixed[name]) if name in fixed else whole for name, whole in _RANGES.items())
    problem, as_r = _problem(series, spec, start), spec.arguments.get("search") == "r"
    best = parameters_as_r(problem, ranges) if as_r else best_parameters(problem, ranges, quick=quick)
    return start, {name: float(weight) for name, weight in zip(_RANGES, best, strict=True) if name in names}


def state_path(series: Series, spec: ModelSpec, start: Start, weights: Mapping[str, float]) -> Floats:
    """Four rows as long as the series: the fitted value, and the level, slope and seasonal term after each period."""
    path = np.full((len(series.values), 4), np.nan)
    path[start.at, 1:3] = start.level, start.slope
    path[start.at + 1 - len(start.seasonals) : start.at + 1, 3] = start.seasonals
    smooth(_problem(series, spec, start), np.array(list({**_NEUTRAL, **weights}.values())), path[start.at + 1 :])
    if not np.isfinite(path[start.at + 1 :]).all():
        raise ModelError.of(series.place, "classical.divides_by_zero", model=spec.family)
    if spec.family in ("ses", "brown"):
        path[start.at, 0] = start.level  # the textbooks count the first value as its own forecast
    return path.T.copy()


def _weight_names(spec: ModelSpec) -> list[str]:
    damped = spec.arguments.get("damped") or "phi" in spec.arguments
    return [name for name in _RANGES if name in FAMILIES[spec.family] and (name != "phi" or damped)]


def _require_suitable(series: Series, spec: ModelSpec) -> None:
    if spec.family in _FEWEST_VALUES:
        require_values(series, _FEWEST_VALUES[spec.family], spec.family, "naive")
        return
    if series.season < 2:
        raise NotApplicable.of(series.place, "classical.needs_season", model=spec.family)
    instead = Text("classical.either", first="seasonal-naive, holt", second="ses")
    require_values(series, 2 * series.season, spec.family, instead)
    if spec.family == "hw-mul" and (series.values <= 0).any():
        first = int(np.argmax(series.values <= 0))
        raise NotApplicable.of(
            series.place, "classical.needs_positive", period=series.start + first, value=series.values[first]
        )


def _problem(series: Series, spec: ModelSpec, start: Start) -> Problem:
    values = np.array(series.values[start.at + 1 :], dtype=np.float64)
    loss = spec.arguments.get("loss", 2.0)
    power = 1.0 if loss == "mape" else float(loss)
    sizes = np.abs(values)
    if loss != "mape":
        weights = np.full(len(values), 1.0)
    elif (sizes > 0).any():
        weights = np.divide(1.0, sizes, out=np.zeros(len(values)), where=sizes > 0)
    else:
        raise ModelError.of(series.place, "classical.mape_undefined")
    return Problem(
        values=values,
        level=float(start.level),
        slope=float(start.slope),
        seasonals=start.seasonals,
        multiplicative=spec.family == "hw-mul",
        hyndman=spec.arguments.get("update") == "hyndman",
        brown=spec.family == "brown",
        power=power,
        weights=weights,
    )
