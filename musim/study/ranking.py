"""The ranking as a table."""

from collections.abc import Iterable

import pandas as pd

from musim.study.candidates import Study, Trial

MEASURES = ("mae", "mse", "rmse", "mape", "sde", "r")
_UNSEEN = ("n", *MEASURES, "skill", "rmse_lead1", "n_zero")
_IN_SAMPLE = ("n", *MEASURES, "n_zero")
_COUNTS = ("rank", "n", "n_zero", "in_sample_n", "in_sample_n_zero")


def ranking(studies: Iterable[Study]) -> pd.DataFrame:
    """A row per series and candidate. Measures are on unseen periods unless their name starts with `in_sample_`."""
    rows = [_row(study, trial, rank) for study in studies for rank, trial in enumerate(study.trials, 1)]
    return pd.DataFrame(rows).astype(dict.fromkeys(_COUNTS, "Int64"))


def _row(study: Study, trial: Trial, rank: int) -> dict[str, object]:
    unseen, in_sample = study.unseen.get(trial.name, {}), study.in_sample.get(trial.name, {})
    return {
        "station": study.series.station,
        "variable": study.series.variable.name,
        "rank": rank if unseen else None,
        "model": trial.name,
        **{name: unseen.get(name, float("nan")) for name in _UNSEEN},
        **{f"in_sample_{name}": in_sample.get(name, float("nan")) for name in _IN_SAMPLE},
        "unit": study.series.variable.unit,
        "description": trial.fit.description if trial.fit else "",
        "note": _note(trial),
    }


def _note(trial: Trial) -> str:
    if trial.fault:
        return f"{trial.fault.cause}. {trial.fault.remedy}"
    return "not ranked, as it cannot be fitted at enough of the earlier origins" if trial.unseen is None else ""
