"""A series' guidance as rows of `FORECASTS` and `FITS`, beside those of Musim's own models."""

import numpy as np

from musim.forecasting.fitting import SeriesFits
from musim.forecasting.rows import Block, key_columns, note_columns
from musim.guidance import SeriesGuidance


def forecast_rows(fitted: SeriesFits, guidance: SeriesGuidance | None) -> list[Block]:
    """Each source's months as given, with no limits. Its weight is the share that it has in `auto` once calibrated."""
    series, horizon = fitted.series, fitted.horizon
    weights = fitted.combination.weights(horizon) if fitted.combination else {}
    blocks = []
    for name, amounts in guidance.given.items() if guidance else ():
        leads = np.flatnonzero(np.isfinite(amounts[:horizon]))
        blocks.append(
            {
                **key_columns(series, [name] * len(leads)),
                "period": series.ahead(horizon)[leads].astype(str).tolist(),
                "lead": leads + 1,
                "published": np.zeros(len(leads), dtype=bool),
                "weight": weights.get(name, np.zeros(horizon))[leads],
                "mean": amounts[leads],
                "normal": fitted.normals.mean[leads],
                "normal_years": fitted.normals.years[leads],
            }
        )
    return blocks


def fit_rows(fitted: SeriesFits, guidance: SeriesGuidance | None) -> list[Block]:
    """A row for each source, whose note says whether it is used, and if not, why."""
    if not guidance or not guidance.notes:
        return []
    notes = list(guidance.notes.values())
    return [
        {
            **key_columns(fitted.series, list(guidance.notes)),
            "published": [False] * len(notes),
            "status": ["given"] * len(notes),
            **note_columns([[note] for note in notes]),
        }
    ]
