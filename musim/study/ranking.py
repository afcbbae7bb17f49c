"""The ranking as a table."""

from collections.abc import Iterable

import pandas as pd

from musim.study.candidates import Candidate, Study

MEASURES = ("mae", "mse", "rmse", "mape", "sde", "r")
_UNSEEN = ("n", *MEASURES, "skill", "rmse_lead1", "n_zero")
_IN_SAMPLE = ("n", *MEASURES, "n_zero")
_COUNTS = ("rank", "n", "n_zero", "in_sample_n", "in_sample_n_zero")


def ranking(studies: Iterable[Study]) -> pd.DataFrame:
    """A row per series and candidate. Measures are on unseen periods unless their name starts with `in_sample_`."""
    rows = [_row(study, candidate, rank) for study in studies for rank, candidate in enumerate(study.candidates, 1)]
    return pd.DataFrame(rows).astype(dict.fromkeys(_COUNTS, "Int64"))


def _row(study: Study, candidate: Candidate, rank: int) -> dict[str, object]:
    unseen, in_sample = study.unseen.get(candidate.name, {}), study.in_sample.get(candidate.name, {})
    return {
        "station": study.series.station,
        "variable": study.series.variable.name,
        "rank": rank if unseen else None,
        "model": candidate.name,
        **{name: unseen.get(name, float("nan")) for name in _UNSEEN},
        **{f"in_sample_{name}": in_sample.get(name, float("nan")) for name in _IN_SAMPLE},
        "unit": study.series.variable.unit,
        "description": candidate.fit.description if candidate.fit else "",
        "note": _note(candidate),
    }


def _note(candidate: Candidate) -> str:
    if candidate.fault:
        return f"{candidate.fault.cause}. {candidate.fault.remedy}"
    if candidate.unseen is None:
        return "not ranked, as it cannot be fitted at enough of the earlier origins"
    return "; ".join(candidate.warnings)
