"""How far to trust a forecast, from its record against the normal. Issued and hindcast scores are never pooled."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import SERIES_KEY
from musim.reports.bulletin.network import Network

VERDICTS = ("good", "some", "same", "worse", "unknown")
# The first lead of each band in which a station's page sums up its monthly forecasts.
FIRST_LEADS = (1, 4, 7, 13)
# All four are judgements. The independent tests under which there is no verdict, and from which issued forecasts
# speak instead of hindcasts; the skill that is called clear, and the least that is called anything.
FEWEST_TESTS = 12
AMPLE_TESTS = 24
CLEAR_SKILL = 0.2
LEAST_SKILL = 0.05
_RECORD = ["kind", "n", "years", "region_series", "skill", "cover80", "verdict"]


@dataclass(frozen=True, eq=False)
class Trust:
    """The record behind each verdict: `series` by a series' number, and `network` by variable.

    If `is_seasonal`, it is that of the three-month outlooks at this time of year. Otherwise the horizon is too short
    for outlooks, and every series has its network's record of `n` months at lead 1.
    """

    series: pd.DataFrame
    network: pd.DataFrame
    is_seasonal: bool

    def verdict_on(self, variable: str | None) -> str:
        """The verdict on a variable's whole network."""
        return str(self.network["verdict"].get(variable, "unknown"))


def verdicts(skill: Floats, tests: Floats) -> npt.NDArray[np.str_]:
    """A word for each skill, 1 - RMSE / climatology's RMSE, that rests on so many independent tests.

    With normal errors, tests × skill is about the log of the likelihood ratio between the forecast and the normal.
    A difference counts once that reaches 2 (odds of 7 to 1), so a short record needs a larger one.
    """
    margin = np.maximum(LEAST_SKILL, 2 / np.maximum(tests, 1))
    rules = {
        "unknown": (tests < FEWEST_TESTS) | np.isnan(skill),
        "good": skill >= CLEAR_SKILL,
        "some": skill >= margin,
        "worse": skill <= -margin,
    }
    return np.select(list(rules.values()), list(rules), "same")


def trust_of(network: Network) -> Trust:
    """The verdicts on the forecasts that the bulletin leads with."""
    if not network.has_outlooks:
        months = monthly_record(network)
        months = months[months["lead"] == 1].assign(years=0, region_series=0, n=months["evidence"])
        whole = _judged(months, "variable")
        return Trust(network.series[["variable"]].join(whole, on="variable", how="inner")[_RECORD], whole, False)
    scores = network.publication.seasonal_skill
    scores = scores[(scores["lead"] == 1) & (scores["month"] == (network.origin + 1) % 12 + 1)]
    own = scores.assign(series=network.owners(scores))
    return Trust(_judged(own[own["series"] >= 0], "series"), _judged(own[own["station"] == ""], "variable"), True)


def monthly_record(network: Network) -> pd.DataFrame:
    """The whole record of the model that most series of a variable publish, by kind and lead.

    `evidence` is the months tested: one month at many stations is not a track record.
    """
    scored = network.publication.accuracy_network
    scored = scored[(scored["window"] == "all") & (scored["n"] > 0)].merge(main_models(network))
    return scored.assign(evidence=scored["n"] // scored["series"])


def main_models(network: Network) -> pd.DataFrame:
    """Each `variable`, and the `model` that most of its series publish."""
    uses = network.published.groupby(["variable", "model"]).size().sort_values(ascending=False, kind="stable")
    return uses.reset_index()[["variable", "model"]].drop_duplicates("variable")


def speaking(record: pd.DataFrame, by: list[str], evidence: str = "evidence") -> pd.DataFrame:
    """One kind's row for each group. Issued forecasts are the real test, so they speak once ample or the longer."""
    merit = 2 * record[evidence].clip(upper=AMPLE_TESTS) + 1e-6 * (record["kind"] == "issued")
    return record.assign(merit=merit).sort_values([*by, "merit"]).drop_duplicates(by, keep="last")


def lead_bands(network: Network) -> pd.DataFrame:
    """The monthly record of each series' published model, by `series`, kind and band of leads, weighted by n."""
    published = network.published.loc[network.published["lead"] == 1, [*SERIES_KEY, "model"]]
    accuracy = network.publication.accuracy[[*SERIES_KEY, "model", "kind", "lead", "n", "skill", "cover80"]]
    accuracy = accuracy[(accuracy["n"] > 0) & accuracy["model"].isin(published["model"].unique())]
    models = pd.DataFrame({"series": network.owners(published), "model": published["model"].array})
    scored = accuracy.drop(columns=SERIES_KEY).assign(series=network.owners(accuracy))
    scored = scored.merge(models, on=["series", "model"]).sort_values("lead")
    weight = scored["n"].where(scored["skill"].notna())
    parts = scored.assign(
        first_lead=np.array(FIRST_LEADS)[np.searchsorted(FIRST_LEADS, scored["lead"], side="right") - 1],
        weight=weight,
        skill=scored["skill"] * weight,
        cover80=scored["cover80"] * scored["n"],
    )
    groups = parts.groupby(["series", "first_lead", "kind"])
    sums = groups[["n", "weight", "skill", "cover80"]].sum()
    means = {"skill": sums["skill"] / sums["weight"], "cover80": sums["cover80"] / sums["n"]}
    return pd.DataFrame({"last_lead": groups["lead"].max(), "months": groups["n"].max(), **means}).reset_index()


def _judged(record: pd.DataFrame, owner: str) -> pd.DataFrame:
    rows = speaking(record, [owner]).set_index(owner)
    return rows.assign(verdict=verdicts(rows["skill"].to_numpy(float), rows["evidence"].to_numpy(float)))[_RECORD]
