"""How large a step must be to matter, and how grave it then is."""

import numpy as np

from musim.alerts.alert import Details
from musim.alerts.drift.departures import Departures
from musim.alerts.drift.panel import Panel, mean
from musim.arrays import Floats
from musim.settings.alerts import AlertSettings
from musim.severity import Severity
from musim.variables import Variable

# The smallest step worth a visit, unless `min_shift` says otherwise. Judgements.
MIN_SHIFT_BY_UNIT = {"°C": 0.6, "%": 3.0}
# A step is critical from this many times the smallest one worth a visit: 1.5 °C. An amount is critical once it is
# halved or doubled, or twice that where no neighbour can rule out a drought or a flood. Judgements.
CRITICAL_SHIFTS, CRITICAL_FACTOR, CRITICAL_FACTOR_ALONE = 2.5, 2.0, 4.0
# The smallest change in an amount that is measured against close neighbours, unless `min_change` is set. A judgement:
# just under a fifth, so that a gauge that loses that much can be found.
MIN_CHANGE_IF_CLOSE = 0.18


def is_large(variable: Variable, settings: AlertSettings, direction: int, details: Details) -> bool:
    """Whether the observations are far enough from what was expected, and on the side that the step is."""
    size = direction * details["size"]
    least = _min_change(settings, details.get("against_neighbours", False))
    if variable.is_amount and size < least * max(details["observed"], details["expected"]):
        return False
    return bool(size >= min_shift(variable, settings))


def harm(variable: Variable, settings: AlertSettings, details: Details) -> Severity:
    """Grade a station's step by its size, less what its neighbours share of it.

    One that has shrunk under the smallest worth a visit is only information. With no such size known, none is critical.
    """
    theirs = 0 if details.get("against_neighbours") else details.get("neighbour_change", 0)
    least = min_shift(variable, settings)
    if variable.is_amount:
        own = max(details["observed"], 1e-12) / max(details["expected"], 1e-12)
        factor = min(max(ratio, 1 / ratio) for ratio in (own, own / max(1 + theirs, 1e-12)))
        is_critical = factor >= (CRITICAL_FACTOR if details["neighbours"] else CRITICAL_FACTOR_ALONE)
    else:
        size = min(abs(details["size"]), abs(details["size"] - theirs))
        is_critical = bool(least) and size >= CRITICAL_SHIFTS * least
    return "info" if abs(details["size"]) < least else "critical" if is_critical else "warning"


def is_worse(variable: Variable, settings: AlertSettings, direction: int, details: Details) -> bool:
    """Whether errors have doubled, for half a year, and to a size that anyone would mind."""
    least = max(2 * details["mae_before"], details["mae_before"] + min_shift(variable, settings))
    return bool(details["months"] >= 6 and details["mae"] >= least)


def min_shift(variable: Variable, settings: AlertSettings) -> float:
    """The smallest change worth a visit, in the variable's unit; 0 where nobody has said."""
    return settings.min_shift.get(variable.name, MIN_SHIFT_BY_UNIT.get(variable.unit, 0))


def _min_change(settings: AlertSettings, close: bool) -> float:
    return MIN_CHANGE_IF_CLOSE if close and "min_change" not in settings.model_fields_set else settings.min_change


def min_departure(panel: Panel, own: Departures, settings: AlertSettings, *, close: bool) -> Floats:
    """Each row's smallest step, in the unit of its departures: one standard deviation where nobody has said."""
    if panel.variable.is_amount:
        return np.full(panel.shape[0], 1 - np.cbrt(1 - _min_change(settings, close)))
    least = min_shift(panel.variable, settings)
    return np.full(panel.shape[0], least) if least else 1 / np.sqrt(mean(own.weight))
