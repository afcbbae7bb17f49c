"""Releasing doubtful values that the values around them bear out, so that a real change is not held for ever."""

import numpy as np

from musim.arrays import Mask
from musim.quality.norms import Norm
from musim.quality.series_arrays import number_runs
from musim.variables import Variable

CONFIRMING = 3  # Values at a new level that confirm it: nobody slips alike three times by chance. A judgement.
SLIP_PATIENCE = 12  # The same for a level that is a thousand times the old one; a judgement.


def borne_out(norm: Norm, doubted: Mask) -> Mask:
    """The doubted readings for which three of the five nearest, itself included, lie at least half as far that way.

    That is the median of a window, as in Hampel's filter. It passes a step, a drift and a long flood, and does not pass
    one or two stray values, even on top of a step.
    """
    readings, rows, width = norm.readings, np.flatnonzero(doubted), 2 * CONFIRMING - 1
    anomaly, first = readings.level - norm.centre, readings.first[rows]
    stop = first + readings.count[rows]
    window = np.maximum(np.minimum(rows - width // 2, stop - width), first)[:, None] + np.arange(width)
    inside = window < stop[:, None]
    alike = anomaly[np.where(inside, window, 0)] * anomaly[rows, None] >= anomaly[rows, None] ** 2 / 2
    found = np.zeros(len(doubted), dtype=bool)
    found[rows] = (alike & inside).sum(axis=1) >= CONFIRMING
    return found


def lasting_slips(norm: Norm, slipped: Mask, shift: Mask) -> Mask:
    """The apparent unit slips that are taken as a real change, because they last or follow an accepted `shift`."""
    readings, borne = norm.readings, borne_out(norm, slipped)
    shifts = np.cumsum(shift)
    accepted = borne & (shifts > (shifts - shift)[readings.first])
    if _has_one_scale(readings.variable):
        return accepted
    if readings.variable.unit not in ("kg", "m³/s"):
        return borne
    run = number_runs(readings.station, slipped)
    return np.asarray(accepted | (slipped & (np.bincount(run)[run] >= SLIP_PATIENCE)))


def _has_one_scale(variable: Variable) -> bool:
    """Whether no real change looks like a change of unit: neither rain nor temperature nor humidity grows tenfold."""
    return variable.name == "rainfall" or variable.unit in ("°C", "%")
