"""What earlier alerts say about each month of a panel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from musim.alerts.alert import Alert
from musim.alerts.drift.panel import Panel
from musim.arrays import Integers, Mask
from musim.periods import add_months

# How long forecasts are excused after a fault in their observations has ended. A judgement.
RELEARNING_MONTHS = 12


@dataclass(frozen=True, eq=False)
class Memory:
    """What earlier alerts say: which months were `faulty`, are `under_alert`, or precede a new baseline."""

    faulty: Mask
    under_alert: Mask
    first: Integers


def memory_of(panel: Panel, alerts: Sequence[Alert], kind: str) -> Memory:
    """What the alerts say of each month. Forecasts need a while to unlearn a fault, or to learn an accepted change."""
    memory = Memory(np.zeros(panel.shape, bool), np.zeros(panel.shape, bool), np.zeros(panel.shape[0], np.int64))
    for alert in alerts:
        if alert.station not in panel.rows:
            continue
        row, start = panel.rows[alert.station], panel.column(alert.since)
        if alert.is_open:
            memory.under_alert[row, panel.column(alert.fault.first_since or alert.since) :] |= alert.kind == kind
        elif alert.accepted or (alert.fault.ending == "settled" and kind in (alert.kind, "accuracy_drift")):
            restart = start if kind == "level_shift" else panel.column(alert.resolved)
            memory.first[row] = min(max(memory.first[row], restart), panel.shape[1] - 1)
        elif alert.fault.ending == "recovered" and kind in (alert.kind, "accuracy_drift"):
            lag = 0 if alert.kind == kind else RELEARNING_MONTHS
            memory.faulty[row, start : panel.column(add_months(alert.fault.until, lag))] = True
    return memory
