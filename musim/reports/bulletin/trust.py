"""How far to trust a forecast, from its record against the normal. Issued and hindcast scores are never pooled."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats
from musim.reports.bulletin.network import Network

VERDICTS = ("good", "some", "same", "worse", "unknown")
FIRST_LEADS = (1, 4, 7, 13)
FEWEST_MONTHS = 12
AMPLE_MONTHS = 24
CLEAR_SKILL = 0.2
LEAST_SKILL = 0.05


def verdicts(skill: Floats, months: Floats) -> npt.NDArray[np.str_]:
    """A word for each skill, 1 - RMSE / climatology's RMSE.

    With normal errors, months × skill is about the log of the likelihood ratio between the forecast and the normal.
    A difference counts once that reaches 2 (odds of 7 to 1), so a short record needs a larger one.
    """
    margin = np.maximum(LEAST_SKILL, 2 / np.maximum(months, 1))
    rules = {
        "unknown": (months < FEWEST_MONTHS) | np.isnan(skill),
        "good": skill >= CLEAR_SKILL,
        "some": skill >= margin,
        "worse": skill <= -margin,
    }
    return np.select(list(rules.values()), list(rules), "same")


def series_trust(network: Network) -> pd.DataFrame:
    """The record of each series' published model, by `series` (its number), kind and band of leads."""
    accuracy = network.publication.accuracy
    published = network.published[network.published["lead"] == 1]
    models = pd.DataFrame({"series": network.owners(published), "model": published["model"].array})
    scored = accuracy[["model", "kind", "lead", "n", "skill", "cover80"]].assign(series=network.owners(accuracy))
    scored = scored.merge(models, on=["series", "model"])
    return _by_band(scored.assign(months=scored["n"]), "series")


def network_trust(network: Network) -> pd.DataFrame:
    """The whole record of the model that most series of a variable publish, by variable, kind and band of leads."""
    scored = network.publication.accuracy_network
    uses = network.published.groupby(["variable", "model"]).size().sort_values(ascending=False, kind="stable")
    models = uses.reset_index()[["variable", "model"]].drop_duplicates("variable")
    scored = scored[scored["window"] == "all"].merge(models, on=["variable", "model"])
    return _by_band(scored.assign(months=scored["n"] // scored["series"]), "variable").merge(models, on="variable")


def leading(trust: pd.DataFrame, owner: str) -> pd.DataFrame:
    """The row that speaks for each owner's next three months."""
    return trust[trust["chosen"] & (trust["first_lead"] == 1)].set_index(owner)


def _by_band(scored: pd.DataFrame, owner: str) -> pd.DataFrame:
    """Means over each band's leads, weighted by n. `chosen` marks the kind that the verdict in words rests on."""
    scored = scored[scored["n"] > 0]
    weight = scored["n"].where(scored["skill"].notna())
    parts = scored.assign(
        first_lead=np.array(FIRST_LEADS)[np.searchsorted(FIRST_LEADS, scored["lead"], side="right") - 1],
        weight=weight,
        skill=scored["skill"] * weight,
        cover80=scored["cover80"] * scored["n"],
    )
    groups = parts.groupby([owner, "first_lead", "kind"])
    sums = groups[["n", "weight", "skill", "cover80"]].sum()
    bands = pd.DataFrame(
        {
            "last_lead": groups["lead"].max(),
            "months": groups["months"].max(),
            "skill": sums["skill"] / sums["weight"],
            "cover80": sums["cover80"] / sums["n"],
        }
    ).reset_index()
    bands["verdict"] = verdicts(bands["skill"].to_numpy(float), bands["months"].to_numpy(float))
    return bands.assign(chosen=_chosen(bands, owner))


def _chosen(bands: pd.DataFrame, owner: str) -> "pd.Series[bool]":
    """Issued forecasts are the real test, so they speak as soon as their record is ample or the longer one."""
    merit = 2 * bands["months"].clip(upper=AMPLE_MONTHS) + (bands["kind"] == "issued")
    return merit == merit.groupby([bands[owner], bands["first_lead"]]).transform("max")
