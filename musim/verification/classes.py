"""Verification by the nine classes of monthly rain: the contingency table, kesesuaian, Heidke's and Peirce's scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.climate.classes import RAIN
from musim.columns.class_scores import ACCURACY_CLASSES, CLASS_COUNTS, CLASS_TABLE
from musim.verification.sums import summed

KEY = ["model", "kind", "lead"]
CELL = ["forecast_class", "observed_class"]
CLASS_COUNT = len(RAIN.labels)


def class_counts(scores: pd.DataFrame) -> pd.DataFrame:
    """The `CLASS_COUNTS` of the rainfall among `SCORES`: the forecasts in each cell, and climatology's beside them."""
    by = [*KEY, "period"]
    rows = scores.loc[scores["variable"] == "rainfall", [*by, "actual", "mean", "climatology"]]
    rows = rows.dropna(subset=["actual", "mean"])
    rows = rows.assign(observed_class=RAIN.of(rows["actual"]) + 1)
    cells = [
        rows.assign(forecast_class=RAIN.of(rows[column]) + 1, n=own, n_climatology=1 - own)[rows[column].notna()]
        for own, column in ((1, "mean"), (0, "climatology"))
    ]
    return summed(pd.concat(cells), CLASS_COUNTS, [*by, *CELL])


def in_all(counts: pd.DataFrame) -> pd.DataFrame:
    """The `CLASS_TABLE` of `CLASS_COUNTS`."""
    return summed(counts, CLASS_TABLE, [*KEY, *CELL])


def by_month(counts: pd.DataFrame) -> pd.DataFrame:
    """The `ACCURACY_CLASSES` of `CLASS_COUNTS`."""
    return ACCURACY_CLASSES.conform(class_accuracy(counts, [*KEY, "period"]))


def class_accuracy(table: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The measures of `ACCURACY_CLASSES` for each group of a `CLASS_TABLE`'s rows. Higher is better for all."""
    groups = table.groupby(list(by), as_index=False)
    result = groups[["n", "n_climatology"]].sum()
    cells = (groups.ngroup().to_numpy(), *(table[name].to_numpy() - 1 for name in CELL))
    for prefix, column in (("", "n"), ("climatology_", "n_climatology")):
        counts = np.zeros((len(result), CLASS_COUNT, CLASS_COUNT))
        np.add.at(counts, cells, table[column].to_numpy())
        result = result.assign(**{prefix + name: values for name, values in _measures(counts).items()})
    return result


def _measures(counts: Floats) -> dict[str, Floats]:
    """The measures of a stack of tables, forecast classes down and observed ones across.

    With PC the proportion correct and E what chance would give: Heidke = (PC - E) / (1 - E), and Peirce = (PC - E) /
    (1 - Σ observed share²). Each is undefined where its divisor is 0, as when all stations were in one class.
    """
    n = counts.sum(axis=(1, 2))
    forecast, observed = counts.sum(axis=2), counts.sum(axis=1)
    correct, by_chance = np.trace(counts, axis1=1, axis2=2), (forecast * observed).sum(axis=1)
    is_near = np.abs(np.subtract.outer(np.arange(CLASS_COUNT), np.arange(CLASS_COUNT))) <= 1
    fractions = {
        "within_one_class": ((counts * is_near).sum(axis=(1, 2)), n),
        "proportion_correct": (correct, n),
        "heidke": (n * correct - by_chance, n**2 - by_chance),
        "peirce": (n * correct - by_chance, n**2 - (observed**2).sum(axis=1)),
    }
    return {name: top / np.where(bottom > 0, bottom, np.nan) for name, (top, bottom) in fractions.items()}
