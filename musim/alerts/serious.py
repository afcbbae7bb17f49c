"""Which series an open alert puts in doubt."""

import pandas as pd

from musim.severity import SEVERITY_RANK


def series_in_doubt(alerts: pd.DataFrame) -> set[tuple[str, str]]:
    """The station and variable of each series under an open `level_shift` of its own that is a warning or graver.

    Its forecasts rest on readings that are probably wrong, whether or not the alert is muted or acknowledged. No
    other kind does that: a held value is already out of the forecasts, and an outlook alert is the forecast itself.
    """
    shifts = alerts[(alerts["kind"] == "level_shift") & (alerts["state"] == "open") & (alerts["station"] != "")]
    serious = shifts[shifts["severity"].map(SEVERITY_RANK) >= SEVERITY_RANK["warning"]]
    return set(zip(serious["station"], serious["variable"], strict=True))
